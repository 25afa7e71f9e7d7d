// Extra pruning bounds for the segment index, for shapes such as combs and stars on which boxes prune badly.
//
// - A long diagonal edge has a nearly empty bounding box. So each node also stores a slanted strip that holds
//   its edges, and a query that misses the strip skips the node.
// - Ray crossing has to count every edge north of a point. So each node also stores where its pieces of rings
//   end, from which the parity of the whole subtree follows without visiting it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "geom/relate/segment_index.hpp"
#include "geom/relate/surface.hpp"

namespace hectare::geom {

class IndexedGeometry;

/// The region where y - slope * x is between `low` and `high`. The default strip is the whole plane.
struct Strip {
  double slope = 0, low = -infinity, high = infinity;
  double max_deviation = infinity;  ///< How far its geodesics may be from straight, on either axis.

  /// A strip that holds these chains, parallel to their longest edge.
  static Strip enclosing(const IndexedGeometry& shape, std::span<const Chain> chains);

  /// y - slope * x, with a bound that covers rounding and every point within `error_bound` of this one.
  [[nodiscard]] Estimate offset(Point p, double error_bound) const {
    return {p.y - slope * p.x, 0x1p-50 * (std::fabs(p.y) + std::fabs(slope * p.x)) + 0x1p-1000 +
                                   error_bound * (1 + std::fabs(slope))};
  }
  /// 1 if everything within `error_bound` of these points is certainly above the strip, -1 if below it, else
  /// 0.
  [[nodiscard]] int side_of(std::span<const Point> places, double error_bound = 0) const {
    bool above = true, below = true;
    for (const Point place : places) {
      const auto [value, error] = offset(place, error_bound);
      above &= value - error > high;
      below &= value + error < low;
      if (!above && !below) return 0;
    }
    return above ? 1 : -1;
  }
  [[nodiscard]] int side_of(const Box& box) const {
    return side_of(std::array<Point, 2>{Point{box.min_x, slope > 0 ? box.max_y : box.min_y},
                                        Point{box.max_x, slope > 0 ? box.min_y : box.max_y}});
  }
};

/// For each node of a segment index, a strip and the ends of its pieces of rings. A path crosses a meridian
/// an odd number of times exactly when its ends are on opposite sides of it.
class PruningBounds {
 public:
  /// The geometry must outlive this object, unchanged.
  explicit PruningBounds(const IndexedGeometry& shape);

  [[nodiscard]] const Strip& strip(SegmentIndex::Branch branch) const { return entry(branch).strip; }

  /// Visits each polygon that has an odd number of edges across the node point's meridian under this node.
  /// Returns false, having done nothing, if the node has so many polygons that descending is quicker.
  template <class Visit>
  [[nodiscard]] bool for_each_odd_polygon(SegmentIndex::Branch branch, const NodePoint& node_point,
                                          const Visit& visit) const {
    const Entry& found = entry(branch);
    if (found.parts > SegmentIndex::fanout) return false;
    const std::span<const End> ends = ends_of(found);
    for (auto first = ends.begin(); first != ends.end();) {
      const auto last = std::ranges::upper_bound(first, ends.end(), first->part, {}, &End::part);
      const auto east =
          std::partition_point(first, last, [&](End end) { return node_point.compare_x(end.x) >= 0; });
      if ((east - first) % 2 != 0) visit(first->part);
      first = last;
    }
    return true;
  }

 private:
  struct End {
    std::uint32_t part;
    double x;
    friend auto operator<=>(const End&, const End&) = default;
  };
  struct Entry {
    Strip strip;
    std::size_t first_end = 0;
    std::uint32_t ends = 0, parts = 0;
  };

  [[nodiscard]] const Entry& entry(SegmentIndex::Branch branch) const {
    return entries_[index_.number(branch)];
  }
  [[nodiscard]] std::span<const End> ends_of(const Entry& entry) const {
    return std::span(ends_).subspan(entry.first_end, entry.ends);
  }
  void add(const IndexedGeometry& shape, SegmentIndex::Branch branch);
  void add_ends(const IndexedGeometry& shape, const Chain& chain);

  const SegmentIndex& index_;
  std::vector<Entry> entries_;
  std::vector<End> ends_;  // Sorted within each node.
};

}  // namespace hectare::geom
