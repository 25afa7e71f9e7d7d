// Operations that change a geometry's coordinates and keep its structure.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/rewrite.hpp"
#include "geom/operations/segment.hpp"
#include "geom/planar/planar.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom {
namespace {

/// The number of equal parts, none longer than `max_length`, into which an edge is divided.
double part_count(double length, double max_length) { return std::max(1.0, std::ceil(length / max_length)); }

/// Throws `too_large` before any memory is spent on a result that could not be held.
void check_segmentized_size(const Srs& srs, GeometryView geometry, double max_length) {
  double points = 0;
  walk_spans(geometry, [&](PointSpan path) {
    for (std::size_t i = 1; i < path.size(); ++i) {
      points +=
          part_count(require_finite(segment_length(srs, path[i - 1], path[i]), "ST_Segmentize"), max_length);
    }
  });
  if (points <= max_points) return;
  throw Error(ErrorCode::too_large, "ST_Segmentize would give more than the " + std::to_string(max_points) +
                                        " points that a geometry may have; allow longer segments" +
                                        (srs.geographic ? " (the length is in metres)" : ""));
}

Line densify_geodesics(const Srs& srs, PointSpan path, double max_length_m) {
  Line result{path.front()};
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Point from = srs.to_degrees(path[i - 1]);
    const GeodesicSegment segment = geodesic_inverse(srs.ellipsoid, from, srs.to_degrees(path[i]));
    if (const int parts = static_cast<int>(part_count(segment.metres, max_length_m)); parts > 1) {
      const GeodesicLine line(srs.ellipsoid, from, segment.departure);
      for (int part = 1; part < parts; ++part) {
        result.push_back(srs.from_degrees(line.at(segment.metres * part / parts).point));
      }
    }
    result.push_back(path[i]);
  }
  return result;
}

/// The nearest line of a grid, with ties to even. A size of 0 leaves the value alone.
double snapped(double value, double origin, double size) {
  if (size == 0) return value;
  const double steps = std::nearbyint((value - origin) / size);
  if (!(std::fabs(steps) < 0x1p53)) return value;  // The grid is finer than the doubles there.
  // 3 * 0.1 is not the double nearest to 0.3, but 3 / 10 is.
  const double per_unit = std::nearbyint(1 / size);
  const double offset = per_unit > 1 && 1 / per_unit == size ? steps / per_unit : steps * size;
  return require_finite(origin + offset, "ST_SnapToGrid") + 0.0;
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

using geom::EmptyMembers;
using geom::Line;
using geom::PathRole;
using geom::PointSpan;

Geometry reverse(GeometryView geometry) {
  return geom::rewrite_paths(geometry, EmptyMembers::keep, [](PointSpan path, PathRole) {
    Line line = geom::decode(path);
    std::ranges::reverse(line);
    return line;
  });
}

Geometry force_polygon_ccw(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_or_plane(geometry.srid());
  return geom::rewrite_paths(geometry, EmptyMembers::keep, [&](PointSpan path, PathRole role) {
    Line line = geom::decode(path);
    if (role == PathRole::shell && geom::ring_orientation(srs, path) < 0) std::ranges::reverse(line);
    if (role == PathRole::hole && geom::ring_orientation(srs, path) > 0) std::ranges::reverse(line);
    return line;
  });
}

Geometry segmentize(GeometryView geometry, double max_length) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (!(max_length > 0))
    throw Error(ErrorCode::wrong_arguments, "The length in ST_Segmentize must be positive");
  geom::check_segmentized_size(srs, geometry, max_length);
  return geom::rewrite_paths(geometry, EmptyMembers::keep, [&](PointSpan path, PathRole) {
    return srs.geographic ? geom::densify_geodesics(srs, path, max_length)
                          : geom::planar::densify(path, max_length);
  });
}

Geometry snap_to_grid(GeometryView geometry, Point cell_size, Point origin) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (!(cell_size.x >= 0 && cell_size.y >= 0 && std::isfinite(cell_size.x) && std::isfinite(cell_size.y) &&
        std::isfinite(origin.x) && std::isfinite(origin.y))) {
    throw Error(ErrorCode::wrong_arguments,
                "The grid of ST_SnapToGrid must be finite, and its size not negative");
  }
  return geom::rewrite_paths(geometry, EmptyMembers::drop, [&](PointSpan path, PathRole role) {
    Line line;
    base::InterruptionTicker ticker;
    for (const Point given : path) {
      ticker.tick();
      Point point{geom::snapped(given.x, origin.x, cell_size.x),
                  geom::snapped(given.y, origin.y, cell_size.y)};
      if (srs.geographic) {
        // The antimeridian and the poles count as lines of the grid.
        point = {std::clamp(point.x, -srs.half_turn, srs.half_turn),
                 std::clamp(point.y, -srs.half_turn / 2, srs.half_turn / 2)};
      }
      if (line.empty() || line.back() != point) line.push_back(point);
    }
    const std::size_t fewest = role == PathRole::point ? 1 : (role == PathRole::line ? 2 : 4);
    return line.size() >= fewest ? line : Line();
  });
}

}  // namespace hectare
