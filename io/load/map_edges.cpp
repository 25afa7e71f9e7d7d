#include "io/load/map_edges.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include <hectare/operations.hpp>

#include "geom/flat_maps/box_polygons.hpp"
#include "geom/flat_maps/drawn_region.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/rewrite.hpp"
#include "geom/values/limits.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// A tenth under the metre that is promised, which covers the error of the sphere and of sampling.
constexpr double densify_tolerance_m = 0.9;
/// It ends the bisection of an edge that crosses a cut in a projection, where no pieces are ever close.
constexpr int max_bisections = 20;

bool is_along_pole(const geom::Srs& srs, Point a, Point b) {
  return a.y == b.y && 2 * std::fabs(a.y) == srs.half_turn;
}

}  // namespace

bool MapEdges::may_deviate(Point a, Point b, double metres) const {
  const double width = std::fabs(b.x - a.x);
  const double length = width + std::fabs(b.y - a.y);
  if (to_globe_ != nullptr) {
    // A straight line of a projection is taken to curve no more tightly than a circle of this radius.
    constexpr double least_radius_m = 200'000;
    return length * length * metres_per_unit_ * metres_per_unit_ > 8 * least_radius_m * metres;
  }
  // The geodesic curvature of a line on the map is at most twice its change of longitude over its length.
  const double unit = std::numbers::pi / globe_.half_turn;
  return width * length * unit * unit * globe_.ellipsoid.radius_m > 4 * metres;
}

double MapEdges::edge_deviation(Point a, Point b) const {
  if (std::tie(b.x, b.y) < std::tie(a.x, a.y)) std::swap(a, b);
  const auto normal_at = [&](Point point) {
    return geom::surface_normal(globe_.to_degrees(to_globe_ != nullptr ? (*to_globe_)(point) : point));
  };
  // The geodesic is the great circle round `pole`, and a point's distance from it follows from their dot
  // product.
  const geom::Vector3 start = normal_at(a);
  const geom::Vector3 pole = start.cross(normal_at(b));
  const double size = pole.size();
  double sine = 0;
  // The middle alone would miss an edge that crosses its geodesic there, as one across the equator does.
  for (const double t : {0.21, 0.5, 0.79}) {
    const geom::Vector3 on_map = normal_at({a.x + (b.x - a.x) * t, a.y + (b.y - a.y) * t});
    sine = std::max(sine, size > 1e-9 ? std::fabs(pole.dot(on_map)) / size : (on_map - start).size());
  }
  return std::asin(std::min(sine, 1.0)) * globe_.ellipsoid.radius_m;
}

MapEdges::Deviation MapEdges::deviation(GeometryView geometry) const {
  Deviation found;
  geom::walk_spans(geometry, [&](geom::PointSpan path) {
    for (std::size_t i = 1; i < path.size(); ++i) {
      const Point a = path[i - 1];
      const Point b = path[i];
      if (!may_deviate(a, b, reported_deviation_m)) continue;
      if (to_globe_ == nullptr && std::fabs(b.x - a.x) > globe_.half_turn) {
        found.short_way |= !is_along_pole(globe_, a, b);
      } else if (const double metres = edge_deviation(a, b); metres > reported_deviation_m) {
        found.metres = std::max(found.metres, metres);
      }
    }
  });
  return found;
}

bool MapEdges::needs_bisecting(Point a, Point b) const {
  if (to_globe_ == nullptr) {
    if (is_along_pole(globe_, a, b)) return false;
    // However straight it is, a geodesic goes the short way, and between antipodes it may go any way.
    if (std::max(std::fabs(b.x - a.x), std::fabs(b.y - a.y)) > globe_.half_turn / 2) return true;
  }
  return may_deviate(a, b, densify_tolerance_m) && edge_deviation(a, b) > densify_tolerance_m;
}

void MapEdges::bisect(Point a, Point b, int depth, geom::Line& out) const {
  if (depth == max_bisections || !needs_bisecting(a, b)) return;
  if (out.size() > geom::max_geometry_bytes / geom::point_bytes) {
    throw Error(ErrorCode::too_large, "with --edges straight the geometry would take over " +
                                          format_bytes(geom::max_geometry_bytes));
  }
  const Point middle{a.x / 2 + b.x / 2, a.y / 2 + b.y / 2};
  bisect(a, middle, depth + 1, out);
  out.push_back(middle);
  bisect(middle, b, depth + 1, out);
}

std::optional<Geometry> MapEdges::densified(GeometryView geometry) const {
  const bool close_enough = geom::walk_spans(geometry, [&](geom::PointSpan path) {
    for (std::size_t i = 1; i < path.size(); ++i) {
      if (needs_bisecting(path[i - 1], path[i])) return false;
    }
    return true;
  });
  if (close_enough) return {};
  const auto densify = [&](geom::PointSpan path, geom::PathRole) {
    geom::Line line{path.front()};
    for (std::size_t i = 1; i < path.size(); ++i) {
      bisect(path[i - 1], path[i], 0, line);
      line.push_back(path[i]);
    }
    return line;
  };
  return geom::rewrite_paths(geometry, geom::EmptyMembers::keep, densify);
}

bool covers_hemisphere(const geom::Srs& globe, GeometryView geometry) {
  const Box box = geom::vertex_box(geometry);
  if (!(box.max_x - box.min_x > 2 * globe.half_turn * geom::max_ring_fraction)) return false;
  const auto is_smaller = [&](geom::Rings rings) {
    return geom::drawn_fraction(globe, rings.front()) < geom::max_ring_fraction;
  };
  return !geom::walk(geometry, [](Point) {}, [](geom::PointSpan) {}, is_smaller);
}

Geometry split_hemispheres(const geom::Srs& globe, GeometryView geometry) {
  geom::Parts parts = geom::decode(geom::Node(geometry));
  std::vector<geom::Polygon> polygons;
  for (geom::Polygon& polygon : parts.polygons) {
    if (geom::drawn_fraction(globe, polygon[0]) < geom::max_ring_fraction) {
      polygons.push_back(std::move(polygon));
      continue;
    }
    // Strips a third of a turn wide, over all the longitudes that a file may have before they are wrapped.
    const Geometry planar = Geometry::polygon(polygon);
    const double third = 2 * globe.half_turn / 3;
    for (int strip = -3; strip <= 3; ++strip) {
      const double west = (strip - 0.5) * third;
      const double east = (strip + 0.5) * third;
      const double top = globe.half_turn;
      const Geometry window =
          Geometry::polygon({{{west, -top}, {east, -top}, {east, top}, {west, top}, {west, -top}}});
      const Geometry clipped = intersection(planar, window);
      for (geom::Polygon& piece : geom::decode(geom::Node(clipped)).polygons)
        polygons.push_back(std::move(piece));
    }
  }
  parts.polygons = std::move(polygons);
  // The pieces share edges, which the members of a multipolygon may not. A cut may run from pole to pole.
  const Geometry pieces = geom::encode(parts, geometry.srid(), GeometryType::collection);
  return MapEdges(globe).densified(pieces).value_or(pieces);
}

}  // namespace hectare::io
