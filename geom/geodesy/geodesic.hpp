// Geodesics, the shortest paths on an ellipsoid of revolution. GeographicLib solves the inverse problem (the
// path between two points) and the direct problem (the point at a distance and an azimuth) by the method of
// C. F. F. Karney, "Algorithms for geodesics" (2013). They are good to 15 nm, from coincident points to
// antipodes.
//
// Points are longitude then latitude *in degrees* (see Srs::to_degrees). Azimuths run clockwise from north;
// at a pole they are those of a point just off it on the given meridian.
//
// A solution takes about a microsecond, so each begins with `base::check_interruption`. A loop that solves a
// geodesic at every step needs no check of its own.
#pragma once

#include <GeographicLib/GeodesicLine.hpp>

#include "geom/geodesy/vector3.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::geom {

/// An angle as its sine and cosine, which keeps its precision in every quadrant.
struct Angle {
  double sin = 0;
  double cos = 1;

  /// Exact at multiples of a right angle.
  static Angle from_degrees(double degrees);
  /// The angle of the vector (x, y).
  static Angle towards(double x, double y);
  [[nodiscard]] double radians() const;
  [[nodiscard]] double degrees() const;
  friend Angle operator-(Angle a, Angle b) {
    return {a.sin * b.cos - a.cos * b.sin, a.cos * b.cos + a.sin * b.sin};
  }
};

/// From one longitude to another the short way, in [-180, 180], rounded only once.
double longitude_difference(double from, double to);

/// The unit normal of the ellipsoid at a point, which is also the point of the unit sphere with its
/// coordinates.
Vector3 surface_normal(Point degrees);

/// GeographicLib's solver for an ellipsoid. It is valid until this thread asks for another ellipsoid's.
const GeographicLib::Geodesic& geodesic_solver(const Ellipsoid& ellipsoid);

/// The geodesic between two points.
struct GeodesicSegment {
  double metres = 0;
  Angle departure;  ///< The azimuth at the start.
  Angle arrival;    ///< The azimuth at the end, looking onward.
};

/// A point of a geodesic, and the azimuth there.
struct GeodesicPosition {
  Point point;
  Angle azimuth;
};

/// The shortest path. Exchanging the points reverses it and keeps its length bit for bit.
GeodesicSegment geodesic_inverse(const Ellipsoid& ellipsoid, Point from, Point to);

/// The length of the same path in metres, which is cheaper without the azimuths.
double geodesic_distance(const Ellipsoid& ellipsoid, Point from, Point to);

/// The greatest latitude, in degrees, that the geodesic through a point at an azimuth reaches if it is
/// extended.
double geodesic_max_latitude(const Ellipsoid& ellipsoid, double latitude, Angle azimuth);

/// The geodesic that leaves a point at an azimuth, prepared for finding many points along it.
class GeodesicLine {
 public:
  GeodesicLine(const Ellipsoid& ellipsoid, Point from, Angle azimuth);
  /// The point so many metres on (or back), with its longitude in [-180, 180].
  [[nodiscard]] GeodesicPosition at(double metres) const;

 private:
  GeographicLib::GeodesicLine line_;
};

inline GeodesicPosition geodesic_direct(const Ellipsoid& ellipsoid, Point from, Angle azimuth,
                                        double metres) {
  return GeodesicLine(ellipsoid, from, azimuth).at(metres);
}

}  // namespace hectare::geom
