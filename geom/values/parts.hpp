// A geometry decoded into plain vectors, for algorithms that rearrange it. To only read, use walk.hpp.
#pragma once

#include <vector>

#include "geom/values/walk.hpp"

namespace hectare::geom {

/// The points of a line, or of a ring with its first repeated last.
using Line = std::vector<Point>;
/// The shell, then the holes.
using Polygon = std::vector<Line>;

/// The members of a geometry by dimension, with all collections flattened.
struct Parts {
  std::vector<Point> points;
  std::vector<Line> lines;
  std::vector<Polygon> polygons;
};

Line decode(PointSpan points);
Polygon decode(Rings rings);
Parts decode(Node node);

/// Writes the parts as the simplest type that holds them: a single one, a multi type, or a collection of
/// points, lines and polygons in that order. Throws as Writer does.
Geometry encode(const Parts& parts, Srid srid);
/// Writes the parts as a given type, which must be able to hold them.
Geometry encode(const Parts& parts, Srid srid, GeometryType type);

}  // namespace hectare::geom
