// Clipping to a box, in plain floating point. It is meant for results that are then rounded to a grid.
#pragma once

#include <vector>

#include "geom/values/parts.hpp"

namespace hectare::geom::tiles {

/// The Sutherland-Hodgman algorithm. The result has the ring's winding number at every point inside the box,
/// but may run back over itself along the sides. It is empty if the ring stays beyond one side.
Line clip_ring_to_box(Line ring, const Box& box);

/// The stretches of a line that lie in the box.
std::vector<Line> clip_line_to_box(Line line, const Box& box);

}  // namespace hectare::geom::tiles
