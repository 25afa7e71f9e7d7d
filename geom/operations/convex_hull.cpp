// The convex hull. On the plane it is Boost's. On an ellipsoid it is a Graham scan in which the angles are
// geodesic azimuths, since no projection makes all geodesics straight.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/planar/planar.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom {
namespace {

/// A spherical cap, and the points on its rim that determine it.
struct Cap {
  Vector3 centre;
  double cos_radius = -1;
  std::vector<Vector3> support;
};

/// The smallest cap round two to four points of the unit sphere, if it is smaller than a hemisphere.
Cap smallest_cap_of_few(const std::vector<Vector3>& points) {
  Cap best;
  const auto consider = [&](Vector3 direction, std::vector<Vector3> support) {
    if (direction.size() == 0) return;
    const Vector3 centre = direction.unit() * (direction.dot(support[0]) < 0 ? -1 : 1);
    double cos_radius = 1;
    for (const Vector3 point : points) cos_radius = std::min(cos_radius, centre.dot(point));
    if (cos_radius > best.cos_radius) best = {centre, cos_radius, std::move(support)};
  };
  for (auto a = points.begin(); a != points.end(); ++a) {
    for (auto b = a + 1; b != points.end(); ++b) {
      consider(*a + *b, {*a, *b});
      for (auto c = b + 1; c != points.end(); ++c) consider((*b - *a).cross(*c - *a), {*a, *b, *c});
    }
  }
  return best;
}

/// The centre of an open hemisphere that holds all the points, if there is one. It grows the smallest
/// enclosing cap by taking in the farthest point each time (the Elzinga-Hearn method), which needs about ten
/// rounds.
std::optional<Vector3> hemisphere_centre(const std::vector<Vector3>& points) {
  constexpr int max_rounds = 200;
  constexpr double min_cos_radius = 1e-12;
  Cap cap{points.front(), 1, {points.front()}};
  for (int round = 0; cap.cos_radius > min_cos_radius; ++round) {
    base::check_interruption();
    const auto cos_distance = [&](Vector3 point) { return cap.centre.dot(point); };
    const Vector3 farthest = *std::ranges::min_element(points, {}, cos_distance);
    // Any centre will do that is within 60 degrees of every point, or nearly as close as the best.
    if (cos_distance(farthest) >= std::min(0.5, 0.99 * cap.cos_radius)) return cap.centre;
    if (round == max_rounds) break;
    cap.support.push_back(farthest);
    cap = smallest_cap_of_few(cap.support);
  }
  return std::nullopt;
}

struct HullVertex {
  Point given;
  Point degrees;
  Vector3 normal;
  /// The angle counter-clockwise, and the distance, from the scan's pivot.
  std::pair<double, double> polar{};
};

/// As `turn`, judged from the normals alone, and 0 wherever they leave any doubt.
int clear_turn(const Ellipsoid& ellipsoid, Vector3 a, Vector3 b, Vector3 c) {
  const Vector3 to_b = b - a, to_c = c - a;
  const double volume = a.dot(to_b.cross(to_c)), reach = std::max(to_b.size(), to_c.size());
  // Among the normals, a geodesic leaves its great circle at an angle of less than twice the flattening a
  // radian.
  const double error_bound = reach * (4 * ellipsoid.flattening * to_b.size() * to_c.size() + 1e-14);
  if (reach >= 1 || std::fabs(volume) <= error_bound) return 0;
  return volume > 0 ? 1 : -1;
}

/// 1 if the path from `a` through `b` to `c` turns left, -1 if it turns right, and 0 if it is straight to 6
/// nm.
int turn(const Ellipsoid& ellipsoid, const HullVertex& a, const HullVertex& b, const HullVertex& c) {
  if (const int direction = clear_turn(ellipsoid, a.normal, b.normal, c.normal); direction != 0)
    return direction;
  const GeodesicSegment ab = geodesic_inverse(ellipsoid, a.degrees, b.degrees);
  const GeodesicSegment ac = geodesic_inverse(ellipsoid, a.degrees, c.degrees);
  const double offset_radians =
      (ab.departure - ac.departure).sin * std::min(1.0, std::min(ab.metres, ac.metres) / ellipsoid.radius_m);
  if (std::fabs(offset_radians) <= 1e-15) return 0;
  return offset_radians > 0 ? 1 : -1;
}

/// Drops the vertices that are clearly inside the polygon of those that are extreme in a few directions (Akl
/// and Toussaint's heuristic). Few are left for the scan, which solves two geodesics for each.
void drop_inner_vertices(const Ellipsoid& ellipsoid, Vector3 axis, std::vector<HullVertex>& vertices) {
  constexpr int directions = 16;
  const Vector3 across = axis.cross(std::fabs(axis.z) < 0.5 ? Vector3{0, 0, 1} : Vector3{1, 0, 0}).unit();
  std::vector<Vector3> corners;
  for (int i = 0; i < directions; ++i) {
    base::check_interruption();
    const Angle angle = Angle::from_degrees(360.0 * i / directions);
    const Vector3 direction = across * angle.cos + axis.cross(across) * angle.sin;
    const auto reach = [&](const HullVertex& vertex) {
      return vertex.normal.dot(direction) / vertex.normal.dot(axis);
    };
    const Vector3 corner = std::ranges::max_element(vertices, {}, reach)->normal;
    if (corners.empty() || ((corner - corners.back()).size() > 0 && (corner - corners.front()).size() > 0)) {
      corners.push_back(corner);
    }
  }
  corners.push_back(corners.front());
  std::erase_if(vertices, [&](const HullVertex& vertex) {
    base::check_interruption();
    const auto may_be_outside = [&](Vector3 a, Vector3 b) {
      return clear_turn(ellipsoid, a, b, vertex.normal) <= 0;
    };
    return std::ranges::adjacent_find(corners, may_be_outside) == corners.end();
  });
}

/// Puts a corner of the hull first, and sorts the other vertices counter-clockwise about it. `axis` is the
/// centre of a hemisphere that holds them.
void sort_about_pivot(const Ellipsoid& ellipsoid, Vector3 axis, std::vector<HullVertex>& vertices) {
  const Point centre{Angle{axis.y, axis.x}.degrees(), Angle{axis.z, std::hypot(axis.x, axis.y)}.degrees()};

  // A circle about the centre is convex, so the vertex farthest from the centre is a corner.
  for (HullVertex& vertex : vertices)
    vertex.polar = {0, geodesic_distance(ellipsoid, centre, vertex.degrees)};
  std::swap(vertices.front(), *std::ranges::max_element(vertices, {}, &HullVertex::polar));
  const Point pivot = vertices.front().degrees;
  const Angle inward = geodesic_inverse(ellipsoid, pivot, centre).departure;
  for (HullVertex& vertex : vertices) {
    const GeodesicSegment ray = geodesic_inverse(ellipsoid, pivot, vertex.degrees);
    vertex.polar = {(inward - ray.departure).radians(), ray.metres};
  }
  std::ranges::sort(vertices.begin() + 1, vertices.end(), base::interruptible(), &HullVertex::polar);
}

/// The corners of vertices that `sort_about_pivot` has ordered.
std::vector<HullVertex> graham_scan(const Ellipsoid& ellipsoid, const std::vector<HullVertex>& vertices) {
  std::vector<HullVertex> hull;
  const auto last_turn = [&](const HullVertex& next) {
    return turn(ellipsoid, hull[hull.size() - 2], hull.back(), next);
  };
  // Rounding can put collinear vertices in any order, so one may fall on the last edge instead of beyond it.
  const auto is_on_last_edge = [&](const HullVertex& next) {
    return (hull[hull.size() - 2].normal - next.normal).dot(hull.back().normal - next.normal) <= 0;
  };
  for (const HullVertex& next : vertices) {
    base::check_interruption();
    bool is_corner = true;
    while (hull.size() >= 2 && is_corner) {
      const int direction = last_turn(next);
      if (direction > 0) break;
      is_corner = direction < 0 || !is_on_last_edge(next);
      if (is_corner) hull.pop_back();
    }
    if (is_corner) hull.push_back(next);
  }
  while (hull.size() >= 3 && last_turn(hull.front()) <= 0) hull.pop_back();
  return hull;
}

/// As planar::convex_hull.
Line geodesic_convex_hull(const Srs& srs, const Line& points) {
  std::vector<HullVertex> vertices;
  std::vector<Vector3> normals;
  for (const Point point : points) {
    base::check_interruption();
    normals.push_back(surface_normal(srs.to_degrees(point)));
    vertices.push_back({point, srs.to_degrees(point), normals.back()});
  }
  const std::optional<Vector3> axis = hemisphere_centre(normals);
  if (!axis)
    throw Error(ErrorCode::out_of_range, "ST_ConvexHull needs a geometry that fits inside a hemisphere");
  drop_inner_vertices(srs.ellipsoid, *axis, vertices);

  const auto canonical = [&](Point point) { return CanonicalPoint(srs, point); };
  const auto place = [&](const HullVertex& vertex) { return canonical(vertex.given); };
  std::ranges::stable_sort(vertices, base::interruptible(), place);
  vertices.erase(std::ranges::unique(vertices, {}, place).begin(), vertices.end());
  if (vertices.size() == 1) return {vertices.front().given};
  sort_about_pivot(srs.ellipsoid, *axis, vertices);
  Line corners;
  for (const HullVertex& corner : graham_scan(srs.ellipsoid, vertices)) corners.push_back(corner.given);
  std::ranges::rotate(corners, std::ranges::min_element(corners, {}, canonical));
  return corners;
}

/// The vertices of a geometry, less those of holes.
Line outer_vertices(Node geometry) {
  Line points;
  const auto add = [&](PointSpan path) {
    for (const Point point : path) points.push_back(point);
  };
  walk(
      geometry, [&](Point point) { points.push_back(point); }, add,
      [&](Rings polygon) { add(polygon.front()); });
  return points;
}

Line hull_corners(const Srs& srs, Node geometry) {
  if (srs.geographic) return geodesic_convex_hull(srs, outer_vertices(geometry));
  if (geometry.type() == GeometryType::line_string) return planar::convex_hull(geometry.line());
  if (geometry.type() == GeometryType::polygon) return planar::convex_hull(geometry.rings().front());
  return planar::convex_hull(outer_vertices(geometry));
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry convex_hull(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (geometry.empty()) return geom::empty_geometry(geometry.srid());
  geom::Line corners = geom::hull_corners(srs, geometry);
  if (corners.size() == 1) return geom::point_geometry(corners.front(), geometry.srid());
  if (corners.size() == 2) return Geometry::line_string(corners, geometry.srid());
  return Geometry::polygon({std::move(corners)}, geometry.srid());
}

}  // namespace hectare
