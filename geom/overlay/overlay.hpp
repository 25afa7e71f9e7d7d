// The overlay: intersection, union, difference and symmetric difference of lines and areas, on the plane or
// on an ellipsoid. Buffers and repairs are overlays too.
//
// 1. Noding (noder.hpp) splits all edges wherever they meet, and merges those that coincide.
// 2. The planar graph (planar_graph.hpp) links the noded edges into faces.
// 3. A tour of the faces tracks the winding number of every area (area.hpp) separately, so that an invalid
//    polygon cannot cancel part of another. Each area's fill rule turns that number into inside or outside,
//    and the operation selects faces and edges.
// 4. The result builder (result_builder.hpp) traces valid polygons and lines from the selection.
//
// Only noding computes with coordinates. The later steps are combinatorial, so the result is topologically
// valid however the crossings were rounded.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "geom/exact/wide_float.hpp"
#include "geom/overlay/area.hpp"
#include "geom/overlay/planar_graph.hpp"

namespace hectare::geom::overlay {

enum class SetOperation : std::uint8_t { intersection, union_of, difference, symmetric_difference };

constexpr bool keeps(SetOperation operation, bool in_first, bool in_second) {
  switch (operation) {
    case SetOperation::intersection:
      return in_first && in_second;
    case SetOperation::union_of:
      return in_first || in_second;
    case SetOperation::difference:
      return in_first && !in_second;
    default:
      return in_first != in_second;
  }
}

/// Points, lines and areas, of which none covers another.
struct OverlayResult {
  std::vector<Point> points;
  std::vector<Line> lines;
  std::vector<Area> areas;
};

/// As the simplest type that holds it. An area that `is_complement` is cut along meridians into polygons,
/// which share edges and so make the result a collection.
Geometry encode(OverlayResult result, Srid srid);

/// Collects two operands, numbered 0 and 1. Each is the union of everything added to it. Call only one of the
/// methods that give a result, once.
class Overlay {
 public:
  explicit Overlay(const Srs& srs) : noder_(srs) {}

  /// Lines are split less often in the result if they are added before any area.
  void add_line(PointSpan line, std::size_t operand);
  void add_areas(std::span<const Area> areas, std::size_t operand);

  /// Nodes what has been added, unless it crosses itself so much that a cascaded union would be faster. The
  /// overlay is then of no further use. Calling this is optional.
  [[nodiscard]] bool try_node();

  /// The result's points are those where the operands only touch. A polygon that is thinner than the snapping
  /// tolerance counts as the line or point to which it collapses.
  OverlayResult result(SetOperation operation);

  /// Whether noding may have joined places that were only within the snapping tolerance of each other.
  [[nodiscard]] bool has_snapped() const { return noder_.has_snapped(); }

  /// The repair that GEOS calls "linework": a face is inside if the fewest edges between it and the outside
  /// are odd in number, and the edges that then bound nothing are kept as lines.
  OverlayResult linework();

  /// A face in which polygons are not nested as they should be.
  struct Misnesting {
    enum class Kind : std::uint8_t { negative_winding, overlapping_polygons, collapsed } kind;
    std::size_t area;  ///< For `negative_winding`; numbered in the order added.
    Point place;
  };
  /// Finds a face that is in more holes than shells of one polygon, or in several polygons; or else an edge
  /// of the antimeridian that rings run along twice without an area on both sides.
  std::optional<Misnesting> find_misnesting();

 private:
  static constexpr std::uint32_t no_area = UINT32_MAX;

  struct PathLabel {
    std::uint32_t area;  ///< `no_area` for a line.
    std::uint8_t operand;
    int winding;  ///< By how much the area's winding number is greater on its left than on its right.
  };
  struct AreaLabel {
    std::uint8_t operand;
    FillRule fill;
    WideFloat size;  ///< The integral of its winding number over the surface.
    Point first_point;
    bool fills_a_face = false;
  };
  /// How many areas of each operand fill a face.
  using Depth = std::array<int, 2>;
  /// Whether a ring edge with no area on either side counts as part of its operand.
  enum class Spikes : std::uint8_t { dropped, kept };
  using WindingObserver = std::function<void(HalfEdge crossed, std::uint32_t area, int winding)>;

  void add_area(const Area& area, std::uint8_t operand);
  std::optional<PlanarGraph> build_graph();
  std::vector<int> outer_windings(const PlanarGraph& graph, std::span<const HalfEdge> tour) const;
  std::vector<Depth> face_depths(const PlanarGraph& graph, const WindingObserver& observer = {});
  OverlayResult select(const PlanarGraph& graph, std::span<const Depth> depths, SetOperation operation,
                       Spikes spikes) const;
  [[nodiscard]] OverlayResult without_edges(SetOperation operation) const;
  [[nodiscard]] static bool is_sliver(const AreaLabel& area);

  Noder noder_;
  std::vector<PathLabel> paths_;
  std::vector<AreaLabel> areas_;
  bool noded_ = false;
};

}  // namespace hectare::geom::overlay
