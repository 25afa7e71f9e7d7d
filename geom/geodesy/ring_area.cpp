// A ring on an ellipsoid is measured in one of three ways.
//
// - GeographicLib's PolygonArea sums the areas between each edge and the equator. Its rounding error is
//   about 1e-5 square metres for each edge however short, which swamps a ring a few centimetres across.
// - Rings of short edges are therefore measured on the authalic (equal-area) sphere, where such an edge is
//   a great circle to within the rounding of its ends. The same spherical excess gives overlay a cheap
//   orientation for any ring.
// - Both sums also err in proportion to the longitude that the edges span. That swamps a sliver, or a small
//   ring beside a pole, and may even give it the wrong sign. Such a ring is measured again as a fan of
//   triangles from its own first vertex, which errs only by a few nanometres times its perimeter.
#include "geom/geodesy/ring_area.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include <GeographicLib/PolygonArea.hpp>

#include "base/assert.hpp"
#include "base/interruptible_loops.hpp"
#include "geom/exact/double_double.hpp"
#include "geom/exact/predicates.hpp"
#include "geom/geodesy/geodesic.hpp"

namespace hectare::geom {
namespace {

using std::numbers::pi;

/// In radians; 30 m on the Earth. Up to this length, taking an edge as a great circle errs less than
/// PolygonArea.
constexpr double short_edge = 5e-6;
/// In radians. Beyond this length, a geodesic may be far from the great circle between its ends.
constexpr double long_edge = 2;

/// In steradians, bounds on the rounding error of a sum of areas down to the equator: for each edge that
/// PolygonArea takes, and in either method for each radian of longitude.
constexpr double error_per_edge = 1e-18, error_per_radian = 1e-15;

/// The authalic latitude, from its series in the third flattening.
class AuthalicSphere {
 public:
  explicit AuthalicSphere(const Ellipsoid& ellipsoid) {
    const double n = ellipsoid.flattening / (2 - ellipsoid.flattening);
    sin2_ = n * (-4. / 3 + n * (-4. / 45 + n * (88. / 315 + n * (538. / 4725))));
    sin4_ = n * n * (34. / 45 + n * (8. / 105 - n * (2482. / 14175)));
    sin6_ = n * n * n * (-1532. / 2835 - n * (898. / 14175));
  }

  /// The tangent of half the authalic latitude.
  [[nodiscard]] double half_tangent(double latitude_degrees) const {
    return std::tan((latitude_degrees * (pi / 180) + shift_radians(latitude_degrees)) / 2);
  }

  /// The point of the unit sphere that stands for a point of the ellipsoid.
  [[nodiscard]] Vector3 position(Point degrees) const {
    return surface_normal({degrees.x, degrees.y + shift_radians(degrees.y) * (180 / pi)});
  }

 private:
  [[nodiscard]] double shift_radians(double latitude_degrees) const {
    const Angle twice = Angle::from_degrees(2 * latitude_degrees);
    return twice.sin * (sin2_ + 2 * sin4_ * twice.cos + sin6_ * (3 - 4 * twice.sin * twice.sin));
  }

