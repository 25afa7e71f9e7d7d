// The side test and the crossing of geodesic edges, to a few nanometres.
//
// Solving a geodesic takes a microsecond, and a crossing needs several solutions. Most edges are short enough
// for a series instead. A geodesic accelerates only along the ellipsoid's normal, so its distance y from the
// vertical plane through its chord obeys y'' = -curvature * (normal . left). Along a short chord that product
// is a quadratic, which makes y a quartic that is zero at both ends. Longer edges use the series as a first
// guess.
#pragma once

#include <optional>

#include "geom/geodesy/geodesic.hpp"

namespace hectare::geom::overlay {

/// A point in both of the forms that the calculations need.
struct SurfacePoint {
  Point degrees;
  Vector3 normal;
};

/// A geodesic between two distinct points that are well under a quarter turn apart. Distances are in
/// equatorial radii.
class GeodesicArc {
 public:
  GeodesicArc(const Ellipsoid& ellipsoid, const SurfacePoint& from, const SurfacePoint& to);

  /// How far a point lies to the left of the geodesic or its extension.
  [[nodiscard]] double offset_left(const SurfacePoint& point) const;
  /// Whether a point on the geodesic or its extension lies between the ends.
  [[nodiscard]] bool is_beside(const SurfacePoint& point) const;
  /// In degrees, where it crosses an arc that has this one's ends on opposite sides.
  [[nodiscard]] Point crossing(const GeodesicArc& other) const;

 private:
  [[nodiscard]] Vector3 position(Vector3 normal) const;
  [[nodiscard]] double series(double fraction) const;
  [[nodiscard]] double offset_by_series(Vector3 from_start) const;
  [[nodiscard]] double estimate_offset(const SurfacePoint& point) const;
  [[nodiscard]] SurfacePoint at(double fraction) const;
  [[nodiscard]] const GeodesicSegment& solved() const;

  const Ellipsoid& ellipsoid_;
  double polar_squared_;  ///< The square of the polar radius.
  SurfacePoint from_, to_;
  Vector3 start_, chord_, left_, up_;
  double length_;
  double cubic_, quartic_;  ///< The coefficients of the series.
  mutable std::optional<GeodesicSegment> solved_;
  mutable std::optional<GeodesicLine> line_;
};

}  // namespace hectare::geom::overlay
