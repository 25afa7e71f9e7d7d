// A geometry flattened into indexed edges, which is the form that relations and distances work on.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "geom/relate/digest.hpp"
#include "geom/relate/run_tree.hpp"
#include "geom/relate/surface.hpp"
#include "geom/walk.hpp"

namespace hectare::geom {

/// Repeated vertices are dropped, and a line or ring with no length becomes a dot. On an ellipsoid the
/// antimeridian is spelled as east, and a path through a pole goes up one meridian and down another, so
/// that nothing but upright edges and dots touches a pole.
///
/// A place is inside a polygon if an odd number of its edges and caps lie due north of it.
class Figure {
 public:
  Figure() = default;
  Figure(const Figure&) = delete;
  Figure& operator=(const Figure&) = delete;

  /// Replaces the contents by a geometry that is not empty, keeping the memory.
  void assign(Node geometry, const Surface& surface);

  [[nodiscard]] const Surface& surface() const { return surface_; }
  [[nodiscard]] const RunTree& tree() const { return tree_; }
  [[nodiscard]] std::span<const Point> vertices() const { return vertices_; }
  /// Not for a cap, which has none.
  [[nodiscard]] std::span<const Point> vertices(const Run& run) const {
    return vertices().subspan(run.first, run.edges + 1U);
  }
  /// The edge from this vertex to the next.
  [[nodiscard]] Edge edge(std::uint32_t vertex) const {
    return surface_.edge(vertices_[vertex], vertices_[vertex + 1]);
  }
  [[nodiscard]] std::uint32_t parts() const { return parts_; }
  [[nodiscard]] bool has_area() const { return polygons_ != 0; }
  [[nodiscard]] bool is_collection() const { return collection_; }
  /// Whether a polygon may hide some of another member, as only those of a collection may.
  [[nodiscard]] bool members_overlap() const { return collection_ && has_area() && polygons_ + lines_ > 1; }
  /// Holds every point of the geometry, in any spelling.
  [[nodiscard]] const Box& reach() const { return reach_; }

  /// Searches the tree. Once searches have met so many runs that a digest pays, they enter only the branches
  /// for which `enter(digest, branch)` is true, which must make no difference but to their speed.
  template <class Enter, class Visit>
  bool search(const Box& window, const Enter& enter, const Visit& visit) const {
    if (!digest_ && toil_ > 32 * (tree_.runs().size() + 8)) digest_.emplace(*this);
    const Digest* digest = digest_ ? &*digest_ : nullptr;
    std::size_t runs = 0;
    const bool finished = tree_.search(
        window, [&](RunTree::Branch branch) { return digest == nullptr || enter(*digest, branch); },
        [&](const Run& run) { return ++runs, visit(run); });
    if (runs > RunTree::fanout) toil_ += runs;
    return finished;
  }

 private:
  void add_path(PointSpan points, RunKind kind);
  bool add_as_written(PointSpan points);
  void add_geodesics(PointSpan points, std::size_t first);
  void append(Point vertex, std::size_t first);
  void add_runs(std::uint32_t first, RunKind kind);
  void add_special_edge(Run run);
  bool ring_holds_top(std::uint32_t first);

  Surface surface_;
  std::vector<Point> vertices_;
  RunTree tree_;
  mutable std::optional<Digest> digest_;
  mutable std::size_t toil_ = 0;  // Runs met by searches that met many.
  Box reach_;
  std::uint32_t parts_ = 0, polygons_ = 0, lines_ = 0;
  bool collection_ = false;
  bool capped_ = false;  // Whether the polygon being added holds the north pole at the antimeridian.
};

}  // namespace hectare::geom
