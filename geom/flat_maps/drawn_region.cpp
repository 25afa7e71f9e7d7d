#include "geom/flat_maps/drawn_region.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "geom/flat_maps/box_polygons.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/values/box.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom {
namespace {

/// -1 on the west side of the map, 1 on the east side, else 0. It allows for a longitude stored as a float.
int map_side(const Srs& srs, double longitude) {
  if (std::fabs(longitude) < srs.half_turn * (1 - 1e-7)) return 0;
  return longitude < 0 ? -1 : 1;
}

bool is_pole(const Srs& srs, Point point) { return 2 * std::fabs(point.y) == srs.half_turn; }

/// Whether a ring runs along both sides of the map at the same latitudes. One that only crosses the
/// antimeridian does not, even if it has a vertex on each side there.
bool spans_the_map(const Srs& srs, PointSpan ring) {
  Box west = empty_box, east = empty_box;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const int side = map_side(srs, ring[i].x);
    if (side == 0 || side != map_side(srs, ring[i - 1].x)) continue;
    Box& edges = side < 0 ? west : east;
    edges = box_union(edges, box_between(ring[i - 1], ring[i]));
  }
  return std::max(west.min_y, east.min_y) < std::min(west.max_y, east.max_y);
}

/// Whether an edge is so wide that it was meant as a straight line of the map, like the side of a box, and
/// not as a piece of a detailed outline: a degree along a parallel, or 15 degrees otherwise.
bool is_wide(const Srs& srs, Point from, Point to) {
  if (is_pole(srs, from) && from.y == to.y) return false;
  const double degrees = std::fabs(to.x - from.x) * 180 / srs.half_turn;
  return degrees >= (from.y == to.y ? 1 : 15);
}

bool has_wide_edge(const Srs& srs, const Line& ring) {
  return std::ranges::adjacent_find(ring, [&](Point a, Point b) { return is_wide(srs, a, b); }) != ring.end();
}

int edges_drawn_for(const Srs& srs, Point from, Point to) {
  return is_wide(srs, from, to) ? edges_along_map_line(srs, from, to) : 1;
}

/// Throws `too_large` if dividing the wide edges of the rings that span the map would give more points than a
/// geometry may have. One edge can take thousands.
void check_drawn_size(const Srs& srs, const std::vector<Polygon>& polygons) {
  std::size_t points = 0;
  for (const Polygon& polygon : polygons) {
    const Line& shell = polygon.front();
    // A box is drawn by `box_polygons`, with fewer.
    if (shell.size() <= 5 || !spans_the_map(srs, shell)) continue;
    for (std::size_t i = 1; i < shell.size(); ++i) {
      points += static_cast<std::size_t>(edges_drawn_for(srs, shell[i - 1], shell[i]));
    }
  }
  if (points <= max_points) return;
  throw Error(
      ErrorCode::too_large,
      "A polygon that spans the map from -180 to 180 would need more than the " + std::to_string(max_points) +
          " points that a geometry may have, for its wide edges to follow their lines on the map; cut it "
          "along a meridian");
}

Line with_wide_edges_divided(const Srs& srs, const Line& ring) {
  Line result{ring.front()};
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const Point from = ring[i - 1], to = ring[i];
    const int edges = edges_drawn_for(srs, from, to);
    for (int edge = 1; edge < edges; ++edge) {
      result.push_back({from.x + (to.x - from.x) * edge / edges, from.y + (to.y - from.y) * edge / edges});
    }
    result.push_back(to);
  }
  return result;
}

bool is_rectangle(const Line& ring, const Box& box) {
  const auto leaves_sides = [&](Point a, Point b) {
    return !(a.x == b.x && (a.x == box.min_x || a.x == box.max_x)) &&
           !(a.y == b.y && (a.y == box.min_y || a.y == box.max_y));
  };
  return std::ranges::adjacent_find(ring, leaves_sides) == ring.end() && planar_ring_area(ring) != 0;
}

/// A ring of the map as one of the globe, where a pole is one vertex and no edge may join the two poles.
Line on_globe(const Srs& srs, const Line& ring) {
  Line result{ring.front()};
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const Point from = ring[i - 1], to = ring[i];
    if (is_pole(srs, from) && to.y == -from.y) result.push_back({from.x, 0});
    if (!is_pole(srs, from) || to.y != from.y) result.push_back(to);
  }
  result.back() = result.front();
  return result;
}

