// Makes polygons of a Shapefile's rings, which come in any order and do not say whose holes they are.
#pragma once

#include <vector>

#include "geom/values/writer.hpp"

namespace hectare::io {

/// Writes a polygon, or a multipolygon if there are several shells. The rings are closed, and keep their
/// order and direction. Clockwise rings are shells where the file follows that rule; where it does not,
/// a ring is a hole if it lies wholly inside a shell.
void write_rings(const std::vector<geom::PointSpan>& rings, geom::Writer& writer);

}  // namespace hectare::io
