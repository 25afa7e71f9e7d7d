// What lets a search pass over a branch of a figure's tree where boxes alone do not: long slanting edges,
// whose boxes are mostly empty, and the many edges that may lie north of a place.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "geom/relate/run_tree.hpp"
#include "geom/relate/surface.hpp"

namespace hectare::geom {

class Figure;

/// The part of the map where y - slope * x is between `low` and `high`; by default all of it.
struct Strip {
  double slope = 0, low = -infinity, high = infinity;
  double sway = infinity;  ///< How far its edges may stray from straight, along either axis.

  /// One that holds these runs of a figure, along their longest edge.
  static Strip round(const Figure& figure, std::span<const Run> runs);

  [[nodiscard]] Estimate offset(Point p, double doubt) const {
    return {p.y - slope * p.x,
            0x1p-50 * (std::fabs(p.y) + std::fabs(slope * p.x)) + 0x1p-1000 + doubt * (1 + std::fabs(slope))};
  }
  /// 1 if all within `doubt` of these places is certainly above it, -1 if below it, else 0.
  [[nodiscard]] int level(std::span<const Point> places, double doubt = 0) const {
    bool above = true, below = true;
    for (const Point place : places) {
      const auto [value, error] = offset(place, doubt);
      above &= value - error > high;
      below &= value + error < low;
      if (!above && !below) return 0;
    }
    return above ? 1 : -1;
  }
  [[nodiscard]] int level(const Box& box) const {
    return level(std::array<Point, 2>{Point{box.min_x, slope > 0 ? box.max_y : box.min_y},
                                      Point{box.max_x, slope > 0 ? box.min_y : box.max_y}});
  }
};

/// For each branch, a strip that holds it and the loose ends of its rings. A path crosses a meridian an odd
/// number of times just if its ends are on opposite sides, so the ends stand for all the edges between them.
class Digest {
 public:
  /// The figure must outlive the digest, unchanged.
  explicit Digest(const Figure& figure);

  [[nodiscard]] const Strip& strip(RunTree::Branch branch) const { return entry(branch).strip; }

  /// Visits each polygon of which a branch has an odd number of edges across a site's meridian. Returns
  /// false, having done nothing, if it has ends of so many polygons that its children are the quicker way.
  template <class Visit>
  [[nodiscard]] bool for_odd_parts(RunTree::Branch branch, const Site& site, const Visit& visit) const {
    const Entry& found = entry(branch);
    if (found.parts > RunTree::fanout) return false;
    const std::span<const End> ends = ends_of(found);
    for (auto first = ends.begin(); first != ends.end();) {
      const auto last = std::ranges::upper_bound(first, ends.end(), first->part, {}, &End::part);
      const auto east =
          std::partition_point(first, last, [&](End end) { return site.compare_x(end.x) >= 0; });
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

  [[nodiscard]] const Entry& entry(RunTree::Branch branch) const { return entries_[tree_.number(branch)]; }
  [[nodiscard]] std::span<const End> ends_of(const Entry& entry) const {
    return std::span(ends_).subspan(entry.first_end, entry.ends);
  }
  void add(const Figure& figure, RunTree::Branch branch);
  void add_ends(const Figure& figure, const Run& run);

  const RunTree& tree_;
  std::vector<Entry> entries_;
  std::vector<End> ends_;  // Those of each branch are sorted.
};

}  // namespace hectare::geom