  double sin2_, sin4_, sin6_;  ///< The coefficients of sin(2 latitude) and so on.
};

/// An upper bound, in radians, on the length of an edge given in degrees.
double length_bound(Point a, Point b) {
  return (std::fabs(longitude_difference(a.x, b.x)) + std::fabs(b.y - a.y)) * (pi / 180);
}

struct SolidAngle {
  double steradians = 0;
  double error_bound = 0;
};

/// Sums the trapezoids between each edge and the equator. Besides rounding, it errs by the slivers between
/// the geodesics and the great circles.
SolidAngle spherical_excess(const Srs& srs, PointSpan ring) {
  const AuthalicSphere sphere(srs.ellipsoid);
  base::InterruptionTicker ticker;
  DoubleDouble trapezoids;
  double degrees_east = 0, error_bound = 0;
  Point from = srs.to_degrees(ring.front());
  double a = sphere.half_tangent(from.y);
  for (std::size_t i = 1; i < ring.size(); ++i) {
    ticker.tick();
    const Point to = srs.to_degrees(ring[i]);
    const double b = sphere.half_tangent(to.y), east = longitude_difference(from.x, to.x),
                 length = length_bound(from, to);
    const Angle half = Angle::from_degrees(east / 2);
    trapezoids =
        trapezoids + DoubleDouble{2 * std::atan2(half.sin * (a + b), std::fabs(half.cos) * (1 + a * b))};
    degrees_east += east;
    error_bound += length > long_edge ? 4 * pi : srs.ellipsoid.flattening * length * length * length;
    error_bound += error_per_radian * std::fabs(east) * (pi / 180);
    from = to;
    a = b;
  }
  // A ring that goes round a pole also encloses the hemisphere on that side of the equator.
  constexpr DoubleDouble hemisphere{2 * pi, 2.4492935982947064e-16};  // 2 pi, and what a double lacks of it.
  DoubleDouble left_side = DoubleDouble{0} - trapezoids;
  if (const double turns = std::round(degrees_east / 360); turns != 0)
    left_side = left_side + DoubleDouble{turns} * hemisphere;
  // Take off whole spheres, so that a left side of more than a hemisphere becomes minus the right side.
  if (std::fabs(left_side.value()) >= 2 * pi) {
    const WideFloat size = abs(WideFloat(left_side)), half(hemisphere);
    const double spheres = std::ceil(((size - half) / (2 * half)).to_double());
    left_side = left_side - DoubleDouble{std::copysign(2 * spheres, left_side.high)} * hemisphere;
  }
  return {left_side.value(), error_bound};
}

bool has_only_short_edges(const Srs& srs, PointSpan ring) {
  for (std::size_t i = 1; i < ring.size(); ++i) {
    if (length_bound(srs.to_degrees(ring[i - 1]), srs.to_degrees(ring[i])) > short_edge) return false;
  }
  return true;
}

double square_metres_per_steradian(const Srs& srs) { return ellipsoid_area(srs.ellipsoid) / (4 * pi); }

struct MeasuredArea {
  double square_metres = 0;
  double error_bound = 0;
};

MeasuredArea area_by_trapezoids(const Srs& srs, PointSpan ring) {
  const double scale = square_metres_per_steradian(srs);
  if (has_only_short_edges(srs, ring)) {
    const SolidAngle excess = spherical_excess(srs, ring);
    return {excess.steradians * scale, excess.error_bound * scale};
  }
  GeographicLib::PolygonArea polygon(geodesic_solver(srs.ellipsoid));
  double error_bound = 0;
  for (std::size_t i = 0; i + 1 < ring.size(); ++i) {
    base::check_interruption();
    const Point vertex = srs.to_degrees(ring[i]);
    polygon.AddPoint(vertex.y, vertex.x);
    const double east = longitude_difference(vertex.x, srs.to_degrees(ring[i + 1]).x);
    error_bound += error_per_edge + error_per_radian * std::fabs(east) * (pi / 180);
  }
  double perimeter = 0, area = 0;
  polygon.Compute(/*reverse=*/false, /*sign=*/true, perimeter, area);
  return {area, error_bound * scale};
}

/// Sums the triangles between the first vertex and each edge, on the authalic sphere. None if the ring
/// reaches so far round the globe that they would be ill-conditioned.
std::optional<SolidAngle> fan_solid_angle(const Srs& srs, PointSpan ring) {
  // In radians. The image of a geodesic is within 3 nm of a great circle over the first length, and of a
  // parabola over the second.
  constexpr double straight_edge = 1e-6, longest_piece = 1e-3;
  constexpr double position_error = 1e-15;
  const AuthalicSphere sphere(srs.ellipsoid);
  const Vector3 apex = sphere.position(srs.to_degrees(ring.front()));
  // `triangle_solid_angle` is good to only nine digits, and here large triangles all but cancel.
  const auto triangle = [](Vector3 a, Vector3 b, Vector3 c) {
    return 2 * std::atan2(a.dot((b - a).cross(c - b)), 1 + a.dot(b) + b.dot(c) + c.dot(a));
  };
  DoubleDouble sum;
  double perimeter = 0;
  Vector3 from = apex;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    base::check_interruption();
    const Point start = srs.to_degrees(ring[i - 1]), end = srs.to_degrees(ring[i]);
    const Vector3 last = sphere.position(end);
    if (apex.dot(last) < 0.1) return std::nullopt;
    const double chord = (last - from).size();
    perimeter += chord;
    if (chord <= straight_edge) {
      sum = sum + DoubleDouble{triangle(apex, from, last)};
      from = last;
      continue;
    }
    const GeodesicSegment edge = geodesic_inverse(srs.ellipsoid, start, end);
    const GeodesicLine line(srs.ellipsoid, start, edge.departure);
    const int pieces = static_cast<int>(chord / longest_piece) + 1;
    const auto after_pieces = [&](double count) {
      return sphere.position(line.at(edge.metres * count / pieces).point);
    };
    for (int piece = 1; piece <= pieces; ++piece) {
      const Vector3 to = piece == pieces ? last : after_pieces(piece);
      // A segment of a parabola is 4/3 of the triangle on its chord and its middle.
      sum = sum +
            DoubleDouble{triangle(apex, from, to) + 4. / 3 * triangle(from, after_pieces(piece - 0.5), to)};
      from = to;
    }
  }
  return SolidAngle{sum.value(), position_error * perimeter};
}

}  // namespace

