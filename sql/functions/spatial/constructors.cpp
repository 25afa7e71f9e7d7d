// Geometry from numbers and from other geometries.
#include <algorithm>
#include <vector>

#include <hectare/operations.hpp>

#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {
namespace {

using enum GeometryType;

Value make_point(const Call& call) {
  return naming_function(
      call, [&] { return Geometry::point(real_arg(call, 0), real_arg(call, 1), srid_arg(call, 2)); });
}

/// All the arguments, which must share an SRID.
std::vector<Geometry> geometry_args(const Call& call) {
  std::vector<Geometry> all = geometries_to_join(call);
  for (const Geometry& each : all) {
    if (each.srid() != all[0].srid()) geom::common_srs(all[0].srid(), each.srid(), call.name);
  }
  return all;
}

bool all_are(GeometryType type, const std::vector<Geometry>& geometries) {
  return std::all_of(geometries.begin(), geometries.end(),
                     [&](GeometryView each) { return each.type() == type; });
}

Value make_line_string(const Call& call) {
  const std::vector<Geometry> points = geometry_args(call);
  if (points.size() < 2 || !all_are(point, points)) return {};
  geom::Line line;
  for (const Geometry& each : points) line.push_back(geom::Node(each).point());
  return Geometry::line_string(line, points[0].srid());
}

Value make_polygon(const Call& call) {
  const std::vector<Geometry> lines = geometry_args(call);
  if (!all_are(line_string, lines)) return {};
  geom::Polygon all;
  for (const Geometry& line : lines) {
    const geom::Line& ring = all.emplace_back(coordinates(line));
    if (ring.size() < 4 || ring.front() != ring.back()) return {};
  }
  return Geometry::polygon(all, lines[0].srid());
}

template <GeometryType Kind>
Value make_collection(const Call& call) {
  const std::vector<Geometry> all = geometry_args(call);
  if (Kind != collection && !all_are(geom::single_of(Kind), all)) return {};
  return Geometry::collection(Kind, all);
}

constexpr Function spatial_constructor_rows[] = {
    {"Point", "", 2, 2, Type::geometry, "x, y", "A point in SRID 0.", unless_null<make_point>},
    {"ST_Point", "", 2, 3, Type::geometry, "x, y [, srid]",
     "A point; longitude comes first in every geographic system.", unless_null<make_point>},
    {"ST_MakePoint", "", 2, 2, Type::geometry, "x, y", "A point in SRID 0, under PostGIS's name.",
     unless_null<make_point>},
    {"LineString", "ST_LineString", 1, any_arity, Type::geometry, "point, ...",
     "A line; NULL unless given two or more points.", unless_null<make_line_string>},
    {"Polygon", "ST_Polygon", 1, any_arity, Type::geometry, "shell [, hole, ...]",
     "A polygon; NULL unless each argument is a closed line of four or more points.",
     unless_null<make_polygon>},
    {"MultiPoint", "ST_MultiPoint", 1, any_arity, Type::geometry, "point, ...",
     "A multi point; NULL unless given points.", unless_null<make_collection<multi_point>>},
    {"MultiLineString", "ST_MultiLineString", 1, any_arity, Type::geometry, "line, ...",
     "A multi line; NULL unless given lines.", unless_null<make_collection<multi_line_string>>},
    {"MultiPolygon", "ST_MultiPolygon", 1, any_arity, Type::geometry, "polygon, ...",
     "A multi polygon; NULL unless given polygons.", unless_null<make_collection<multi_polygon>>},
    {"GeometryCollection", "ST_GeometryCollection GeomCollection", 0, any_arity, Type::geometry, "[g, ...]",
     "A collection of any geometries.", unless_null<make_collection<collection>>},
};

}  // namespace

FunctionGroup constructor_functions() { return {"Geometry constructors", spatial_constructor_rows}; }

}  // namespace hectare::sql
