// Geometry that is derived from other geometry: envelopes, centres, hulls and closest points.
#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include <hectare/operations.hpp>

#include "geom/operations/extent.hpp"
#include "geom/values/walk.hpp"
#include "sql/functions/aggregate.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial/bodies.hpp"

namespace hectare::sql {
namespace {

/// The box between two opposite corners, given in any order. Like any bounding box it takes the short way
/// round the globe, except that from -180 to 180 is the whole way.
Value envelope_of_corners(const Call& call) {
  const auto [first, second] = pair_of(call);
  if (first.type() != GeometryType::point || second.type() != GeometryType::point) {
    refuse_arguments(call, "it takes two points, or west, south, east, north and an SRID");
  }
  const Point a = geom::Node(first).point(), b = geom::Node(second).point();
  Box box = geom::box_between(a, b);
  const geom::Srs& srs = geom::srs_of(first.srid());
  const double width = box.max_x - box.min_x;
  if (srs.geographic && width > srs.half_turn && width < 2 * srs.half_turn) std::swap(box.min_x, box.max_x);
  return make_envelope(box, first.srid());
}

Value envelope_of_sides(const Call& call) {
  const Box box{real_arg(call, 0), real_arg(call, 1), real_arg(call, 2), real_arg(call, 3)};
  return naming_function(call, [&] { return make_envelope(box, srid_arg(call, 4)); });
}

Value projected_point(const Call& call) {
  return project(subject(call), real_arg(call, 1), real_arg(call, 2));
}

struct ExtentState {
  void add(const AggregateCall& call, std::span<const ValueView> args) {
    extent.add(GeometryArg({call.name, args}, 0));
  }
  void merge(const AggregateCall& /*call*/, const ExtentState& other) { extent.merge(other.extent); }
  [[nodiscard]] Value result(const AggregateCall& /*call*/) const {
    const std::optional<Geometry> box = extent.envelope();
    return box ? Value(*box) : Value();
  }
  [[nodiscard]] std::size_t heap_bytes() const { return extent.heap_bytes(); }

  geom::Extent extent;
};

constexpr AggregateFunction extent_aggregate = {.make = make_accumulator<ExtentState>,
                                                .ignores_duplicates = true};

constexpr Function construction_rows[] = {
    {"ST_Boundary", "Boundary", 1, 1, Type::geometry, "g",
     "The rings of polygons, and the points at which an odd number of lines end.", of_one<boundary>},
    {"ST_Envelope", "Envelope", 1, 1, Type::geometry, "g",
     "Its bounding box as a polygon, or the line or point to which that shrinks.", of_one<envelope>},
    {"ST_MakeEnvelope", "MakeEnvelope", 4, 5, Type::geometry, "west, south, east, north [, srid]",
     "A box as a map draws it. On an ellipsoid, west above east crosses the antimeridian.",
     unless_null<envelope_of_sides>},
    {"ST_MakeEnvelope", "MakeEnvelope", 2, 2, Type::geometry, "point, point",
     "The box with these opposite corners.", unless_null<envelope_of_corners>},
    {"ST_Extent", "", 1, 1, Type::geometry, "g", "Aggregate: the envelope of all the rows' geometries.",
     nullptr, &extent_aggregate},
    {"ST_Centroid", "Centroid", 1, 1, Type::geometry, "g",
     "The centre of mass of the members of the highest dimension; on an ellipsoid, the place above it.",
     unless_empty<of_one<centroid>>},
    {"ST_PointOnSurface", "PointOnSurface", 1, 1, Type::geometry, "g",
     "A point of the geometry, well inside if it has an area.", unless_empty<of_one<point_on_surface>>},
    {"ST_ConvexHull", "ConvexHull", 1, 1, Type::geometry, "g",
     "The least convex polygon round it, or the line or point to which that shrinks.",
     unless_empty<of_one<convex_hull>>},
    {"ST_ClosestPoint", "", 2, 2, Type::geometry, "a, b", "The point of a that is closest to b.",
     unless_empty<of_two<closest_point>>},
    {"ST_ShortestLine", "", 2, 2, Type::geometry, "a, b",
     "The line from a to b whose length is their distance.", unless_empty<of_two<shortest_line>>},
    {"ST_Project", "", 3, 3, Type::geometry, "point, distance, azimuth",
     "The point at a distance from another, in a direction given in radians clockwise from north.",
     unless_null<projected_point>},
};

}  // namespace

FunctionGroup construction_functions() { return {"Geometry constructions", construction_rows}; }

}  // namespace hectare::sql
