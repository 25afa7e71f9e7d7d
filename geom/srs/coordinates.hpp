// Checks and comparisons of coordinates that depend on their reference system.
#pragma once

#include <cmath>
#include <compare>
#include <string>
#include <string_view>
#include <vector>

#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// The system of an SRID, or the plane if that is unknown. For accessors, which work under any label.
inline const Srs& srs_or_plane(Srid srid) {
  const Srs* known = find_srs(srid);
  return known != nullptr ? *known : srs_of(0);
}

/// The number, or `out_of_range` naming the operation if it has overflowed.
inline double require_finite(double number, std::string_view operation) {
  if (std::isfinite(number)) return number;
  throw Error(ErrorCode::out_of_range, "The result of " + std::string(operation) + " is out of range");
}

/// A key under which all the coordinates of one place are equal: a pole has any longitude, and the
/// antimeridian has two.
struct CanonicalPoint {
  CanonicalPoint(const Srs& srs, Point p) : x(p.x), y(p.y) {
    if (!srs.geographic) return;
    if (x == -srs.half_turn) x = srs.half_turn;
    if (2 * std::fabs(y) == srs.half_turn) x = 0;
  }
  auto operator<=>(const CanonicalPoint&) const = default;

  double x;
  double y;
};

/// Keeps only the first point at each place, in their order.
void remove_repeated_places(const Srs& srs, std::vector<Point>& points);

/// Whether all the vertices of a line or a ring are one place.
inline bool is_collapsed(const Srs& srs, PointSpan line) {
  for (const Point point : line) {
    if (CanonicalPoint(srs, point) != CanonicalPoint(srs, line.front())) return false;
  }
  return true;
}

}  // namespace hectare::geom
