// The same geometry with other coordinates, fewer or more vertices, or as another type.
#include <algorithm>
#include <cstdint>

#include <hectare/operations.hpp>

#include "sql/functions/groups.hpp"
#include "sql/functions/spatial/bodies.hpp"

namespace hectare::sql {
namespace {

/// For operations that only rearrange a geometry, and so work under any SRID.
template <auto Operation>
Value rearranged(const Call& call) {
  return any_null(call) ? Value() : Operation(GeometryArg(call, 0));
}

Value transformed(const Call& call) { return transform(subject(call), srid_arg(call, 1)); }

Value snapped_to_grid(const Call& call) {
  const GeometryArg geometry = subject(call);
  const Point first{real_arg(call, 1), real_arg(call, call.args.size() == 2 ? 1 : 2)};
  if (call.args.size() <= 3) return snap_to_grid(geometry, first);
  return snap_to_grid(geometry, {real_arg(call, 3), real_arg(call, 4)}, first);
}

Value extracted(const Call& call) {
  const GeometryArg geometry(call, 0);
  const std::int64_t type =
      call.args.size() > 1 ? integer_arg(call, 1) : std::max(0, dimension(geometry)) + 1;
  if (type < 1 || type > 3) refuse_arguments(call, "the type is 1 for points, 2 for lines or 3 for polygons");
  return collection_extract(geometry, static_cast<int>(type) - 1);
}

constexpr Function editor_rows[] = {
    {"ST_Transform", "", 2, 2, Type::geometry, "g, srid", "With each vertex reprojected to another system.",
     unless_null<transformed>},
    {"ST_Simplify", "Simplify", 2, 2, Type::geometry, "g, tolerance",
     "With fewer vertices, by Douglas and Peucker's method; NULL if nothing is left. The tolerance is in "
     "metres on an ellipsoid.",
     unless_empty<with_number<simplify>>},
    {"ST_Segmentize", "", 2, 2, Type::geometry, "g, length",
     "With each edge divided into equal parts of at most this length, which is in metres on an ellipsoid.",
     with_number<segmentize>},
    {"ST_SnapToGrid", "", 2, 3, Type::geometry, "g, size [, size_y]",
     "With coordinates rounded to multiples of a size, which is in their own unit, so degrees in 4326.",
     unless_null<snapped_to_grid>},
    {"ST_SnapToGrid", "", 5, 5, Type::geometry, "g, origin_x, origin_y, size_x, size_y",
     "The same on a grid through another origin.", unless_null<snapped_to_grid>},
    {"ST_Reverse", "", 1, 1, Type::geometry, "g",
     "With the vertices of each line and ring in the opposite order.", rearranged<reverse>},
    {"ST_ForcePolygonCCW", "", 1, 1, Type::geometry, "g",
     "With shells counter-clockwise and holes clockwise.", rearranged<force_polygon_ccw>},
    {"ST_Multi", "", 1, 1, Type::geometry, "g", "A point, a line or a polygon as its multi type.",
     rearranged<to_multi>},
    {"ST_CollectionExtract", "", 1, 2, Type::geometry, "g [, type]",
     "Its points (1), lines (2) or polygons (3); by default its members of the highest dimension.",
     unless_null<extracted>},
};

}  // namespace

FunctionGroup editor_functions() { return {"Geometry editors", editor_rows}; }

}  // namespace hectare::sql
