#include "geom/relate/metric.hpp"

#include <algorithm>
#include <numbers>

#include "geom/geodesy/find_root.hpp"
#include "geom/geodesy/geodesic.hpp"

namespace hectare::geom {
namespace {

// Bounds are loosened by these, which dwarf the rounding in them and in the distances that they bound.
constexpr double relative_slack = 1e-7;
constexpr double slack_radians = 1e-13;

double square(double x) { return x * x; }

double planar_to_edge(Point p, const Edge& edge) {
  const double dx = edge.east.x - edge.west.x, dy = edge.east.y - edge.west.y;
  const double px = p.x - edge.west.x, py = p.y - edge.west.y;
  const double length2 = dx * dx + dy * dy, reach2 = px * px + py * py;
  if (!(length2 > 0x1p-400 && length2 + reach2 < 0x1p400)) return exact_distance(p, edge);
  const double along = px * dx + py * dy;
  if (along <= 0) return planar_length(px, py);
  if (along >= length2) return planar_length(p.x - edge.east.x, p.y - edge.east.y);
  if (dx == 0 || dy == 0) return std::fabs(dx == 0 ? px : py);
  // Close to a long edge, cancellation would leave few of the digits right.
  const Estimate area = estimate_area(edge.west, edge.east, p);
  if (std::fabs(area.value) < 0x1p36 * area.error) return exact_distance(p, edge);
  return std::fabs(area.value) / std::sqrt(length2);
}

}  // namespace

/// The smallest radius of curvature, that of a meridian at the equator: a path on the ellipsoid is at least
/// as long as the one through the same coordinates on a sphere of this radius.
double Metric::min_curvature_radius() const {
  const Ellipsoid& ellipsoid = surface_.srs().ellipsoid;
  return scale_ * ellipsoid.radius_m * square(1 - ellipsoid.flattening) * (1 - relative_slack);
}

double Metric::max_curvature_radius() const {
  const Ellipsoid& ellipsoid = surface_.srs().ellipsoid;
  return scale_ * ellipsoid.radius_m / (1 - ellipsoid.flattening) * (1 + relative_slack);
}

/// The haversine formula, with its complement worked out separately so that it holds up to the antipodes.
double Metric::angle_between(Point a, Point b) const {
  a = surface_.srs().to_degrees(a);
  b = surface_.srs().to_degrees(b);
  const auto half = [](double degrees) { return Angle::from_degrees(std::fabs(degrees) / 2); };
  const Angle step = half(longitude_difference(std::min(a.x, b.x), std::max(a.x, b.x)));
  const double breadth = Angle::from_degrees(a.y).cos * Angle::from_degrees(b.y).cos;
  return 2 * std::atan2(std::sqrt(square(half(a.y - b.y).sin) + breadth * square(step.sin)),
                        std::sqrt(square(half(a.y + b.y).sin) + breadth * square(step.cos)));
}

double Metric::geodesic_between(Point a, Point b) const {
  const Srs& srs = surface_.srs();
  if (srs.ellipsoid.flattening == 0) return scale_ * (srs.ellipsoid.radius_m * angle_between(a, b));
  return scale_ * geodesic_distance(srs.ellipsoid, srs.to_degrees(surface_.canonical(a)),
                                    srs.to_degrees(surface_.canonical(b)));
}

bool Metric::within(Point a, Point b, double limit) const {
  const Ellipsoid& ellipsoid = surface_.srs().ellipsoid;
  if (surface_.geographic() && ellipsoid.flattening != 0) {
    const double angle = angle_between(a, b);
    if ((angle + slack_radians) * max_curvature_radius() <= limit) return true;
    if ((angle - slack_radians) * min_curvature_radius() > limit) return false;
  }
  return between(a, b) <= limit;
}

double Metric::to_edge(Point p, const Edge& edge) const {
  if (edge.west == edge.east) return between(p, edge.west);
  if (surface_.geographic()) return geodesic_to_edge(p, edge);
  return std::max(planar_to_edge(p, edge), gap(box_at(p), box_between(edge.west, edge.east)));
}

/// The nearest point is an end of the edge, or the foot of the geodesic from `p` that meets it at a right
/// angle.
double Metric::geodesic_to_edge(Point p, const Edge& edge) const {
  const Srs& srs = surface_.srs();
  const Ellipsoid& ellipsoid = srs.ellipsoid;
  const Point target = srs.to_degrees(p), west = srs.to_degrees(edge.west), east = srs.to_degrees(edge.east);
  const GeodesicSegment course = geodesic_inverse(ellipsoid, west, east);
  const GeodesicSegment from_west = geodesic_inverse(ellipsoid, west, target);
  const GeodesicSegment from_east = geodesic_inverse(ellipsoid, east, target);
  double nearest = std::min(from_west.metres, from_east.metres);
  if ((from_west.departure - course.departure).cos > 0 && (from_east.departure - course.arrival).cos < 0) {
    const GeodesicLine line(ellipsoid, west, course.departure);
    // How far ahead the foot of the perpendicular would be on a sphere, as a sine.
    const auto ahead = [&](double metres) {
      const GeodesicPosition here = line.at(metres);
      const GeodesicSegment onward = geodesic_inverse(ellipsoid, here.point, target);
      nearest = std::min(nearest, onward.metres);
      const double arc = std::min(onward.metres / ellipsoid.radius_m, 3.0);
      return std::sin(arc) * (onward.departure - here.azimuth).cos;
    };
    find_root(ahead, 0, course.metres, 1e-15);
  }
  return scale_ * nearest;
}

/// The haversine formula on the gaps in latitude and longitude, where the boxes are narrowest, and on the
/// smallest radius of curvature.
double Metric::geodesic_gap(const Box& a, const Box& b) const {
  const double half = surface_.half_turn(), unit = surface_.radians();
  const double rise = std::max({0.0, a.min_y - b.max_y, b.min_y - a.max_y}) * unit;
  const double widths = (a.max_x - a.min_x) + (b.max_x - b.min_x);
  double apart = std::fabs((a.min_x + a.max_x) - (b.min_x + b.max_x)) / 2;
  if (apart > half) apart = std::fabs(std::remainder(apart, 2 * half));
  double angle = rise;
  if (const double step = (apart - widths / 2) * unit; step > 0) {
    const auto narrowest = [&](const Box& box) {
      return std::cos(std::min(surface_.pole(), std::max(-box.min_y, box.max_y)) * unit);
    };
    const double haversine =
        square(std::sin(rise / 2)) + narrowest(a) * narrowest(b) * square(std::sin(step / 2));
    angle = 2 * std::asin(std::sqrt(std::min(1.0, haversine)));
  }
  return std::max(0.0, angle - slack_radians) * min_curvature_radius();
}

/// The spherical bound can be 1% short, which between continents fails to prune anything within 50 km of the
/// nearest point. The distance between the boxes' centres, minus their radii, is then tighter.
double Metric::centre_gap(const Box& a, const Box& b, double rough) const {
  const double unit = surface_.radians();
  const auto to_corner = [&](const Box& box) {
    const double widest = std::cos(std::max({0.0, box.min_y, -box.max_y}) * unit);
    return planar_length((box.max_x - box.min_x) * widest, box.max_y - box.min_y) * unit / 2;
  };
  const double reach = (to_corner(a) + to_corner(b) + 100 * slack_radians) * max_curvature_radius();
  if (reach > rough / 50) return rough;
  const auto centre = [](const Box& box) {
    return Point{(box.min_x + box.max_x) / 2, (box.min_y + box.max_y) / 2};
  };
  return std::max(rough, geodesic_between(centre(a), centre(b)) - reach);
}

Box Metric::expanded(const Box& box, double limit) const {
  if (!surface_.geographic()) {
    const double reach = limit * (1 + 0x1p-48);
    const auto down = [&](double x) { return std::nextafter(x - reach, -infinity); };
    return {down(box.min_x), down(box.min_y), -down(-box.max_x), -down(-box.max_y)};
  }
  const double unit = surface_.radians(), pole = surface_.pole(), half = surface_.half_turn();
  const double angle = limit / min_curvature_radius() + 2 * slack_radians;
  Box wide{-half, std::max(-pole, box.min_y - angle / unit), half, std::min(pole, box.max_y + angle / unit)};
  if (wide.min_y == -pole || wide.max_y == pole) return wide;
  const double sine = std::sin(angle) / std::cos(std::max(-box.min_y, box.max_y) * unit);
  const double step = std::asin(std::min(1.0, sine)) * (1 + relative_slack) / unit;
  wide.min_x = box.min_x - step;
  wide.max_x = box.max_x + step;
  return wide;
}

}  // namespace hectare::geom
