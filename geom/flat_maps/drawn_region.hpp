// World boxes and bands of latitudes, as files and map clients write them.
//
// Such a ring runs up one side of the map at longitude 180 and down the other at -180. Read with geodesic
// edges it has no area, or stands for its complement, since a ring's interior is its smaller side. So it is
// replaced by polygons that cover what it draws.
#pragma once

#include <optional>

#include <hectare/geometry.hpp>

#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// The geometry with each such polygon replaced; none if there is none, which takes one pass over the
/// vertices.
///
/// The shell's wide edges get the vertices that keep them within a metre of their lines on the map. Its short
/// edges and its holes stay geodesics, so that a coast still matches the land beside it, and a detailed
/// Antarctica is left alone. A region of about a hemisphere or more comes in parts that share meridians, and
/// the result is then a collection.
std::optional<Geometry> drawn_region(GeometryView geometry);

/// The fraction of the globe that a ring of short edges encloses on the map, from its area in a cylindrical
/// equal-area projection.
double drawn_fraction(const Srs& srs, PointSpan ring);

}  // namespace hectare::geom
