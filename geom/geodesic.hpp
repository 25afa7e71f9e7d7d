// Shortest paths on an ellipsoid of revolution, by the method of C. F. F. Karney, "Algorithms for
// geodesics" (2013): good to nanometres, from coincident points to antipodes.
//
// Points are longitude then latitude *in degrees* (see Srs::to_degrees). Azimuths are degrees clockwise
// from north; at a pole they are those of a point just off it on the given meridian.
#pragma once

#include "geom/srs.hpp"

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
double longitude_step(double from, double to);

/// A geodesic between two points.
struct Course {
  double metres = 0;
  Angle departure;  ///< The azimuth at the start.
  Angle arrival;    ///< The azimuth at the end, looking onward.
};

/// A place on a geodesic, and the azimuth there.
struct Waypoint {
  Point point;
  Angle azimuth;
};

/// The shortest path. Exchanging the points reverses it and keeps its length bit for bit.
Course geodesic_inverse(const Ellipsoid& ellipsoid, Point from, Point to);

/// The greatest latitude, in degrees, that a geodesic through a place would reach if it ran on.
double geodesic_apex(const Ellipsoid& ellipsoid, double latitude, Angle azimuth);

/// The geodesic that leaves a point at an azimuth, ready to give many places along it.
class GeodesicLine {
 public:
  GeodesicLine(const Ellipsoid& ellipsoid, Point from, Angle azimuth);
  /// The place so many metres on (or back), with its longitude in [-180, 180].
  [[nodiscard]] Waypoint at(double metres) const;

 private:
  Ellipsoid ellipsoid_;
  double longitude_;
  Angle equator_azimuth_;
  Angle start_arc_;
};

inline Waypoint geodesic_direct(const Ellipsoid& ellipsoid, Point from, Angle azimuth, double metres) {
  return GeodesicLine(ellipsoid, from, azimuth).at(metres);
}

}  // namespace hectare::geom
