// Relations and distances between two geometries.
#include <cmath>
#include <optional>

#include <hectare/relations.hpp>

#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {
namespace {

template <class T>
Value or_null(const std::optional<T>& answer) {
  return answer ? Value(*answer) : Value();
}

/// The first two arguments, read in order.
struct Pair {
  explicit Pair(const Call& call) : a(GeometryArg::known(call, 0)), b(GeometryArg::known(call, 1)) {}
  GeometryArg a, b;
};

template <Relation Named>
Value named_relation(const Call& call) {
  const Pair pair(call);
  return or_null(test_relation(Named, pair.a, pair.b));
}

Value matrix_or_match(const Call& call) {
  const Pair pair(call);
  return call.args.size() == 2 ? or_null(relate(pair.a, pair.b))
                               : or_null(relate(pair.a, pair.b, text_arg(call, 2)));
}

Value meets_box(const Call& call) {
  const GeometryArg geometry = GeometryArg::known(call, 0);
  return or_null(mbr_intersects_box(
      geometry, {real_arg(call, 1), real_arg(call, 2), real_arg(call, 3), real_arg(call, 4)}));
}

Value finite_length(const Call& call, std::optional<double> length) {
  if (length && !std::isfinite(*length)) {
    throw Error(ErrorCode::out_of_range,
                "The result of " + std::string(call.name) + " is too large for a DOUBLE");
  }
  return or_null(length);
}

Value least_distance(const Call& call) {
  const Pair pair(call);
  const std::optional<double> length = distance(pair.a, pair.b);
  return length ? finite_length(call, in_named_unit(call, 2, pair.a.srid(), *length)) : Value();
}

Value is_near(const Call& call) {
  const Pair pair(call);
  const double limit = real_arg(call, 2);
  if (call.args.size() == 3) return or_null(within_distance(pair.a, pair.b, limit));
  const std::optional<double> length = distance(pair.a, pair.b);
  return length ? Value(in_named_unit(call, 3, pair.a.srid(), *length) <= limit) : Value();
}

Value distance_on_sphere(const Call& call) {
  const Pair pair(call);
  const std::optional<double> radius = call.args.size() > 2 ? std::optional(real_arg(call, 2)) : std::nullopt;
  return finite_length(call, sphere_distance(pair.a, pair.b, radius));
}

template <Relation Named>
constexpr Function relation(std::string_view name, std::string_view aliases, std::string_view summary) {
  return {name, aliases, 2, 2, Type::integer, "a, b", summary, unless_null<named_relation<Named>>};
}

constexpr Function relations[] = {
    relation<Relation::contains>("ST_Contains", "Contains",
                                 "Whether no point of b is outside a, and their interiors meet."),
    relation<Relation::within>("ST_Within", "Within", "Whether b contains a."),
    relation<Relation::covers>("ST_Covers", "Covers", "Whether no point of b is outside a."),
    relation<Relation::covered_by>("ST_CoveredBy", "CoveredBy", "Whether b covers a."),
    relation<Relation::crosses>("ST_Crosses", "Crosses",
                                "Whether a runs partly inside and partly outside b, or two lines meet inside "
                                "at points only. NULL if a is an area or b is points."),
    relation<Relation::disjoint>("ST_Disjoint", "Disjoint", "Whether they share no point."),
    relation<Relation::equals>("ST_Equals", "Equals",
                               "Whether they are the same set of points. Two empty geometries are equal."),
    relation<Relation::intersects>("ST_Intersects", "Intersects", "Whether they share a point."),
    relation<Relation::overlaps>("ST_Overlaps", "Overlaps",
                                 "Whether they share a part of their own dimension and neither covers the "
                                 "other. NULL if their dimensions differ."),
    relation<Relation::touches>("ST_Touches", "Touches",
                                "Whether they meet but their interiors do not. NULL if both are points."),
    {"ST_Relate", "Relate Related ST_Related", 2, 3, Type::null, "a, b [, pattern]",
     "The DE-9IM matrix, or whether it fits a pattern of nine of T, F, *, 0, 1 and 2.",
     unless_null<matrix_or_match>},
};

constexpr Function box_relations[] = {
    relation<Relation::mbr_contains>("MBRContains", "", "Whether the box of a contains that of b."),
    relation<Relation::mbr_within>("MBRWithin", "", "Whether the box of a is within that of b."),
    relation<Relation::mbr_covers>("MBRCovers", "", "Whether the box of a covers that of b."),
    relation<Relation::mbr_covered_by>("MBRCoveredBy", "", "Whether the box of a is covered by that of b."),
    relation<Relation::mbr_disjoint>("MBRDisjoint", "", "Whether their boxes share no point."),
    relation<Relation::mbr_equals>("MBREquals", "MBREqual", "Whether their boxes are the same."),
    relation<Relation::mbr_intersects>("MBRIntersects", "", "Whether their boxes share a point."),
    relation<Relation::mbr_overlaps>("MBROverlaps", "", "Whether their boxes overlap."),
    relation<Relation::mbr_touches>("MBRTouches", "", "Whether their boxes meet only at a boundary."),
    {"MBRIntersectsBox", "", 5, 5, Type::integer, "g, west, south, east, north",
     "Whether the box of g meets a box of coordinates, such as a map's viewport. In a geographic system west "
     "> east crosses the antimeridian.",
     unless_null<meets_box>},
};

constexpr Function distances[] = {
    {"ST_Distance", "Distance", 2, 3, Type::real, "a, b [, unit]",
     "The least distance: metres along the ellipsoid in a geographic system, else the unit of the "
     "coordinates; or in a named unit such as 'foot'.",
     unless_null<least_distance>},
    {"ST_DWithin", "DWithin", 3, 4, Type::integer, "a, b, distance [, unit]",
     "Whether ST_Distance is at most the given distance.", unless_null<is_near>},
    {"ST_Distance_Sphere", "Distance_Sphere", 2, 3, Type::real, "a, b [, radius]",
     "The least distance on a sphere, by default of the earth's mean radius in metres. In SRID 0 it takes "
     "points and multipoints, as longitude and latitude.",
     unless_null<distance_on_sphere>},
};

}  // namespace

FunctionGroup relation_functions() { return {"Relations", relations}; }
FunctionGroup box_relation_functions() { return {"Relations between bounding boxes", box_relations}; }
FunctionGroup distance_functions() { return {"Distances", distances}; }

}  // namespace hectare::sql
