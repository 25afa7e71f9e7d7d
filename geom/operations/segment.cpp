#include "geom/operations/segment.hpp"

#include <algorithm>
#include <cmath>

#include "geom/exact/predicates.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/planar/planar.hpp"

namespace hectare::geom {
namespace {

/// In degrees. From the middle of the segment, it steps to where the foot of the perpendicular would be on a
/// sphere. Each step divides the error by about 300.
Point closest_on_geodesic(const Ellipsoid& ellipsoid, Point point, Point from, Point to) {
  constexpr int max_steps = 30;
  constexpr double close_enough_m = 1e-8;
  const GeodesicSegment segment = geodesic_inverse(ellipsoid, from, to);
  const GeodesicLine line(ellipsoid, from, segment.departure);
  double along = segment.metres / 2;
  for (int step = 0; step < max_steps; ++step) {
    const GeodesicPosition here = line.at(along);
    const GeodesicSegment onward = geodesic_inverse(ellipsoid, here.point, point);
    const double arc = onward.metres / ellipsoid.radius_m;
    const double ahead = std::atan2(std::sin(arc) * (onward.departure - here.azimuth).cos, std::cos(arc));
    const double next = std::clamp(along + ahead * ellipsoid.radius_m, 0.0, segment.metres);
    const double moved_m = std::fabs(next - along);
    along = next;
    if (moved_m <= close_enough_m) break;
  }
  if (along > close_enough_m && along < segment.metres - close_enough_m) return line.at(along).point;
  return geodesic_distance(ellipsoid, point, from) <= geodesic_distance(ellipsoid, point, to) ? from : to;
}

}  // namespace

double segment_length(const Srs& srs, Point from, Point to) {
  if (srs.geographic) return geodesic_distance(srs.ellipsoid, srs.to_degrees(from), srs.to_degrees(to));
  const double dx = to.x - from.x, dy = to.y - from.y, square = dx * dx + dy * dy;
  // A square that underflows must not become a silent zero.
  return square > 1e-290 ? std::sqrt(square) : std::hypot(dx, dy);
}

double path_length(const Srs& srs, PointSpan path) {
  double total = 0;
  for (std::size_t i = 1; i < path.size(); ++i) total += segment_length(srs, path[i - 1], path[i]);
  return total;
}

Point point_along(const Srs& srs, Point from, Point to, double fraction) {
  if (fraction <= 0) return from;
  if (fraction >= 1) return to;
  if (!srs.geographic) return planar::interpolate(from, to, fraction);
  const Point start = srs.to_degrees(from);
  const GeodesicSegment segment = geodesic_inverse(srs.ellipsoid, start, srs.to_degrees(to));
  return srs.from_degrees(
      geodesic_direct(srs.ellipsoid, start, segment.departure, segment.metres * fraction).point);
}

Point closest_on_segment(const Srs& srs, Point point, Point from, Point to) {
  if (!srs.geographic) return planar::closest_point(point, from, to);
  const Point start = srs.to_degrees(from), end = srs.to_degrees(to);
  const Point found = closest_on_geodesic(srs.ellipsoid, srs.to_degrees(point), start, end);
  if (found == start || found == end) return found == start ? from : to;
  return srs.from_degrees(found);
}

int ring_orientation(const Srs& srs, PointSpan ring) {
  return srs.geographic ? compare(approximate_solid_angle(srs, ring), 0) : planar_ring_area(ring).sign();
}

}  // namespace hectare::geom