WideFloat planar_ring_area(PointSpan ring) {
  // Twice the area is the sum over the vertices of x times the rise from the vertex before to the one after.
  // Each x is taken from the first vertex, so that a small ring far from the origin keeps its digits, and the
  // terms of the first and last vertices are zero. Two vertices are taken at a time, one in each lane.
  const DoubleLanes first_x{ring.front().x, ring.front().x};
  DoubleDoubleOf<DoubleLanes> sums;
  DoubleLanes squared_terms{};
  for (std::size_t i = 1; i + 1 < ring.size(); i += 2) {
    const Point before = ring[i - 1], one = ring[i], two = ring[i + 1],
                after = ring[std::min(i + 2, ring.size() - 1)];
    const auto terms = two_difference(DoubleLanes{one.x, two.x}, first_x) *
                       two_difference(DoubleLanes{two.y, after.y}, DoubleLanes{before.y, one.y});
    sums = sums + terms;
    squared_terms += terms.high * terms.high;
  }
  // Adding n terms errs by at most n^2 * 2^-106 of the sum of their sizes, which is at most the root of n
  // times the sum of their squares. The constant covers underflow, and overflow makes the test fail.
  const auto n = static_cast<double>(ring.size());
  const double error_bound =
      0x1p-102 * n * n * std::sqrt(n * (squared_terms[0] + squared_terms[1])) + 0x1p-500;
  const DoubleDouble twice = lane(sums, 0) + lane(sums, 1);
  if (std::fabs(twice.value()) > 0x1p20 * error_bound)
    return WideFloat(DoubleDouble{twice.high / 2, twice.low / 2});
  return exact_twice_ring_area(ring) / 2;
}

double geodesic_ring_area(const Srs& srs, PointSpan ring) {
  HECTARE_ASSERT(srs.geographic);
  const MeasuredArea quick = area_by_trapezoids(srs, ring);
  constexpr double wanted_accuracy = 1e-4;
  if (quick.error_bound <= wanted_accuracy * std::fabs(quick.square_metres)) return quick.square_metres;
  const std::optional<SolidAngle> fan = fan_solid_angle(srs, ring);
  if (!fan) return quick.square_metres;
  // A ring that goes out and back along the same edges has no area at all.
  if (quick.square_metres == 0 && std::fabs(fan->steradians) <= fan->error_bound) return 0;
  return fan->steradians * square_metres_per_steradian(srs);
}

double approximate_solid_angle(const Srs& srs, PointSpan ring) {
  const auto [angle, error_bound] = spherical_excess(srs, ring);
  if (std::fabs(angle) > error_bound && std::fabs(angle) < 2 * pi - error_bound) return angle;
  return geodesic_ring_area(srs, ring) / square_metres_per_steradian(srs);
}

double ellipsoid_area(const Ellipsoid& ellipsoid) { return geodesic_solver(ellipsoid).EllipsoidArea(); }

}  // namespace hectare::geom
