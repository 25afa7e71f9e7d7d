#include "geom/relate/surface.hpp"

#include <numbers>
#include <utility>

#include "geom/geodesy/find_root.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/vector3.hpp"

namespace hectare::geom {
namespace {

/// A point this close to an oblique geodesic, in equatorial radii, counts as on it. That is 20 nm on the
/// Earth: a few times the rounding error of a coordinate and of the geodesic formulas.
constexpr double on_edge = 3.1e-15;

/// A fast filter for the geodesic side test: the side of the great circle through the same coordinates, or 0
/// if that is too close to call. A geodesic deviates from that circle by less than flattening * chord^2 / 4,
/// and the error bound allows twice as much.
int spherical_side_filter(const Edge& edge, Point p, double radians, double flattening) {
  const auto on_sphere = [&](Point q) {
    const double across = std::cos(q.y * radians), turn = (q.x - edge.west.x) * radians;
    return Vector3{across * std::cos(turn), across * std::sin(turn), std::sin(q.y * radians)};
  };
  const Vector3 start = on_sphere(edge.west), along = on_sphere(edge.east) - start;
  const Vector3 aside = on_sphere(p) - start;
  const double chord2 = along.dot(along), volume = start.dot(along.cross(aside));
  const double error_bound = std::sqrt(chord2) * (flattening * chord2 / 2 + 1e-14) + 1e-14 * aside.size();
  return chord2 < 2 && std::fabs(volume) > error_bound ? compare(volume, 0) : 0;
}

/// The azimuth between two points within a millimetre of each other. It is taken from the differences of
/// their coordinates, which stay accurate down to one ulp. Returns nothing for points further apart, or so
/// near a pole that the map is not locally flat.
std::optional<Angle> close_azimuth(const Ellipsoid& ellipsoid, Point from, Point to) {
  const double east = longitude_difference(from.x, to.x), north = to.y - from.y;
  if (std::fabs(east) > 1e-8 || std::fabs(north) > 1e-8 || std::fabs(from.y) > 89.99) return std::nullopt;
  const Angle latitude = Angle::from_degrees(from.y);
  const double e2 = ellipsoid.flattening * (2 - ellipsoid.flattening);
  const double size = std::fabs(east) + std::fabs(north);
  if (size == 0) return std::nullopt;
  return Angle::towards(north / size * (1 - e2),
                        east / size * latitude.cos * (1 - e2 * latitude.sin * latitude.sin));
}

/// The latitude of a non-vertical geodesic as a function of longitude, both in degrees.
class LatitudeFunction {
 public:
  LatitudeFunction(const Ellipsoid& ellipsoid, Point west, Point east)
      : course_(geodesic_inverse(ellipsoid, west, east)),
        line_(ellipsoid, west, course_.departure),
        west_x_(west.x) {}

  [[nodiscard]] double latitude_at(double longitude) const {
    const double wanted = eastward(longitude);
    const auto miss = [&](double metres) { return eastward(line_.at(metres).point.x) - wanted; };
    return line_.at(find_root(miss, 0, course_.metres, 3e-14)).point.y;
  }

 private:
  [[nodiscard]] double eastward(double longitude) const {
    const double step = longitude_difference(west_x_, longitude);
    return step < -90 ? step + 360 : step;
  }

