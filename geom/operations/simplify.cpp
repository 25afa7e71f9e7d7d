// Douglas-Peucker simplification of a whole geometry. planar::simplify does each path; on an ellipsoid it is
// given the distance to a geodesic in place of its own.
#include "geom/operations/simplify.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/exact/wide_float.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/rewrite.hpp"
#include "geom/operations/segment.hpp"
#include "geom/planar/planar.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom {
namespace {

double angle_between(Vector3 a, Vector3 b) { return std::atan2(a.cross(b - a).size(), a.dot(b)); }

/// The angle from a point of the unit sphere to the arc between two others.
double angle_to_arc(Vector3 point, Vector3 from, Vector3 to) {
  const Vector3 pole = from.cross(to - from);
  if ((point - from).dot(pole.cross(from)) > 0 && (point - to).dot(pole.cross(to)) < 0) {
    return std::asin(std::min(1.0, std::fabs(pole.unit().dot(point - from))));
  }
  return angle_between(point, (point - from).size() <= (point - to).size() ? from : to);
}

/// The index of the first of the vertices that are farthest from a point.
std::size_t farthest_vertex(const Srs& srs, const Line& ring, Point from) {
  const Vector3 origin = srs.geographic ? surface_normal(srs.to_degrees(from)) : Vector3();
  const auto comparable_distance = [&](Point p) -> WideFloat {
    if (srs.geographic) return (surface_normal(srs.to_degrees(p)) - origin).size();
    const double square = (p.x - from.x) * (p.x - from.x) + (p.y - from.y) * (p.y - from.y);
    if (std::isnormal(square)) return square;
    return planar::squared_distance(p, from);
  };
  std::size_t farthest = 0;
  WideFloat greatest;
  base::InterruptionTicker ticker;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    ticker.tick();
    if (const WideFloat distance = comparable_distance(ring[i]); distance > greatest) {
      greatest = distance;
      farthest = i;
    }
  }
  return farthest;
}

/// Empty if the ring collapses. It follows MySQL: the ring is first wound the standard way, and then starts
/// from the vertex farthest from its first, which is surely a corner. If that leaves no area, three other
/// starts are tried.
Line simplify_ring(const Srs& srs, Line ring, bool is_shell, double tolerance) {
  if ((ring_orientation(srs, ring) > 0) != is_shell) std::ranges::reverse(ring);
  std::size_t start = 0;
  for (const std::size_t step : {std::size_t{0}, ring.size() / 4, ring.size() / 8, ring.size() / 4}) {
    start = farthest_vertex(srs, ring, ring[(start + step) % ring.size()]);
    Line rotated(ring.size());
    std::ranges::rotate_copy(ring, ring.begin() + static_cast<std::ptrdiff_t>(start), rotated.begin());
    rotated.push_back(rotated.front());
    Line result = simplify_path(srs, rotated, tolerance);
    const int direction = result.size() < 4 ? 0 : ring_orientation(srs, result);
    if (direction == (is_shell ? 1 : -1)) return result;
  }
  return {};
}

}  // namespace

VertexDeviation::VertexDeviation(const Srs& srs, PointSpan points, double tolerance)
    : srs_(srs), points_(points), tolerance_(tolerance) {
  if (!srs.geographic) return;
  normals_.reserve(points.size());
  base::InterruptionTicker ticker;
  for (const Point point : points) {
    ticker.tick();
    normals_.push_back(surface_normal(srs.to_degrees(point)));
  }
}

double VertexDeviation::distance(std::size_t vertex, std::size_t from, std::size_t to, double limit) const {
  if (srs_.geographic) {
    // The distance on a sphere is nearly always clearly above or below the limit, and is a hundred times
    // cheaper.
    const double radius = srs_.ellipsoid.radius_m, flattening = srs_.ellipsoid.flattening;
    const double estimate = radius * angle_to_arc(normals_[vertex], normals_[from], normals_[to]);
    const double chord = (normals_[to] - normals_[from]).size();
    // The radius of curvature is within twice the flattening of `radius`, and a geodesic of up to a quarter
    // turn strays from the great circle by less than flattening * chord^2 / 2.
    const double error_bound =
        2.1 * flattening * estimate + radius * (flattening * chord * chord / 2 + 1e-14);
    if (chord * chord < 2 && std::fabs(estimate - limit) > error_bound) return estimate;
  }
  return segment_length(srs_, points_[vertex],
                        closest_on_segment(srs_, points_[vertex], points_[from], points_[to]));
}

Line simplify_path(const Srs& srs, PointSpan path, double tolerance) {
  if (!srs.geographic) return planar::simplify(path, tolerance);
  Line kept;
  for (const std::size_t index :
       planar::simplify(path.size(), tolerance, VertexDeviation(srs, path, tolerance))) {
    kept.push_back(path[index]);
  }
  return kept;
}

}  // namespace hectare::geom

namespace hectare {

Geometry simplify(GeometryView geometry, double tolerance) {
  const base::DefaultFloatingPoint arithmetic;
  using geom::PathRole;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (!(tolerance > 0))
    throw Error(ErrorCode::wrong_arguments, "The tolerance of ST_Simplify must be positive");
  return geom::rewrite_paths(geometry, geom::EmptyMembers::drop, [&](geom::PointSpan path, PathRole role) {
    if (role == PathRole::point) return geom::decode(path);
    if (role != PathRole::line)
      return geom::simplify_ring(srs, geom::decode(path), role == PathRole::shell, tolerance);
    const geom::Line line = geom::simplify_path(srs, path, tolerance);
    return geom::is_collapsed(srs, line) ? geom::Line() : line;
  });
}

}  // namespace hectare
