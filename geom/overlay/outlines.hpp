// The last step of an overlay: chosen faces become polygons, and chosen edges lines.
#pragma once

#include <cstdint>
#include <vector>

#include "geom/overlay/faces.hpp"

namespace hectare::geom::overlay {

/// Valid polygons, shells anticlockwise and holes clockwise, that cover the faces marked in `chosen`.
/// Throws `out_of_range` for one that covers so much of an ellipsoid that no ring has it on its smaller side.
std::vector<Polygon> trace_polygons(const Network& network, const Faces& faces,
                                    const std::vector<bool>& chosen);

/// The edges, joined up again as far as they follow one another in a path, without the cuts between.
std::vector<Line> trace_lines(const Network& network, const std::vector<Edge>& edges);

}  // namespace hectare::geom::overlay
