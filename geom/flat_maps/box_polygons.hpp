// A box of longitudes and latitudes as geometry, the way a map draws it.
//
// The north and south sides of such a box are parallels, but edges are geodesics, which bulge towards the
// nearer pole. So those sides get the vertices that keep them within half a metre of their parallels.
#pragma once

#include <vector>

#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom {

/// The largest fraction of the globe for one ring. Its interior is its smaller side, so it must be under
/// half.
inline constexpr double max_ring_fraction = 0.49;

/// How far a box reaches east from min_x, in the system's unit: from 0 to a full turn.
inline double longitude_span(const Srs& srs, const Box& box) {
  return box.max_x - box.min_x + (box.min_x > box.max_x ? 2 * srs.half_turn : 0);
}

/// The polygons, wound counter-clockwise, of a geographic box that has both width and height. There is one,
/// unless the box is about a hemisphere or more, or goes round the globe on both sides of the equator. It
/// then comes in parts that share meridians, which together are valid as a collection but not as a multi
/// polygon.
std::vector<Polygon> box_polygons(const Srs& srs, const Box& box);

/// The line of a geographic box that has only width or only height.
Line box_line(const Srs& srs, const Box& box);

/// Into how many equal edges a straight line of the map must be divided for them to stay as close to it.
int edges_along_map_line(const Srs& srs, Point from, Point to);

/// The box with its side nearer the equator moved out by that side's bulge, so that `box_polygons` of the
/// result covers all of the given box.
Box with_room_for_bulge(const Srs& srs, Box box);

}  // namespace hectare::geom
