// The last step of an overlay: builds polygons from the selected faces, and lines from the selected edges.
#pragma once

#include <cstdint>
#include <vector>

#include "geom/overlay/area.hpp"
#include "geom/overlay/planar_graph.hpp"

namespace hectare::geom::overlay {

/// One area for each connected region of the faces marked in `chosen`. Its rings have it on their left, and
/// make a valid polygon with the shell first, unless it `is_complement`.
std::vector<Area> build_areas(const PlanarGraph& graph, const std::vector<bool>& chosen);

/// Merges edges that follow one another in an input path into lines, leaving out the nodes added between
/// them.
std::vector<Line> build_lines(const Noder& noder, const std::vector<NodedEdge>& edges);

}  // namespace hectare::geom::overlay
