// The closest points of two geometries. The search is the one that ST_Distance makes, so they always agree
// with it.
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>
#include <hectare/relations.hpp>

#include "base/os/floating_point.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/segment.hpp"
#include "geom/relate/facet_distance.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom {
namespace {

/// A point that both geometries hold, if there is one.
std::optional<Point> shared_point(GeometryView a, GeometryView b) {
  if (!holds(Relation::intersects, a, b)) return std::nullopt;
  if (a.type() == GeometryType::point) return Node(a).point();
  if (b.type() == GeometryType::point) return Node(b).point();
  const std::vector<Point> shared = coordinates(intersection(a, b));
  // It can be empty if a polygon has no area. The search among the edges then finds where they meet.
  return shared.empty() ? std::nullopt : std::optional(shared.front());
}

/// A point of each geometry; none if either is empty.
std::optional<std::pair<Point, Point>> closest_points(GeometryView a, GeometryView b,
                                                      std::string_view operation) {
  const base::DefaultFloatingPoint arithmetic;
  const Srs& srs = common_srs(a.srid(), b.srid(), operation);
  if (a.empty() || b.empty()) return std::nullopt;
  if (const std::optional<Point> shared = shared_point(a, b)) return std::pair{*shared, *shared};
  const Surface surface(srs);
  IndexedGeometry first, second;
  first.assign(a, surface);
  second.assign(b, surface);
  FacetDistance search;
  require_finite(search.measure(first, second, Metric(surface), std::nullopt), operation);
  const auto& [vertex, edge, vertex_is_first] = search.nearest();
  const Point on_edge =
      edge.west == edge.east ? edge.west : closest_on_segment(srs, vertex, edge.west, edge.east);
  return vertex_is_first ? std::pair{vertex, on_edge} : std::pair{on_edge, vertex};
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry closest_point(GeometryView a, GeometryView b) {
  const auto points = geom::closest_points(a, b, "ST_ClosestPoint");
  return points ? geom::point_geometry(points->first, a.srid()) : geom::empty_geometry(a.srid());
}

Geometry shortest_line(GeometryView a, GeometryView b) {
  const auto points = geom::closest_points(a, b, "ST_ShortestLine");
  return points ? Geometry::line_string({points->first, points->second}, a.srid())
                : geom::empty_geometry(a.srid());
}

}  // namespace hectare
