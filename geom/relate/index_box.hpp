#pragma once

#include <optional>

#include <hectare/geometry.hpp>

namespace hectare::geom {

/// The R-tree key of a geometry, or nothing for an empty one. It covers the geometry but need not be tight.
/// Always min <= max: a geographic box that crosses the antimeridian extends past it (170 to 190), and query
/// windows are repeated one turn east to match. An unknown SRID is treated as planar, so this throws only
/// `interrupted`. The result is stored, so it is part of the file format.
std::optional<Box> index_box(GeometryView geometry);

}  // namespace hectare::geom
