// The local topology of one or two geometries at a point, like JTS's EdgeEndStar.
//
// The edge ends that leave the point are sorted by angle, and divide its neighbourhood into sectors. Ray
// crossing finds the polygons that cover the first sector. Each ring edge passed on the way round then
// toggles its polygon, which gives the location of every edge end, every sector and the point itself.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "geom/relate/indexed_geometry.hpp"
#include "geom/relate/intersection_matrix.hpp"

namespace hectare::geom {

/// A set of small integers that is cleared in time proportional to its use rather than to its range.
class SparseSet {
 public:
  void reset(std::size_t range) {
    for (const std::uint32_t number : used_) flags_[number] = 0;
    used_.clear();
    size_ = 0;
    if (flags_.size() < range) flags_.resize(range);
  }
  void toggle(std::uint32_t number) {
    used_.push_back(number);
    flags_[number] ^= 1;
    size_ += contains(number) ? 1 : -1;
  }
  void insert(std::uint32_t number) {
    if (!contains(number)) toggle(number);
  }
  [[nodiscard]] bool contains(std::uint32_t number) const { return flags_[number] != 0; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  std::vector<std::uint8_t> flags_;
  std::vector<std::uint32_t> used_;
  int size_ = 0;
};

/// Keeps its buffers from one node point to the next, and belongs to one thread at a time.
class EdgeStar {
 public:
  /// The location of a point in a geometry. The point need not be canonical.
  Location locate(const IndexedGeometry& shape, Point place);

  /// Updates the matrix with the locations of the node point (dimension 0), its edge ends (1) and its sectors
  /// (2).
  void examine(const std::array<const IndexedGeometry*, 2>& shapes, const NodePoint& node_point,
               IntersectionMatrix& matrix);

  /// Whether exactly one path of each geometry passes through the node point, and the two coincide on both
  /// sides of it. This is cheaper than `examine`, because it needs no ray crossing.
  bool is_inside_shared_path(const std::array<const IndexedGeometry*, 2>& shapes,
                             const NodePoint& node_point);

  /// Visits (operand, first vertex) of every edge and point at the node point that was last examined.
  template <class Visit>
  void for_each_edge(const Visit& visit) const {
    for (const EdgeEnd& edge_end : edge_ends_) visit(edge_end.operand, edge_end.vertex);
    for (const EdgeEnd& dot : points_) visit(dot.operand, dot.vertex);
  }

 private:
  /// The way that an edge end leaves. The values are sort keys: clockwise from just east of north, where the
  /// covering polygons are first counted.
  enum class Heading : std::uint8_t { east, south, west, north };

  /// Whether to find the polygons that cover the first sector, which takes ray crossing.
  enum class Covering : std::uint8_t { find, skip };

  struct EdgeEnd {
    Edge edge;
    std::uint32_t vertex, part;
    ChainKind kind;
    std::uint8_t operand;  ///< Which geometry it belongs to: 0 or 1.
    Heading heading;
  };

  /// What is known about one geometry during the walk round the node point.
  struct OperandState {
    SparseSet covering;        ///< The polygons over the current sector.
    SparseSet ending;          ///< The lines with an odd number of edge ends here.
    bool some_covered;         ///< Whether a polygon covers any of the sectors so far.
    bool all_covered;          ///< Whether one covers each of them.
    bool touched;              ///< Whether any edge or point of the geometry is here.
    bool lines_merge;          ///< Whether different lines of a collection leave in the same direction.
    unsigned line_edge_ends;   ///< The edge ends of lines.
    unsigned line_directions;  ///< The distinct directions in which those leave.

    /// The location of the node point itself, once the walk is complete.
    [[nodiscard]] Location centre() const;
  };

  void gather(const IndexedGeometry& shape, std::uint8_t operand, const NodePoint& node_point,
              Covering covering = Covering::find);
  void gather_edge(EdgeEnd edge_end, const Surface& surface, const NodePoint& node_point);
  void gather_pole(const IndexedGeometry& shape, std::uint8_t operand, double pole);
  [[nodiscard]] int order(const EdgeEnd& a, const EdgeEnd& b, const Surface& surface) const;
  void sort_edge_ends(const Surface& surface);
  Location cross_bundle(const IndexedGeometry& shape, std::uint8_t operand, std::span<const EdgeEnd> bundle);
  template <class OnBundle>
  void for_each_bundle(const Surface& surface, const OnBundle& on_bundle);

  std::vector<EdgeEnd> edge_ends_, points_, unsorted_;
  std::vector<std::span<const EdgeEnd>> copies_;
  std::array<OperandState, 2> states_{};
  bool at_pole_ = false;
};

}  // namespace hectare::geom
