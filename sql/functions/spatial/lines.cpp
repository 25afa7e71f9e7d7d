// Building lines, and positions along them (linear referencing).
#include <vector>

#include <hectare/operations.hpp>

#include "sql/functions/aggregate.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial/bodies.hpp"

namespace hectare::sql {
namespace {

Value line_through(const Call& call) { return make_line(geometries_to_join(call)); }

Value merged_lines(const Call& call) {
  return line_merge(subject(call), call.args.size() > 1 && real_arg(call, 1) != 0);
}

Value located_fraction(const Call& call) {
  const auto [line, point] = pair_of(call);
  return line.empty() || point.empty() ? Value() : line_locate_point(line, point);
}

Value part_of_line(const Call& call) {
  const GeometryArg lines = subject(call);
  return lines.empty() ? Value() : line_substring(lines, real_arg(call, 1), real_arg(call, 2));
}

constexpr Function line_rows[] = {
    {"ST_MakeLine", "", 2, 2, Type::geometry, "a, b",
     "The line through two points, or through the vertices of two lines.",
     unless_empty<unless_null<line_through>>},
    {"ST_MakeLine", "", 1, 1, Type::geometry, "g [ORDER BY ...]",
     "Aggregate: the line through the rows' points and lines; NULL if there is only one point.", nullptr,
     &list_aggregate<unless_empty<line_through>>},
    {"ST_LineMerge", "", 1, 2, Type::geometry, "g [, directed]",
     "Its lines, joined wherever exactly two end; if directed, only where they run the same way.",
     unless_null<merged_lines>},
    {"ST_LineInterpolatePoint", "", 2, 2, Type::geometry, "line, fraction",
     "The point at a fraction, from 0 to 1, of a line's length.", with_number<line_interpolate_point>},
    {"ST_LineInterpolatePoints", "", 2, 2, Type::geometry, "line, fraction",
     "The multi point at every multiple of that fraction.", with_number<line_interpolate_points>},
    {"ST_PointAtDistance", "", 2, 2, Type::geometry, "line, distance",
     "The point at a distance along a line, which is in metres on an ellipsoid.",
     with_number<point_at_distance>},
    {"ST_LineLocatePoint", "", 2, 2, Type::real, "line, point",
     "The fraction of a line's length at which it comes closest to a point.", unless_null<located_fraction>},
    {"ST_LineSubstring", "", 3, 3, Type::geometry, "lines, from, to",
     "The part of a line or a multi line between two fractions of its length.", unless_null<part_of_line>},
};

}  // namespace

FunctionGroup line_functions() { return {"Geometry of lines", line_rows}; }

}  // namespace hectare::sql
