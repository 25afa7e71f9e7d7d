// OGC validity, with the reason and the place of a fault.
//
// Polygons are checked in three steps. The rings are noded without any tolerance on the plane, which finds
// crossings and overlaps. The nodes where rings touch are then examined, and last the nesting of the rings
// (ring_nesting.hpp).
//
// A shape that a map has cut along the antimeridian is judged as if it were joined: there, and only there,
// two rings may run along one edge, provided that the shape is on both sides of it.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom {

struct Invalidity {
  std::string_view reason;  ///< In the words of GEOS and PostGIS.
  Point place;
};

/// Of polygons taken together as one multi polygon.
std::optional<Invalidity> find_invalidity(std::span<const Polygon> polygons, const Srs& srs);

}  // namespace hectare::geom
