// All that relations need to know of the plane or of an ellipsoid.
//
// In longitude and latitude a geodesic, like a straight line, is either upright or has one y for each x
// that it spans, and two of them cross at most once. So one question, whether a place is above or below
// an edge, carries the whole topology on both. Coordinates stay in the system's own unit.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "geom/relate/box.hpp"
#include "geom/relate/exact.hpp"
#include "geom/srs.hpp"

namespace hectare::geom {

/// A place to be examined: a vertex, or the point where two edges cross. On the plane a crossing is never
/// rounded: `bounds` only settles the easy comparisons.
struct Site {
  Box bounds;
  const Edge* first = nullptr;  ///< Null at a vertex.
  const Edge* second = nullptr;

  static Site at(Point p) { return {box_at(p)}; }
  [[nodiscard]] Point corner() const { return {bounds.min_x, bounds.min_y}; }
  [[nodiscard]] bool made_by(const Edge& edge) const {
    return first != nullptr && (edge == *first || edge == *second);
  }
  /// The sign of its x less `x`.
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

  /// Whether edges between vertices in this box keep clear of the poles and the antimeridian.
  [[nodiscard]] bool is_plain(const Box& box) const {
    return !geographic() || (box.max_x - box.min_x < half_turn() &&
                             strictly_encloses({-half_turn(), -pole(), half_turn(), pole()}, box));
  }

  /// Spells the antimeridian as east.
  [[nodiscard]] double meridian(double x) const { return geographic() && x == -half_turn() ? -x : x; }
  /// The one spelling of a place. The poles are put on the antimeridian.
  [[nodiscard]] Point place(Point p) const { return {at_pole(p) ? half_turn() : meridian(p.x), p.y}; }

  /// The short way between two vertices, which must not be on opposite meridians.
  [[nodiscard]] Edge edge(Point a, Point b) const {
    const bool wraps = geographic() && std::fabs(b.x - a.x) > half_turn();
    return (a.x == b.x ? a.y <= b.y : (a.x < b.x) != wraps) ? Edge{a, b} : Edge{b, a};
  }
  [[nodiscard]] double width(const Edge& edge) const {
    return edge.east.x - edge.west.x + (edge.wraps() ? 2 * half_turn() : 0);
  }

  /// Raises and lowers the box of some vertices to hold the edges between them, none wider than `width`.
  [[nodiscard]] Box with_bulge(Box box, double width) const {
    if (!geographic() || width == 0) return box;
    if (width > half_turn() / 6) return with_wide_bulge(box, width);
    // A geodesic's apex is within width^2 / 8 * sin(latitude) cos(latitude) radians of its higher end.
    const double unit = radians(), rate = 1.1 / 8 * width * width * unit;
    box.max_y = std::min(pole(), box.max_y + rate * std::clamp(box.max_y * unit, 0.0, 0.5) + margin);
    box.min_y = std::max(-pole(), box.min_y + rate * std::clamp(box.min_y * unit, -0.5, 0.0) - margin);
    return box;
  }
  /// Only the latitudes mean anything if the edge wraps.
  [[nodiscard]] Box bounds(const Edge& edge) const {
    return with_bulge(box_between(edge.west, edge.east), width(edge));
  }
  /// As `bounds`, with the true apex of a geodesic.
  [[nodiscard]] Box tight_bounds(const Edge& edge) const;

  /// 1, 0 or -1 for a place above, on or below an edge whose ends are strictly either side of it.
  [[nodiscard]] int level(const Edge& edge, Point p) const {
    return geographic() ? geodesic_level(edge, p) : orientation(edge.west, edge.east, p);
  }
  [[nodiscard]] int level(const Edge& edge, const Site& site) const {
    if (site.made_by(edge)) return 0;
    return is_point(site.bounds) ? level(edge, site.corner()) : crossing_level(edge, site);
  }
  /// As `level`, for any edge; none if the edge does not reach the vertex's x.
  [[nodiscard]] std::optional<int> height(const Edge& edge, Point p) const {
    if (p.x == edge.west.x || p.x == edge.east.x) {
      const double low = (p.x == edge.west.x ? edge.west : edge.east).y;
      const double high = (p.x == edge.east.x ? edge.east : edge.west).y;
      return p.y < low ? -1 : static_cast<int>(p.y > high);
    }
    const bool past_west = p.x > edge.west.x, before_east = p.x < edge.east.x;
    if (edge.wraps() ? past_west || before_east : past_west && before_east) return level(edge, p);
    return std::nullopt;
  }

  /// Where two edges cross, each in its interior. The site points at them.
  [[nodiscard]] Site crossing(const Edge& first, const Edge& second) const {
    return {geographic() ? box_at(geodesic_crossing(first, second)) : crossing_bounds(first, second), &first,
            &second};
  }

  /// Added to a geodesic's bounds, for rounding and for the places that count as on it.
  static constexpr double margin = 1e-12;

 private:
  [[nodiscard]] Box with_wide_bulge(Box box, double width) const;
  [[nodiscard]] bool on_equator(const Edge& edge) const;
  [[nodiscard]] int geodesic_level(const Edge& edge, Point p) const;
  [[nodiscard]] Point geodesic_crossing(const Edge& first, const Edge& second) const;
  [[nodiscard]] static int crossing_level(const Edge& edge, const Site& site);

  Srs srs_;
};

}  // namespace hectare::geom
