#include "geom/flat_maps/box_polygons.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/assert.hpp"

namespace hectare::geom {
namespace {

using std::numbers::pi;

/// How far an edge may stray from its parallel.
constexpr double max_bulge_m = 0.45;
/// The widest edge along a parallel, in radians. Up to this, the estimate of its bulge is good to 3%.
constexpr double max_edge_radians = pi / 6;

/// An edge between two points of a parallel, w radians apart, bulges by about this times w^2, in radians.
double bulge_rate(const Srs& srs, double latitude) {
  return std::fabs(std::sin(2 * srs.to_radians(latitude))) / 16;
}

/// The greatest width, in radians, of an edge along a parallel.
double edge_width(const Srs& srs, double latitude) {
  const double allowed = max_bulge_m / srs.ellipsoid.radius_m, rate = bulge_rate(srs, latitude);
  return rate * max_edge_radians * max_edge_radians <= allowed ? max_edge_radians : std::sqrt(allowed / rate);
}

/// One longitude of several that divide a box equally. The first and the last are exactly its own.
double dividing_longitude(const Srs& srs, const Box& box, int index, int count) {
  if (index == count) return box.max_x;
  const double x = box.min_x + longitude_span(srs, box) * index / count;
  return x > srs.half_turn ? x - 2 * srs.half_turn : x;
}

/// The north or south side of a box, from west to east. At a pole it is one point.
Line parallel_side(const Srs& srs, const Box& box, double latitude) {
  if (2 * std::fabs(latitude) == srs.half_turn) return {{box.min_x, latitude}};
  // Boxes that adjoin get the same vertices on their shared side. The two sides of a very low box get the
  // same longitudes instead, or they could cross.
  const bool very_low = srs.to_radians(box.max_y - box.min_y) * srs.ellipsoid.radius_m < 2 * max_bulge_m;
  const double width =
      very_low ? std::min(edge_width(srs, box.min_y), edge_width(srs, box.max_y)) : edge_width(srs, latitude);
  const int edges =
      std::max(1, static_cast<int>(std::ceil(srs.to_radians(longitude_span(srs, box)) / width)));
  Line side;
  for (int i = 0; i <= edges; ++i) side.push_back({dividing_longitude(srs, box, i, edges), latitude});
  return side;
}

/// Whether the sides along meridians need a vertex on the equator: from pole to pole an edge would be
/// ambiguous.
bool is_tall(const Srs& srs, const Box& box) { return box.max_y - box.min_y > srs.half_turn / 2; }

/// The ring of a box that does not go all the way round.
Line outline(const Srs& srs, const Box& box) {
  Line ring = parallel_side(srs, box, box.min_y);
  const Line north = parallel_side(srs, box, box.max_y);
  if (is_tall(srs, box)) ring.push_back({box.max_x, 0});
  ring.insert(ring.end(), north.rbegin(), north.rend());
  if (is_tall(srs, box)) ring.push_back({box.min_x, 0});
  ring.push_back(ring.front());
  return ring;
}

/// A polar cap, or a band of latitudes on one side of the equator, which is a cap with a hole.
Polygon cap_or_band(const Srs& srs, const Box& box) {
  Line south = parallel_side(srs, box, box.min_y), north = parallel_side(srs, box, box.max_y);
  south.back() = south.front();
  north.back() = north.front();
  std::ranges::reverse(north);
  Polygon rings = box.min_y > 0 ? Polygon{south, north} : Polygon{north, south};
  if (rings.back().size() == 1) rings.pop_back();
  return rings;
}

}  // namespace

std::vector<Polygon> box_polygons(const Srs& srs, const Box& box) {
  const double turns = longitude_span(srs, box) / (2 * srs.half_turn);
  HECTARE_ASSERT(srs.geographic && turns > 0 && box.min_y < box.max_y);
  const double south = std::sin(srs.to_radians(box.min_y)), north = std::sin(srs.to_radians(box.max_y));
  if (turns < 1 && turns * (north - south) / 2 < max_ring_fraction) return {{outline(srs, box)}};
  if (turns == 1 && std::min(1 - south, 1 + north) / 2 < max_ring_fraction) return {cap_or_band(srs, box)};
  const int count = static_cast<int>(std::ceil(3 * turns));
  std::vector<Polygon> parts;
  for (int i = 0; i < count; ++i) {
    const double west = dividing_longitude(srs, box, i, count),
                 east = dividing_longitude(srs, box, i + 1, count);
    parts.push_back({outline(srs, {west, box.min_y, east, box.max_y})});
  }
  return parts;
}

Line box_line(const Srs& srs, const Box& box) {
  if (box.min_y == box.max_y) return parallel_side(srs, box, box.min_y);
  if (is_tall(srs, box)) return {{box.min_x, box.min_y}, {box.min_x, 0}, {box.min_x, box.max_y}};
  return {{box.min_x, box.min_y}, {box.min_x, box.max_y}};
}

int edges_along_map_line(const Srs& srs, Point from, Point to) {
  // The greatest bulge at any latitude. It falls with the square of the number of edges.
  const double east = srs.to_radians(std::fabs(to.x - from.x)),
               north = srs.to_radians(std::fabs(to.y - from.y));
  const double bulge_m = srs.ellipsoid.radius_m * east * (east / 2 + 2 * north) / 8;
  return std::max(1, static_cast<int>(std::ceil(std::sqrt(bulge_m / max_bulge_m))));
}

Box with_room_for_bulge(const Srs& srs, Box box) {
  const auto bulge = [&](double latitude) {
    const double width = std::min(srs.to_radians(longitude_span(srs, box)), edge_width(srs, latitude));
    // A tenth more covers the error of the estimate. The last term, 10 micrometres, keeps the two sides of a
    // box without height apart.
    return 1.1 * bulge_rate(srs, latitude) * width * width * srs.half_turn / pi + 1e-10;
  };
  if (box.min_y > 0) box.min_y -= bulge(box.min_y);
  if (box.max_y < 0) box.max_y += bulge(box.max_y);
  return box;
}

}  // namespace hectare::geom
