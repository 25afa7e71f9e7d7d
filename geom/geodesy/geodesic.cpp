#include "geom/geodesy/geodesic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include <GeographicLib/Geodesic.hpp>
#include <GeographicLib/Math.hpp>

#include "base/assert.hpp"
#include "base/interruption.hpp"

namespace hectare::geom {
namespace {

using GeographicLib::Geodesic;

constexpr double degrees_per_radian = 180 / std::numbers::pi;

/// Whether to solve from `to` back to `from`. Both orders of two points then pose the same problem, and so
/// get the same path even between antipodes, where several are equally short.
bool solve_reversed(Point from, Point to) {
  HECTARE_ASSERT(std::fabs(from.y) <= 90 && std::fabs(to.y) <= 90);
  const auto rank = [](Point p) { return std::array{std::fabs(p.y), p.y, -p.x}; };
  return rank(from) < rank(to);
}

Angle opposite(Angle angle) { return {-angle.sin, -angle.cos}; }

}  // namespace

Angle Angle::from_degrees(double degrees) {
  // Bounding-box tests call this for every row, so it avoids the slow remquo of GeographicLib's sincosd.
  if (std::fabs(degrees) > 360) degrees = std::remainder(degrees, 360);
  const int quarters = static_cast<int>(degrees / 90 + std::copysign(0.5, degrees));
  const double rest = (degrees - 90 * quarters) / degrees_per_radian, sin = std::sin(rest),
               cos = std::cos(rest);
  // Turn by the whole quarters. Subtracting from zero, unlike negating, never gives a negative zero.
  const Angle angle = (quarters & 1) != 0 ? Angle{cos, 0 - sin} : Angle{sin, cos};
  return (quarters & 2) != 0 ? Angle{0 - angle.sin, 0 - angle.cos} : angle;
}

Angle Angle::towards(double x, double y) {
  const double length = std::sqrt(x * x + y * y);
  return length > 0 ? Angle{y / length, x / length} : Angle{};
}

double Angle::radians() const { return std::atan2(sin, cos); }

double Angle::degrees() const { return GeographicLib::Math::atan2d(sin, cos); }

double longitude_difference(double from, double to) {
  const double difference = to - from;
  return std::fabs(difference) <= 180 ? difference : GeographicLib::Math::AngDiff(from, to);
}

Vector3 surface_normal(Point degrees) {
  const Angle longitude = Angle::from_degrees(degrees.x), latitude = Angle::from_degrees(degrees.y);
  return {latitude.cos * longitude.cos, latitude.cos * longitude.sin, latitude.sin};
}

const Geodesic& geodesic_solver(const Ellipsoid& ellipsoid) {
  // A solver takes about as long to set up as to use, and a query nearly always stays on one ellipsoid.
  thread_local std::optional<Geodesic> solver;
  if (!solver || Ellipsoid{solver->EquatorialRadius(), solver->Flattening()} != ellipsoid) {
    solver.emplace(ellipsoid.radius_m, ellipsoid.flattening);
  }
  return *solver;
}

GeodesicSegment geodesic_inverse(const Ellipsoid& ellipsoid, Point from, Point to) {
  base::check_interruption();
  const bool reversed = solve_reversed(from, to);
  if (reversed) std::swap(from, to);
  double metres = 0, departure = 0, arrival = 0;
  geodesic_solver(ellipsoid).Inverse(from.y, from.x, to.y, to.x, metres, departure, arrival);
  const Angle first = Angle::from_degrees(departure), second = Angle::from_degrees(arrival);
  return reversed ? GeodesicSegment{metres, opposite(second), opposite(first)}
                  : GeodesicSegment{metres, first, second};
}

double geodesic_distance(const Ellipsoid& ellipsoid, Point from, Point to) {
  base::check_interruption();
  if (solve_reversed(from, to)) std::swap(from, to);
  double metres = 0;
  geodesic_solver(ellipsoid).Inverse(from.y, from.x, to.y, to.x, metres);
  return metres;
}

double geodesic_max_latitude(const Ellipsoid& ellipsoid, double latitude, Angle azimuth) {
  // Clairaut's relation: sin(azimuth) * cos(reduced latitude) is constant along a geodesic, and at its
  // highest point the azimuth is a right angle.
  const Angle geodetic = Angle::from_degrees(latitude);
  const Angle reduced = Angle::towards(geodetic.cos, (1 - ellipsoid.flattening) * geodetic.sin);
  const double cosine = std::fabs(azimuth.sin * reduced.cos);
  const double sine = std::sqrt(azimuth.cos * azimuth.cos + std::pow(azimuth.sin * reduced.sin, 2));
  return Angle{sine, (1 - ellipsoid.flattening) * cosine}.degrees();
}

GeodesicLine::GeodesicLine(const Ellipsoid& ellipsoid, Point from, Angle azimuth)
    : line_(geodesic_solver(ellipsoid), from.y, from.x, azimuth.degrees(),
            Geodesic::LATITUDE | Geodesic::LONGITUDE | Geodesic::AZIMUTH | Geodesic::DISTANCE_IN) {}

GeodesicPosition GeodesicLine::at(double metres) const {
  base::check_interruption();
  Point point;
  double azimuth = 0;
  line_.Position(metres, point.y, point.x, azimuth);
  // Adding zero turns the -0 that GeographicLib may give into 0.
  return {{point.x + 0.0, point.y + 0.0}, Angle::from_degrees(azimuth)};
}

}  // namespace hectare::geom
