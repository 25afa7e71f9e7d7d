// A geometry flattened into a vertex array and a segment index. Relations and distances work on this form.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "geom/relate/pruning_bounds.hpp"
#include "geom/relate/segment_index.hpp"
#include "geom/relate/surface.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// Invariants:
///
/// - Consecutive vertices differ. A line or ring of zero length is stored as a point.
/// - On an ellipsoid the antimeridian is always +180, and a path through a pole goes up one meridian and down
///   another. So only vertical edges and points touch a pole.
/// - A point is inside a polygon if an odd number of the polygon's edges and caps lie due north of it.
class IndexedGeometry {
 public:
  IndexedGeometry() = default;
  IndexedGeometry(const IndexedGeometry&) = delete;
  IndexedGeometry& operator=(const IndexedGeometry&) = delete;

  /// Replaces the contents by a geometry that is not empty, keeping the memory.
  void assign(Node geometry, const Surface& surface);

  [[nodiscard]] const Surface& surface() const { return surface_; }
  [[nodiscard]] const SegmentIndex& index() const { return index_; }
  [[nodiscard]] std::span<const Point> vertices() const { return vertices_; }
  /// The chain must not be a cap, which has no vertices.
  [[nodiscard]] std::span<const Point> vertices(const Chain& chain) const {
    return vertices().subspan(chain.first, chain.edges + 1U);
  }
  /// The edge from this vertex to the next.
  [[nodiscard]] Edge edge(std::uint32_t vertex) const {
    return surface_.edge(vertices_[vertex], vertices_[vertex + 1]);
  }
  [[nodiscard]] std::uint32_t parts() const { return parts_; }
  [[nodiscard]] bool has_area() const { return polygons_ != 0; }
  [[nodiscard]] bool is_collection() const { return collection_; }
  /// Whether a polygon may cover part of another member, which is possible only in a collection.
  [[nodiscard]] bool members_overlap() const { return collection_ && has_area() && polygons_ + lines_ > 1; }
  /// Holds every point of the geometry, whichever coordinates a point on a seam is given.
  [[nodiscard]] const Box& outer_bounds() const { return outer_bounds_; }

  /// Searches the segment index. Once searches have visited enough chains to pay for building PruningBounds,
  /// they enter only the nodes for which `enter(pruning, node)` is true. That must affect their speed only.
  template <class Enter, class Visit>
  bool search(const Box& window, const Enter& enter, const Visit& visit) const {
    base::check_interruption();
    if (!pruning_ && search_work_ > 32 * (index_.chains().size() + 8)) pruning_.emplace(*this);
    const PruningBounds* pruning = pruning_ ? &*pruning_ : nullptr;
    std::size_t chains = 0;
    const bool finished = index_.search(
        window, [&](SegmentIndex::Branch branch) { return pruning == nullptr || enter(*pruning, branch); },
        [&](const Chain& chain) {
          ++chains;
          return visit(chain);
        });
    if (chains > SegmentIndex::fanout) search_work_ += chains;
    return finished;
  }

 private:
  void add_path(PointSpan points, ChainKind kind);
  bool add_as_written(PointSpan points);
  void add_geodesics(PointSpan points, std::size_t first);
  void append(Point vertex, std::size_t first);
  void add_chains(std::uint32_t first, ChainKind kind);
  void add_seam_edge(Chain chain);
  bool ring_contains_north_pole(std::uint32_t first);

  Surface surface_;
  std::vector<Point> vertices_;
  SegmentIndex index_;
  mutable std::optional<PruningBounds> pruning_;
  mutable std::size_t search_work_ = 0;  // Chains visited by searches that pruned badly.
  Box outer_bounds_;
  base::InterruptionTicker ticker_;
  std::uint32_t parts_ = 0, polygons_ = 0, lines_ = 0;
  bool collection_ = false;
  bool capped_ = false;  // Whether the polygon being added holds the north pole at the antimeridian.
};

}  // namespace hectare::geom
