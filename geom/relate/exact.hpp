// Planar questions answered exactly for any finite doubles: in floating point where an error bound shows
// that to be right, and otherwise in integers as long as they need to be.
#pragma once

#include <cmath>

#include <hectare/geometry.hpp>

namespace hectare::geom {

/// From `west` to `east`; northward if the two have the same x.
struct Edge {
  Point west, east;

  [[nodiscard]] bool upright() const { return west.x == east.x; }
  /// Whether it crosses the antimeridian, or starts from it.
  [[nodiscard]] bool wraps() const { return west.x > east.x; }
  friend bool operator==(const Edge&, const Edge&) = default;
};

inline int compare(double a, double b) { return static_cast<int>(a > b) - static_cast<int>(a < b); }

/// Twice the signed area of a triangle, and how wrong that may be.
struct Estimate {
  double value, error;
};

inline Estimate estimate_area(Point a, Point b, Point c) {
  const double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
  return {left - right, 0x1p-50 * (std::fabs(left) + std::fabs(right)) + 0x1p-1000};
}

int exact_orientation(Point a, Point b, Point c);

/// 1 if `c` is left of the line from `a` to `b`, -1 if right of it, 0 if on it.
inline int orientation(Point a, Point b, Point c) {
  const Estimate area = estimate_area(a, b, c);
  if (std::fabs(area.value) > area.error) return area.value > 0 ? 1 : -1;
  return exact_orientation(a, b, c);
}

/// A small box that holds the point where two edges cross.
Box crossing_bounds(const Edge& first, const Edge& second);

/// The side of the line from `a` to `b` on which two edges cross, as in `orientation`.
int crossing_orientation(const Edge& first, const Edge& second, Point a, Point b);

/// The distance to an edge, rounded only at the end.
double exact_distance(Point p, const Edge& edge);

}  // namespace hectare::geom