  GeodesicSegment course_;
  GeodesicLine line_;
  double west_x_;
};

}  // namespace

Box Surface::with_wide_bulge(Box box, double width) const {
  // Longitude on the auxiliary sphere runs ahead by at most the flattening.
  const double half = width * radians() / (2 * (1 - srs_.ellipsoid.flattening));
  const auto apex = [&](double y) {
    if (half >= std::numbers::pi / 2) return pole();
    if (y <= 0) return y + margin;
    return std::min(pole(), std::atan(std::tan(y * radians()) / std::cos(half)) / radians() + margin);
  };
  return {box.min_x, -apex(-box.min_y), box.max_x, apex(box.max_y)};
}

bool Surface::on_equator(const Edge& edge) const {
  // Beyond this width the shortest path leaves the equator.
  return edge.west.y == 0 && edge.east.y == 0 && width(edge) <= (1 - srs_.ellipsoid.flattening) * half_turn();
}

Box Surface::tight_bounds(const Edge& edge) const {
  Box box = box_between(edge.west, edge.east);
  if (!geographic() || edge.vertical() || on_equator(edge)) return box;
  const Point west = srs_.to_degrees(edge.west);
  const GeodesicSegment course = geodesic_inverse(srs_.ellipsoid, west, srs_.to_degrees(edge.east));
  if (!(course.departure.cos * course.arrival.cos < 0)) return box;
  const double apex =
      srs_.from_degrees({0, geodesic_max_latitude(srs_.ellipsoid, west.y, course.departure)}).y;
  const Box loose = bounds(edge);
  if (course.departure.cos > 0) {
    box.max_y = std::clamp(apex, box.max_y, loose.max_y);
  } else {
    box.min_y = std::clamp(-apex, loose.min_y, box.min_y);
  }
  return box;
}

/// Tries the bounding box, then a great circle, and only then compares the azimuths of geodesics.
int Surface::geodesic_side(const Edge& edge, Point p) const {
  const Box box = bounds(edge);
  if (p.y > box.max_y || p.y == pole()) return 1;
  if (p.y < box.min_y || p.y == -pole()) return -1;
  if (on_equator(edge)) return compare(p.y, 0);
  const Ellipsoid& ellipsoid = srs_.ellipsoid;
  if (const int clear = spherical_side_filter(edge, p, radians(), ellipsoid.flattening)) return clear;

  // Shortest paths from one point never cross, so the one that leaves further north stays further north.
  const Point west = srs_.to_degrees(edge.west), east = srs_.to_degrees(edge.east),
              place = srs_.to_degrees(p);
  GeodesicSegment course = geodesic_inverse(ellipsoid, west, east);
  if (const std::optional<Angle> azimuth = close_azimuth(ellipsoid, west, east))
    course.departure = course.arrival = *azimuth;
  // Next to an end the direction decides. Otherwise a vertex one ulp away would count as lying on every edge
  // that ends there.
  const auto by_direction = [](Angle turn) {
    return turn.cos > 0 && std::fabs(turn.sin) <= 1e-5 ? 0 : compare(turn.sin, 0);
  };
  if (const std::optional<Angle> out = close_azimuth(ellipsoid, west, place))
    return by_direction(course.departure - *out);
  if (const std::optional<Angle> in = close_azimuth(ellipsoid, place, east))
    return by_direction(*in - course.arrival);
  const GeodesicSegment to_p = geodesic_inverse(ellipsoid, west, place);
  const Angle turn = course.departure - to_p.departure;
  const double spread =
      std::max(std::sin(to_p.metres / ellipsoid.radius_m), to_p.metres * 1e-3 / ellipsoid.radius_m);
  if (!(turn.cos > 0 && std::fabs(turn.sin) * spread <= on_edge)) return compare(turn.sin, 0);
  // A point outside the edge's envelope must not be on it, or shapes with disjoint boxes could intersect.
  const Box tight = tight_bounds(edge);
  return compare(p.y, std::clamp(p.y, tight.min_y, tight.max_y));
}

/// Finds the longitude at which the two edges have the same latitude, and reads that off the flatter edge,
/// where an error in longitude matters less.
Point Surface::geodesic_crossing(const Edge& first, const Edge& second) const {
  const auto graph = [&](const Edge& edge) {
    return LatitudeFunction(srs_.ellipsoid, srs_.to_degrees(edge.west), srs_.to_degrees(edge.east));
  };
  const auto steepness = [&](const Edge& edge) {
    return on_equator(edge)  ? -1
           : edge.vertical() ? infinity
                             : std::fabs(edge.east.y - edge.west.y) / width(edge);
  };
  const bool in_order = steepness(first) <= steepness(second);
  const Edge &flat = in_order ? first : second, &steep = in_order ? second : first;
  const LatitudeFunction flat_graph = graph(flat);
  const auto degrees = [&](double x) { return srs_.to_degrees({x, 0}).x; };

  double x = steep.west.x;
  if (!steep.vertical()) {
    const double west = side_if_spanned(flat, steep.west) ? steep.west.x : flat.west.x;
    const double east = side_if_spanned(flat, steep.east) ? steep.east.x : flat.east.x;
    const LatitudeFunction steep_graph = graph(steep);
    const auto gap = [&](double at) {
      return flat_graph.latitude_at(degrees(at)) - steep_graph.latitude_at(degrees(at));
    };
    x = find_root(gap, west, east < west ? east + 2 * half_turn() : east, 5e-14);
    if (x > half_turn()) x = std::min(x - 2 * half_turn(), east);
  }
  const Box limits = box_intersection(bounds(flat), bounds(steep));
  const double y = on_equator(flat) ? 0 : srs_.from_degrees({0, flat_graph.latitude_at(degrees(x))}).y;
  const double short_of_pole = std::nextafter(pole(), 0);
  return {x, std::clamp(std::min(std::max(y, limits.min_y), limits.max_y), -short_of_pole, short_of_pole)};
}

/// The corners of the box round the crossing nearly always decide, which saves exact arithmetic.
int Surface::crossing_side(const Edge& edge, const NodePoint& node_point) {
  const Box& box = node_point.bounds;
  const bool rising = edge.east.y > edge.west.y;
  if (orientation(edge.west, edge.east, {rising ? box.max_x : box.min_x, box.min_y}) > 0) return 1;
  if (orientation(edge.west, edge.east, {rising ? box.min_x : box.max_x, box.max_y}) < 0) return -1;
  return crossing_orientation(*node_point.first, *node_point.second, edge.west, edge.east);
}

}  // namespace hectare::geom
