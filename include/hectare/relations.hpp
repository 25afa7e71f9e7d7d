// How two geometries lie to each other, and how far apart they are: exactly on the plane, and along
// geodesics in a geographic system. docs/semantics.md defines each answer.
//
// These functions keep nothing of their arguments, and any number of threads may call them at once. What
// they throw is Error: `different_srids` if the arguments do not share an SRID, even when one is empty, and
// `unknown_srid` if that is neither 0 nor an EPSG system. An empty optional stands for SQL's NULL.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <hectare/geometry.hpp>

namespace hectare {

/// Any named relation. None if either geometry is empty (except for `equals` and `mbr_equals`), or if
/// `crosses`, `overlaps` or `touches` is not defined for their dimensions. Throws `different_srids` or
/// `unknown_srid`.
HECTARE_API std::optional<bool> test_relation(Relation relation, GeometryView a, GeometryView b);

/// Whether a named relation is defined and true, as a WHERE clause would take it. Throws
/// `different_srids` or `unknown_srid`.
inline bool holds(Relation relation, GeometryView a, GeometryView b) {
  return test_relation(relation, a, b).value_or(false);
}

/// The DE-9IM matrix, as nine of "F012"; none if either geometry is empty. Throws `different_srids` or
/// `unknown_srid`.
HECTARE_API std::optional<std::string> relate(GeometryView a, GeometryView b);

/// Whether the matrix fits a pattern; none if either geometry is empty. Throws `wrong_arguments` unless
/// the pattern is nine of "TF*012", and `different_srids` or `unknown_srid`.
HECTARE_API std::optional<bool> relate(GeometryView a, GeometryView b, std::string_view pattern);

/// Whether the geometry's bounding box meets a box of coordinates, such as a map's viewport; none if it is
/// empty. Throws `unknown_srid`, `wrong_arguments` for a box that is inside out, and in a geographic system
/// (where min_x > max_x crosses the antimeridian) `longitude_out_of_range` or `latitude_out_of_range`.
HECTARE_API std::optional<bool> mbr_intersects_box(GeometryView geometry, const Box& box);

/// The least distance: metres in a geographic system, and otherwise the unit of the coordinates. None if
/// either geometry is empty; infinity if it is more than a double can hold. Throws `different_srids` or
/// `unknown_srid`.
HECTARE_API std::optional<double> distance(GeometryView a, GeometryView b);

/// Whether `distance` is at most `limit`, which is often clear much sooner than the distance is. None if
/// either geometry is empty. Throws `different_srids` or `unknown_srid`.
HECTARE_API std::optional<bool> within_distance(GeometryView a, GeometryView b, double limit);

/// The least distance on a sphere, in the unit of its radius, which by default is the earth's mean radius
/// in metres. In SRID 0 the geometries must be points or multipoints, read as degrees. None if either is
/// empty. Throws `different_srids`, `unknown_srid`, `wrong_arguments` unless the radius is positive and
/// finite, `not_geographic` for a projected system, and in SRID 0 `unexpected_geometry_type`,
/// `longitude_out_of_range` or `latitude_out_of_range`.
HECTARE_API std::optional<double> sphere_distance(GeometryView a, GeometryView b,
                                                  std::optional<double> radius = {});

}  // namespace hectare
