// Valid polygons on the grid of whole numbers, by snap rounding (Hobby, "Practical segment intersection with
// finite precision output", 1999).
//
// Rounding and simplifying a polygon can make its edges cross. An overlay would repair it, but put the new
// vertices between grid points, and rounding those can make edges cross again. Snap rounding ends that: the
// unit square round each vertex and each crossing is a hot pixel, and every edge is bent through the centres
// of the hot pixels that it passes. The bent edges meet only at grid points, so an overlay of them adds no
// vertex off the grid. All arithmetic here is exact.
#pragma once

#include <cmath>
#include <vector>

#include "geom/values/parts.hpp"

namespace hectare::geom::tiles {

/// The greatest magnitude of a coordinate in a tile. Any difference of two then fits in 32 bits.
inline constexpr double max_tile_coordinate = (1 << 30) - 1;

/// The nearest grid point. Halves go up, as the sides of hot pixels require.
inline Point round_to_grid(Point point) { return {std::floor(point.x + 0.5), std::floor(point.y + 0.5)}; }

/// The sign of the area of a ring of grid points, by the shoelace formula.
int grid_area_sign(PointSpan ring);

/// The region in which the rings' winding numbers do not sum to zero. Shells have a positive area and holes a
/// negative one. The rings must be closed, on the grid, and free of repeated vertices. Throws `too_large` if
/// they cross too often.
std::vector<Polygon> polygons_on_grid(std::vector<Line> rings);

}  // namespace hectare::geom::tiles
