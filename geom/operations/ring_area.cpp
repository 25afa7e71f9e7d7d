// Authalic latitude maps the ellipsoid to a sphere and keeps every area. There a geodesic is almost a great
// circle; the sliver between the two is, piece by piece, a parabolic segment, which by Archimedes' rule is
// four thirds of the triangle that its midpoint makes.
#include "geom/operations/ring_area.hpp"

#include <cmath>
#include <numbers>

#include "geom/geodesic.hpp"

namespace hectare::geom {
namespace {

constexpr double pi = std::numbers::pi;
constexpr double radians_per_degree = pi / 180;

/// Over pieces of this length, in radians, the rule is as exact as the coordinates.
constexpr double piece_length = 0.002;
/// Beside an edge shorter than this the sliver is thinner than the rounding of its ends.
constexpr double negligible_length = 1e-6;

class AuthalicSphere {
 public:
  struct Place {
    Point degrees;
    double half_tangent;  ///< Of the authalic latitude.
  };

  explicit AuthalicSphere(const Ellipsoid& ellipsoid)
      : ellipsoid_(ellipsoid), e_(std::sqrt(ellipsoid.flattening * (2 - ellipsoid.flattening))) {}

  [[nodiscard]] double radius_squared() const {
    return ellipsoid_.radius_m * ellipsoid_.radius_m * zone(0, 1, 1) / 2;
  }

  [[nodiscard]] Place place(Point degrees) const {
    const Angle latitude = Angle::from_degrees(std::fabs(degrees.y));
    const double below = zone(0, latitude.sin, latitude.sin);
    const double above = zone(latitude.sin, 1, latitude.cos * latitude.cos / (1 + latitude.sin));
    const double cosine = std::sqrt(above * (above + 2 * below));
    return {degrees, std::copysign(below / (below + above + cosine), degrees.y)};
  }

  /// The solid angle between the equator and the great circle through two places; positive going east
  /// in the north.
  static double trapezoid(const Place& a, const Place& b) {
    const Angle half = Angle::from_degrees(longitude_step(a.degrees.x, b.degrees.x) / 2);
    return 2 * std::atan2(half.sin * (a.half_tangent + b.half_tangent),
                          std::fabs(half.cos) * (1 + a.half_tangent * b.half_tangent));
  }

  /// Adds an edge along its great circle.
  void add_arc(const Place& a, const Place& b) {
    under_ += trapezoid(a, b);
    degrees_east_ += longitude_step(a.degrees.x, b.degrees.x);
  }

  void add_geodesic(Place a, const Place& b) {
    const Course course = geodesic_inverse(ellipsoid_, a.degrees, b.degrees);
    const GeodesicLine line(ellipsoid_, a.degrees, course.departure);
    const int pieces = static_cast<int>(course.metres / ellipsoid_.radius_m / piece_length) + 1;
    for (int i = 1; i <= pieces; ++i) {
      const Place middle = place(line.at(course.metres * (i - 0.5) / pieces).point);
      const Place end = i == pieces ? b : place(line.at(course.metres * i / pieces).point);
      add_arc(a, end);
      // A pole inside the triangle puts a whole turn into this sum.
      const double triangle = trapezoid(a, middle) + trapezoid(middle, end) - trapezoid(a, end);
      under_ += std::remainder(triangle, 2 * pi) * 4 / 3;
      a = end;
    }
  }

  /// Of the smaller side of the edges added, which must form a ring.
  [[nodiscard]] double solid_angle() const {
    constexpr long double hemisphere = 2 * std::numbers::pi_v<long double>;
    return static_cast<double>(
        std::remainder(std::round(degrees_east_ / 360) * hemisphere - under_, 2 * hemisphere));
  }

 private:
  /// The area between two parallels, given their sines, over pi times the equatorial radius squared. It is
  /// written in terms of the sines' difference, so that it keeps its precision next to a pole.
  [[nodiscard]] double zone(double low, double high, double difference) const {
    if (e_ == 0) return 2 * difference;
    const double e2 = e_ * e_;
    const double rational =
        difference * (1 + e2 * low * high) / ((1 - e2 * low * low) * (1 - e2 * high * high));
    return (1 - e2) * (rational + std::atanh(e_ * difference / (1 - e2 * low * high)) / e_);
  }

  Ellipsoid ellipsoid_;
  double e_;
  long double under_ = 0;
  double degrees_east_ = 0;
};

/// In radians, and never too short.
double length_at_most(Point a, Point b) {
  return (std::fabs(longitude_step(a.x, b.x)) + std::fabs(b.y - a.y)) * radians_per_degree;
}

/// Follows geodesics where an edge is longer than `straight_length`; returns a bound on what that leaves out.
double add_ring(AuthalicSphere& sphere, const Srs& srs, PointSpan ring, double straight_length) {
  double left_out = 0;
  AuthalicSphere::Place from = sphere.place(srs.to_degrees(ring.front()));
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const AuthalicSphere::Place to = sphere.place(srs.to_degrees(ring[i]));
    const double length = length_at_most(from.degrees, to.degrees);
    if (length > straight_length) {
      sphere.add_geodesic(from, to);
    } else {
      sphere.add_arc(from, to);
      left_out += srs.ellipsoid.flattening * length * length * length;
    }
    from = to;
  }
  return left_out;
}

}  // namespace

long double planar_ring_area(PointSpan ring) {
  // Measured from the first vertex, so that a small ring far from the origin keeps its digits.
  const long double x = ring.front().x;
  const long double y = ring.front().y;
  long double twice = 0;
  for (std::size_t i = 2; i + 1 < ring.size(); ++i) {
    twice += (ring[i - 1].x - x) * (ring[i].y - y) - (ring[i - 1].y - y) * (ring[i].x - x);
  }
  return twice / 2;
}

double geodesic_ring_area(const Srs& srs, PointSpan ring) {
  AuthalicSphere sphere(srs.ellipsoid);
  add_ring(sphere, srs, ring, negligible_length);
  return sphere.solid_angle() * sphere.radius_squared();
}

double rough_ring_angle(const Srs& srs, PointSpan ring) {
  AuthalicSphere sphere(srs.ellipsoid);
  const double doubt = add_ring(sphere, srs, ring, 2);
  const double angle = sphere.solid_angle();
  if (std::fabs(angle) > doubt && std::fabs(angle) < 2 * pi - doubt) return angle;
  return geodesic_ring_area(srs, ring) / sphere.radius_squared();
}

}  // namespace hectare::geom
