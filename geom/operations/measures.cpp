// Lengths, areas and azimuths.
#include <cmath>
#include <numbers>
#include <optional>

#include <hectare/operations.hpp>

#include "base/os/floating_point.hpp"
#include "geom/exact/wide_float.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/segment.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/computed_here.hpp"

namespace hectare {

using geom::PointSpan;

double length(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  double total = 0;
  geom::walk(
      geometry, [](Point) {}, [&](PointSpan line) { total += geom::path_length(srs, line); },
      [](geom::Rings) {});
  return geom::require_finite(total, "ST_Length");
}

double perimeter(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  double total = 0;
  const auto add = [&](geom::Rings polygon) {
    for (const PointSpan ring : polygon) total += geom::path_length(srs, ring);
  };
  geom::walk(geometry, [](Point) {}, [](PointSpan) {}, add);
  return geom::require_finite(total, "ST_Perimeter");
}

double area(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  geom::WideFloat total;
  const auto add = [&](geom::Rings polygon) {
    bool is_shell = true;
    for (const PointSpan ring : polygon) {
      const geom::WideFloat size = abs(srs.geographic ? geom::WideFloat(geom::geodesic_ring_area(srs, ring))
                                                      : geom::planar_ring_area(ring));
      total += is_shell ? size : -size;
      is_shell = false;
    }
  };
  geom::walk(geometry, [](Point) {}, [](PointSpan) {}, add);
  return geom::require_finite(total.to_double(), "ST_Area");
}

std::optional<double> azimuth(GeometryView from_point, GeometryView to_point) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::common_srs(from_point.srid(), to_point.srid(), "ST_Azimuth");
  if (from_point.empty() || to_point.empty()) return std::nullopt;
  const Point a = geom::require_point(from_point, "ST_Azimuth"),
              b = geom::require_point(to_point, "ST_Azimuth");
  if (geom::CanonicalPoint(srs, a) == geom::CanonicalPoint(srs, b)) return std::nullopt;
  const double angle =
      srs.geographic
          ? geom::geodesic_inverse(srs.ellipsoid, srs.to_degrees(a), srs.to_degrees(b)).departure.radians()
          : geom::WideFloat::atan2(geom::WideFloat(b.x) - a.x, geom::WideFloat(b.y) - a.y);
  constexpr double turn = 2 * std::numbers::pi;
  return geom::computed_here(angle < 0 ? std::fmod(angle + turn, turn) : std::fabs(angle));
}

Geometry project(GeometryView from_point, double distance, double azimuth) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(from_point.srid());
  if (from_point.empty()) return Geometry(from_point);
  const Point start = geom::require_point(from_point, "ST_Project");
  // By way of degrees, so that multiples of pi / 2 go exactly along an axis.
  const double degrees = geom::require_finite(azimuth / std::numbers::pi * 180, "ST_Project");
  const geom::Angle direction = geom::Angle::from_degrees(degrees);
  if (distance == 0) return Geometry(from_point);
  const Point end =
      srs.geographic
          ? srs.from_degrees(
                geom::geodesic_direct(srs.ellipsoid, srs.to_degrees(start), direction, distance).point)
          : Point{start.x + distance * direction.sin, start.y + distance * direction.cos};
  return Geometry::point(geom::require_finite(end.x, "ST_Project"), geom::require_finite(end.y, "ST_Project"),
                         from_point.srid());
}

}  // namespace hectare