/// The region inside a ring of the map, cut along two meridians so that no part exceeds a third of the globe.
std::vector<Polygon> in_thirds(const Srs& srs, const Line& ring) {
  const Geometry drawn = Geometry::polygon({ring});
  const double half = srs.half_turn, meridians[] = {-half, -half / 3, half / 3, half};
  std::vector<Polygon> parts;
  for (std::size_t i = 0; i < 3; ++i) {
    const Geometry strip = make_envelope({meridians[i], -half, meridians[i + 1], half});
    for (Polygon& part : decode(intersection(drawn, strip)).polygons) parts.push_back(std::move(part));
  }
  return parts;
}

/// The polygons for a shell that spans the map; none if its geodesics already enclose what it draws.
std::optional<std::vector<Polygon>> drawn_shell(const Srs& srs, Line shell) {
  Box box = empty_box;
  for (Point& point : shell) {
    if (const int side = map_side(srs, point.x); side != 0) point.x = side * srs.half_turn;
    box = box_union(box, box_at(point));
  }
  const Line divided = with_wide_edges_divided(srs, shell);
  const bool too_large = drawn_fraction(srs, divided) >= max_ring_fraction;
  if (!too_large && !has_wide_edge(srs, shell)) return std::nullopt;
  if (is_rectangle(shell, box)) return box_polygons(srs, box);
  // A band that holds the equator is on the smaller side of neither of its borders, so it too comes in parts.
  const bool in_parts = too_large || (box.min_y < 0 && box.max_y > 0);
  std::vector<Polygon> parts = in_parts ? in_thirds(srs, divided) : std::vector<Polygon>{{divided}};
  for (Polygon& part : parts) {
    for (Line& ring : part) ring = on_globe(srs, ring);
    std::erase_if(part, [](const Line& ring) { return ring.size() < 4; });
  }
  std::erase(parts, Polygon());
  return parts;
}

std::optional<std::vector<Polygon>> drawn_polygon(const Srs& srs, const Polygon& polygon, Srid srid) {
  base::check_interruption();
  if (!spans_the_map(srs, polygon.front())) return std::nullopt;
  std::optional<std::vector<Polygon>> parts = drawn_shell(srs, polygon.front());
  if (!parts || polygon.size() == 1) return parts;
  Parts holes;
  for (auto hole = polygon.begin() + 1; hole != polygon.end(); ++hole) {
    const std::vector<Polygon> region =
        drawn_polygon(srs, {*hole}, srid).value_or(std::vector<Polygon>{{*hole}});
    holes.polygons.insert(holes.polygons.end(), region.begin(), region.end());
  }
  const Geometry removed = encode(holes, srid, GeometryType::collection);
  std::vector<Polygon> rest;
  for (const Polygon& part : *parts) {
    for (Polygon& piece : decode(difference(Geometry::polygon(part, srid), removed)).polygons) {
      rest.push_back(std::move(piece));
    }
  }
  return rest;
}

}  // namespace

double drawn_fraction(const Srs& srs, PointSpan ring) {
  Line projected(ring.size());
  for (std::size_t i = 0; i < ring.size(); ++i)
    projected[i] = {ring[i].x / srs.half_turn, std::sin(ring[i].y / srs.half_turn * std::numbers::pi)};
  return std::fabs(planar_ring_area(projected).to_double()) / 4;
}

std::optional<Geometry> drawn_region(GeometryView geometry) {
  if (geometry.type() == GeometryType::point) return std::nullopt;
  const Srs* srs = find_srs(geometry.srid());
  if (srs == nullptr || !srs->geographic) return std::nullopt;
  const auto ignore = [](auto) {};
  if (walk(geometry, ignore, ignore, [&](Rings rings) { return !spans_the_map(*srs, rings.front()); })) {
    return std::nullopt;
  }
  Parts parts = decode(geometry);
  check_drawn_size(*srs, parts.polygons);
  GeometryType type = geometry.type();
  bool changed = false;
  std::vector<Polygon> given;
  given.swap(parts.polygons);
  for (Polygon& polygon : given) {
    const std::optional<std::vector<Polygon>> drawn = drawn_polygon(*srs, polygon, geometry.srid());
    if (!drawn) {
      parts.polygons.push_back(std::move(polygon));
      continue;
    }
    changed = true;
    if (drawn->size() != 1) type = GeometryType::collection;
    parts.polygons.insert(parts.polygons.end(), drawn->begin(), drawn->end());
  }
  return changed ? std::optional(encode(parts, geometry.srid(), type)) : std::nullopt;
}

}  // namespace hectare::geom
