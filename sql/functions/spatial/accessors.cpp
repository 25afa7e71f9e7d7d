// The parts and properties of a geometry. Asked of a type that has no such part, most answer NULL.
#include <cstdint>
#include <optional>
#include <string>

#include <hectare/operations.hpp>

#include "geom/formats/formats.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/writer.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {
namespace {

using enum GeometryType;
using geom::Node;

Value dimension_of(const Call& call) { return dimension(GeometryArg(call, 0)); }
Value type_of(const Call& call) { return geom::type_name(GeometryArg(call, 0).type()); }
Value is_empty(const Call& call) { return GeometryArg(call, 0).empty(); }
Value vertex_count(const Call& call) { return num_points(GeometryArg(call, 0)); }
Value swapped(const Call& call) { return swap_xy(GeometryArg::known(call, 0)); }

Value srid_of(const Call& call) {
  const GeometryArg geometry(call, 0);
  return call.args.size() == 1 ? Value(geometry.srid()) : with_srid(geometry, srid_arg(call, 1));
}

enum class Axis : std::uint8_t { first, second, longitude, latitude };

/// Reads a coordinate or, given a second argument, replaces it.
template <Axis Which>
Value coordinate(const Call& call) {
  const GeometryArg geometry(call, 0);
  if (geometry.type() != point) refuse_type(call, geometry, "POINT");
  bool stored_second = Which == Axis::latitude;
  if (Which == Axis::first || Which == Axis::second) {
    stored_second = (Which == Axis::first) == latitude_first(call.axis_order, geometry.srid());
  } else if (!geom::srs_of(geometry.srid()).geographic) {
    throw Error(ErrorCode::not_geographic, std::string(call.name) + " needs a geographic system, and SRID " +
                                               std::to_string(geometry.srid()) + " is not one");
  }
  Point place = Node(geometry).point();
  double& chosen = stored_second ? place.y : place.x;
  if (call.args.size() == 1) return chosen;
  chosen = real_arg(call, 1);
  return naming_function(call, [&] { return Geometry::point(place.x, place.y, geometry.srid()); });
}

/// The second argument, which counts from 1, as an index below `size`.
std::optional<std::size_t> index_arg(const Call& call, std::size_t size) {
  const std::int64_t number = integer_arg(call, 1);
  if (number < 1 || static_cast<std::size_t>(number) > size) return std::nullopt;
  return static_cast<std::size_t>(number - 1);
}

template <class Write>
Value part_of(GeometryView whole, const Write& write) {
  return geom::build(whole.srid(), write);
}

Value vertex(GeometryView line, std::size_t index) {
  return part_of(line, [&](geom::Writer& out) { out.point(Node(line).line()[index]); });
}

Value ring(GeometryView area, std::size_t index) {
  return part_of(area, [&](geom::Writer& out) { out.line(Node(area).rings().nth(index)); });
}

/// A body that answers NULL unless the first argument is of the type.
template <GeometryType Wanted, Value (*Body)(const Call&, GeometryView)>
Value only(const Call& call) {
  if (any_null(call)) return {};
  const GeometryArg geometry(call, 0);
  const bool fits = Wanted == collection ? geom::has_members(geometry.type()) : geometry.type() == Wanted;
  return fits ? Body(call, geometry) : Value();
}

Value point_count(const Call&, GeometryView line) { return Node(line).line().size(); }
Value start_point(const Call&, GeometryView line) { return vertex(line, 0); }
Value end_point(const Call&, GeometryView line) { return vertex(line, Node(line).line().size() - 1); }
Value nth_point(const Call& call, GeometryView line) {
  const auto index = index_arg(call, Node(line).line().size());
  return index ? vertex(line, *index) : Value();
}

Value hole_count(const Call&, GeometryView area) { return Node(area).rings().size() - 1; }
Value shell(const Call&, GeometryView area) { return ring(area, 0); }
Value nth_hole(const Call& call, GeometryView area) {
  const auto index = index_arg(call, Node(area).rings().size() - 1);
  return index ? ring(area, *index + 1) : Value();
}

Value member_count(const Call&, GeometryView whole) { return Node(whole).members().size(); }
Value nth_member(const Call& call, GeometryView whole) {
  const auto index = index_arg(call, Node(whole).members().size());
  if (!index) return {};
  return part_of(whole, [&](geom::Writer& out) { out.copy(Node(whole).members().nth(*index)); });
}

Value closed(const Call& call) {
  const GeometryArg lines(call, 0);
  return lines.type() == line_string || lines.type() == multi_line_string ? is_closed(lines) : Value();
}

constexpr Function spatial_accessor_rows[] = {
    {"ST_Dimension", "Dimension", 1, 1, Type::integer, "g",
     "The highest dimension of any member: 0, 1 or 2, and -1 if empty.", unless_null<dimension_of>},
    {"ST_GeometryType", "GeometryType", 1, 1, Type::text, "g", "The name of the type, such as 'POINT'.",
     unless_null<type_of>},
    {"ST_IsEmpty", "IsEmpty", 1, 1, Type::integer, "g", "Whether it holds no point.", unless_null<is_empty>},
    {"ST_SRID", "SRID", 1, 1, Type::integer, "g", "The SRID.", unless_null<srid_of>},
    {"ST_SRID", "SRID ST_SetSRID", 2, 2, Type::geometry, "g, srid",
     "The same coordinates labelled with another SRID. ST_Transform converts them.", unless_null<srid_of>},
    {"ST_SwapXY", "SwapXY", 1, 1, Type::geometry, "g", "With the two coordinates of each point exchanged.",
     unless_null<swapped>},
    {"ST_X", "X", 1, 1, Type::real, "point",
     "The coordinate on the first axis, which in 4326 is latitude unless axis_order is 'long-lat'.",
     unless_null<coordinate<Axis::first>>},
    {"ST_X", "X", 2, 2, Type::geometry, "point, x", "The point with that coordinate replaced.",
     unless_null<coordinate<Axis::first>>},
    {"ST_Y", "Y", 1, 1, Type::real, "point", "The coordinate on the second axis.",
     unless_null<coordinate<Axis::second>>},
    {"ST_Y", "Y", 2, 2, Type::geometry, "point, y", "The point with that coordinate replaced.",
     unless_null<coordinate<Axis::second>>},
    {"ST_Longitude", "Longitude", 1, 1, Type::real, "point", "The longitude of a geographic point.",
     unless_null<coordinate<Axis::longitude>>},
    {"ST_Longitude", "Longitude", 2, 2, Type::geometry, "point, longitude",
     "The point with that coordinate replaced.", unless_null<coordinate<Axis::longitude>>},
    {"ST_Latitude", "Latitude", 1, 1, Type::real, "point", "The latitude of a geographic point.",
     unless_null<coordinate<Axis::latitude>>},
    {"ST_Latitude", "Latitude", 2, 2, Type::geometry, "point, latitude",
     "The point with that coordinate replaced.", unless_null<coordinate<Axis::latitude>>},
    {"ST_NumPoints", "NumPoints", 1, 1, Type::integer, "line", "The number of points in a line.",
     only<line_string, point_count>},
    {"ST_NPoints", "", 1, 1, Type::integer, "g", "The number of vertices in any geometry.",
     unless_null<vertex_count>},
    {"ST_StartPoint", "StartPoint", 1, 1, Type::geometry, "line", "The first point of a line.",
     only<line_string, start_point>},
    {"ST_EndPoint", "EndPoint", 1, 1, Type::geometry, "line", "The last point of a line.",
     only<line_string, end_point>},
    {"ST_PointN", "PointN", 2, 2, Type::geometry, "line, n", "A point of a line, counting from 1.",
     only<line_string, nth_point>},
    {"ST_IsClosed", "IsClosed", 1, 1, Type::integer, "lines",
     "Whether a line, or each line of a multi line, ends where it begins.", unless_null<closed>},
    {"ST_ExteriorRing", "ExteriorRing", 1, 1, Type::geometry, "polygon", "The shell of a polygon, as a line.",
     only<polygon, shell>},
    {"ST_NumInteriorRings", "NumInteriorRings ST_NumInteriorRing", 1, 1, Type::integer, "polygon",
     "The number of holes in a polygon.", only<polygon, hole_count>},
    {"ST_InteriorRingN", "InteriorRingN", 2, 2, Type::geometry, "polygon, n",
     "A hole of a polygon as a line, counting from 1.", only<polygon, nth_hole>},
    {"ST_NumGeometries", "NumGeometries", 1, 1, Type::integer, "collection",
     "The number of members in a collection or a multi type.", only<collection, member_count>},
    {"ST_GeometryN", "GeometryN", 2, 2, Type::geometry, "collection, n",
     "A member of a collection or a multi type, counting from 1.", only<collection, nth_member>},
};

}  // namespace

FunctionGroup accessor_functions() { return {"Geometry properties", spatial_accessor_rows}; }

}  // namespace hectare::sql
