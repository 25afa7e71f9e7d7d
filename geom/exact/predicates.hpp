// The exact-arithmetic kernel: robust planar predicates, correct for all finite doubles.
//
// Each predicate is first evaluated in floating point together with an error bound (a floating-point filter,
// as in Shewchuk's adaptive predicates). Only if the result is smaller than its bound is it evaluated again
// in arbitrary-precision integers. Relations, noding and the convex hull all decide sides here, so they
// cannot disagree.
#pragma once

#include <array>
#include <cmath>

#include <hectare/geometry.hpp>

#include "geom/exact/wide_float.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// A segment in normal form: it runs from `west` to `east`, or northward if it is vertical.
struct Edge {
  Point west, east;

  [[nodiscard]] bool vertical() const { return west.x == east.x; }
  /// Whether it crosses the antimeridian, or starts from it.
  [[nodiscard]] bool wraps() const { return west.x > east.x; }
  friend bool operator==(const Edge&, const Edge&) = default;
};

inline int compare(double a, double b) { return static_cast<int>(a > b) - static_cast<int>(a < b); }

/// A floating-point result, and a bound on its rounding error.
struct Estimate {
  double value, error;
};

/// Twice the signed area of a triangle.
inline Estimate estimate_area(Point a, Point b, Point c) {
  const double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
  return {left - right, 0x1p-50 * (std::fabs(left) + std::fabs(right)) + 0x1p-1000};
}

/// The slow path of `orientation`.
int exact_orientation(Point a, Point b, Point c);

/// The orientation (side) test: 1 if `c` is left of the line from `a` to `b`, -1 if right of it, 0 if on it.
inline int orientation(Point a, Point b, Point c) {
  const Estimate area = estimate_area(a, b, c);
  if (std::fabs(area.value) > area.error) return area.value > 0 ? 1 : -1;
  return exact_orientation(a, b, c);
}

/// The cross product of the vectors from `a` to `b` and from `c` to `d`. It errs by about 2^-104 of its two
/// terms, unless they overflow or underflow.
inline DoubleDouble cross_product(Point a, Point b, Point c, Point d) {
  const auto terms = two_difference(DoubleLanes{b.x, b.y}, DoubleLanes{a.x, a.y}) *
                     two_difference(DoubleLanes{d.y, d.x}, DoubleLanes{c.y, c.x});
  return lane(terms, 0) - lane(terms, 1);
}

/// Twice the signed area of a triangle. The sign is exact, and the size is good to four digits at worst.
WideFloat twice_signed_area(Point a, Point b, Point c);

/// Twice the signed area of a closed ring, computed exactly and then rounded. It is slow.
WideFloat exact_twice_ring_area(PointSpan ring);

/// Six times the integrals of x and of y over the signed area of a closed ring, computed likewise.
std::array<WideFloat, 2> exact_ring_moments(PointSpan ring);

/// Where the lines `ab` and `cd` cross, computed exactly and then rounded. They must not be parallel.
Point rounded_crossing(Point a, Point b, Point c, Point d);

/// A small box that holds the point where two edges cross.
Box crossing_bounds(const Edge& first, const Edge& second);

/// `orientation(a, b, c)`, where `c` is the exact, unrounded point at which two edges cross.
int crossing_orientation(const Edge& first, const Edge& second, Point a, Point b);

/// The distance to an edge, rounded only at the end.
double exact_distance(Point p, const Edge& edge);

}  // namespace hectare::geom
