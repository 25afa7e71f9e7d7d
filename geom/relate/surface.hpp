// The geometric primitives of the relate engine, for the plane or for an ellipsoid.
//
// Plotted in longitude and latitude, a geodesic behaves like a straight segment: it is either vertical or has
// exactly one y for each x that it spans, and two of them cross at most once. So a single side test, whether
// a point is above or below an edge, decides all topology on both surfaces. Coordinates stay in the reference
// system's own unit.
//
// The poles and the antimeridian are the map's seams: a point there has more than one pair of coordinates, of
// which `canonical` picks one.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "geom/exact/predicates.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom {

/// A node of the topology of two geometries: a vertex, or the crossing of two edges. A planar crossing is
/// kept as its two edges and never rounded; `bounds` is only a filter for the easy comparisons.
struct NodePoint {
  Box bounds;
  const Edge* first = nullptr;  ///< Null at a vertex.
  const Edge* second = nullptr;

  static NodePoint at(Point p) { return {box_at(p)}; }
  [[nodiscard]] Point corner() const { return {bounds.min_x, bounds.min_y}; }
  [[nodiscard]] bool made_by(const Edge& edge) const {
    return first != nullptr && (edge == *first || edge == *second);
  }
  /// The sign of the node point's x minus `x`.
  [[nodiscard]] int compare_x(double x) const {
    if (x < bounds.min_x || x > bounds.max_x || bounds.min_x == bounds.max_x) return compare(bounds.min_x, x);
    return crossing_orientation(*first, *second, {x, 1}, {x, 0});
  }
  [[nodiscard]] int compare_y(double y) const {
    if (y < bounds.min_y || y > bounds.max_y || bounds.min_y == bounds.max_y) return compare(bounds.min_y, y);
    return crossing_orientation(*first, *second, {0, y}, {1, y});
  }
};

class Surface {
 public:
  Surface() = default;
  explicit Surface(const Srs& srs) : srs_(srs) {}

  [[nodiscard]] const Srs& srs() const { return srs_; }
  [[nodiscard]] bool geographic() const { return srs_.geographic; }
  [[nodiscard]] double half_turn() const { return srs_.half_turn; }
  [[nodiscard]] double pole() const { return srs_.half_turn / 2; }
  /// Radians in one unit of the coordinates.
  [[nodiscard]] double radians() const { return 3.141592653589793 / srs_.half_turn; }
  [[nodiscard]] bool at_pole(Point p) const { return geographic() && std::fabs(p.y) == pole(); }

  /// Whether all edges between vertices in this box stay away from the poles and the antimeridian.
  [[nodiscard]] bool avoids_seams(const Box& box) const {
    return !geographic() || (box.max_x - box.min_x < half_turn() &&
                             box_contains_properly({-half_turn(), -pole(), half_turn(), pole()}, box));
  }

  /// Writes the antimeridian as +180 rather than -180.
  [[nodiscard]] double canonical_x(double x) const { return geographic() && x == -half_turn() ? -x : x; }
  /// The canonical coordinates of a point. A pole gets the longitude of the antimeridian.
  [[nodiscard]] Point canonical(Point p) const { return {at_pole(p) ? half_turn() : canonical_x(p.x), p.y}; }

  /// The shortest edge between two vertices, which must not be on opposite meridians.
  [[nodiscard]] Edge edge(Point a, Point b) const {
    const bool wraps = geographic() && std::fabs(b.x - a.x) > half_turn();
    return (a.x == b.x ? a.y <= b.y : (a.x < b.x) != wraps) ? Edge{a, b} : Edge{b, a};
  }
  [[nodiscard]] double width(const Edge& edge) const {
    return edge.east.x - edge.west.x + (edge.wraps() ? 2 * half_turn() : 0);
  }

  /// Extends a box of vertices north and south to hold the geodesics between them, which bulge towards the
  /// poles. No edge may span more longitude than `width`.
  [[nodiscard]] Box with_bulge(Box box, double width) const {
    if (!geographic() || width == 0) return box;
    if (width > half_turn() / 6) return with_wide_bulge(box, width);
    // A geodesic's apex is within width^2 / 8 * sin(latitude) cos(latitude) radians of its higher end.
    const double unit = radians(), rate = 1.1 / 8 * width * width * unit;
    box.max_y = std::min(pole(), box.max_y + rate * std::clamp(box.max_y * unit, 0.0, 0.5) + margin);
    box.min_y = std::max(-pole(), box.min_y + rate * std::clamp(box.min_y * unit, -0.5, 0.0) - margin);
    return box;
  }
  /// A box that holds the edge. If the edge wraps, only the box's latitudes are meaningful.
  [[nodiscard]] Box bounds(const Edge& edge) const {
    return with_bulge(box_between(edge.west, edge.east), width(edge));
  }
  /// As `bounds`, with the true apex of a geodesic.
  [[nodiscard]] Box tight_bounds(const Edge& edge) const;

  /// The side test: 1, 0 or -1 for a point above, on or below an edge. The point's x must lie strictly
  /// between those of the edge's ends.
  [[nodiscard]] int side_of(const Edge& edge, Point p) const {
    return geographic() ? geodesic_side(edge, p) : orientation(edge.west, edge.east, p);
  }
  [[nodiscard]] int side_of(const Edge& edge, const NodePoint& node_point) const {
    if (node_point.made_by(edge)) return 0;
    return is_point(node_point.bounds) ? side_of(edge, node_point.corner()) : crossing_side(edge, node_point);
  }
  /// As `side_of`, for any edge and point. Returns nothing if the edge does not span the point's x.
  [[nodiscard]] std::optional<int> side_if_spanned(const Edge& edge, Point p) const {
    if (p.x == edge.west.x || p.x == edge.east.x) {
      const double low = (p.x == edge.west.x ? edge.west : edge.east).y;
      const double high = (p.x == edge.east.x ? edge.east : edge.west).y;
      return p.y < low ? -1 : static_cast<int>(p.y > high);
    }
    const bool past_west = p.x > edge.west.x, before_east = p.x < edge.east.x;
    if (edge.wraps() ? past_west || before_east : past_west && before_east) return side_of(edge, p);
    return std::nullopt;
  }

  /// The proper crossing of two edges. The node point keeps pointers to them.
  [[nodiscard]] NodePoint crossing(const Edge& first, const Edge& second) const {
    return {geographic() ? box_at(geodesic_crossing(first, second)) : crossing_bounds(first, second), &first,
            &second};
  }

  /// Added to a geodesic's bounds, to allow for rounding and for points that count as lying on it.
  static constexpr double margin = 1e-12;

 private:
  [[nodiscard]] Box with_wide_bulge(Box box, double width) const;
  [[nodiscard]] bool on_equator(const Edge& edge) const;
  [[nodiscard]] int geodesic_side(const Edge& edge, Point p) const;
  [[nodiscard]] Point geodesic_crossing(const Edge& first, const Edge& second) const;
  [[nodiscard]] static int crossing_side(const Edge& edge, const NodePoint& node_point);

  Srs srs_;
};

}  // namespace hectare::geom
