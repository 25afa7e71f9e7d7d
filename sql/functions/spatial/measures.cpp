// Numbers that are measured on geometries. For distances see relations.cpp.
#include <optional>

#include <hectare/operations.hpp>

#include "geom/srs/coordinates.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial/bodies.hpp"

namespace hectare::sql {
namespace {

/// A length in the unit that the argument at `index` names, if there is one.
Value measured(const Call& call, std::size_t index, Srid srid, double length) {
  return geom::require_finite(in_named_unit(call, index, srid, length), call.name);
}

Value length_of(const Call& call) {
  const GeometryArg geometry = subject(call);
  const auto ignore = [](auto) {};
  const bool has_line = !geom::walk(geometry, ignore, [](geom::PointSpan) { return false; }, ignore);
  return has_line ? measured(call, 1, geometry.srid(), length(geometry)) : Value();
}

Value perimeter_of(const Call& call) {
  const GeometryArg geometry = subject(call);
  return measured(call, 1, geometry.srid(), perimeter(geometry));
}

template <double Box::* Side>
Value box_side(const Call& call) {
  const std::optional<Box> box = bounding_box(subject(call));
  return box ? Value((*box).*Side) : Value();
}

Value azimuth_of(const Call& call) {
  const auto [from, to] = pair_of(call);
  const std::optional<double> radians = azimuth(from, to);
  return radians ? Value(*radians) : Value();
}

template <auto Distance>
Value dissimilarity(const Call& call) {
  const auto [a, b] = pair_of(call);
  const std::optional<double> found = Distance(a, b);
  return found ? measured(call, 2, a.srid(), *found) : Value();
}

constexpr Function measure_rows[] = {
    {"ST_Length", "GLength ST_GLength", 1, 2, Type::real, "g [, unit]",
     "The length of the lines in it; NULL if it has none. In metres on an ellipsoid, unless a unit such as "
     "'foot' is named.",
     unless_null<length_of>},
    {"ST_Perimeter", "", 1, 2, Type::real, "g [, unit]",
     "The length of the rings of its polygons, in the units of ST_Length; 0 if it has none.",
     unless_null<perimeter_of>},
    {"ST_Area", "Area", 1, 1, Type::real, "g",
     "The area of the polygons in it; 0 if it has none. In square metres on an ellipsoid.", of_one<area>},
    {"ST_XMin", "", 1, 1, Type::real, "g",
     "The west side of its bounding box. X is longitude here, whatever the axis order. Across the "
     "antimeridian it exceeds ST_XMax.",
     unless_null<box_side<&Box::min_x>>},
    {"ST_XMax", "", 1, 1, Type::real, "g", "The east side of its bounding box: a longitude on an ellipsoid.",
     unless_null<box_side<&Box::max_x>>},
    {"ST_YMin", "", 1, 1, Type::real, "g", "The south side of its bounding box: a latitude on an ellipsoid.",
     unless_null<box_side<&Box::min_y>>},
    {"ST_YMax", "", 1, 1, Type::real, "g", "The north side of its bounding box: a latitude on an ellipsoid.",
     unless_null<box_side<&Box::max_y>>},
    {"ST_Azimuth", "", 2, 2, Type::real, "from, to",
     "The direction from one point to another, in radians clockwise from north; NULL if they coincide.",
     unless_null<azimuth_of>},
    {"ST_FrechetDistance", "", 2, 3, Type::real, "line, line [, unit]",
     "The discrete Frechet distance: the shortest leash with which both lines can be walked, vertex by "
     "vertex.",
     unless_null<dissimilarity<frechet_distance>>},
    {"ST_HausdorffDistance", "", 2, 3, Type::real, "a, b [, unit]",
     "The greatest distance from a vertex of a to the nearest vertex of b. As in MySQL it is not symmetric.",
     unless_null<dissimilarity<hausdorff_distance>>},
};

}  // namespace

FunctionGroup measure_functions() { return {"Geometry measures", measure_rows}; }

}  // namespace hectare::sql
