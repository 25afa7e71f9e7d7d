// What can be read from, measured on and made of geometries. For relations and distances see relations.hpp.
//
// Any number of threads may call these at once. They keep nothing of their arguments, and each result owns
// its bytes and has their SRID. Where there is nothing to return the result is the empty collection.
//
// All but the accessors throw Error: `unknown_srid`; `out_of_range` for a result that no double can hold;
// `too_large` past the limits in docs/geometry.md; and, where marked as planar,
// `not_implemented_for_geographic` in a geographic system. The others follow geodesics there.
#pragma once

#include <vector>

#include <hectare/geometry.hpp>

namespace hectare {

// Accessors.

/// The highest dimension of any member: 0, 1 or 2, and -1 for an empty geometry.
HECTARE_API int dimension(GeometryView geometry) noexcept;
/// Every vertex in order, the repeated last one of each ring included.
HECTARE_API std::vector<Point> coordinates(GeometryView geometry);
/// The members of a multi type or a collection; any other geometry is its own only member.
HECTARE_API std::vector<Geometry> members(GeometryView geometry);
/// The shell and then the holes of a polygon, as Geometry::polygon takes them; none for another type.
HECTARE_API std::vector<std::vector<Point>> rings(GeometryView polygon);
/// Whether it is a line, or a multi line, each of which ends where it begins.
HECTARE_API bool is_closed(GeometryView geometry);
/// The same coordinates in another system. Throws the range errors of Geometry's factories.
HECTARE_API Geometry with_srid(GeometryView geometry, Srid srid);
/// With x and y exchanged. Throws the range errors of Geometry's factories.
HECTARE_API Geometry swap_xy(GeometryView geometry);

// Measures: metres and square metres in a geographic system, else the system's own unit.

/// The total length of its lines. Rings do not count; measure the `boundary` for a perimeter.
HECTARE_API double length(GeometryView geometry);
/// The total area of its polygons.
HECTARE_API double area(GeometryView geometry);

// Checks, as OGC defines them.

/// Whether no point repeats, no line or ring meets itself, and members meet only at their boundaries.
HECTARE_API bool is_simple(GeometryView geometry);
/// Whether it is one closed, simple line.
HECTARE_API bool is_ring(GeometryView geometry);
/// Whether each line has two distinct points and each polygon or multi polygon bounds a proper area.
HECTARE_API bool is_valid(GeometryView geometry);

// Derived geometries.

/// The rings of polygons, and the points at which an odd number of lines end.
HECTARE_API Geometry boundary(GeometryView geometry);
/// The least upright rectangle round it, or the line or point to which that shrinks. Planar.
HECTARE_API Geometry envelope(GeometryView geometry);
/// The centre of mass of the members of the highest dimension. Planar.
HECTARE_API Geometry centroid(GeometryView geometry);
/// A point of the geometry, well inside if it has an area. Planar.
HECTARE_API Geometry point_on_surface(GeometryView geometry);
/// The least convex polygon round it, or the line or point to which that shrinks. Planar.
HECTARE_API Geometry convex_hull(GeometryView geometry);
/// With fewer vertices, by Douglas and Peucker's method; members that collapse are left out, and the result
/// may be invalid. Planar. Throws `wrong_arguments` unless the tolerance is positive.
HECTARE_API Geometry simplify(GeometryView geometry, double tolerance);
/// The area enclosed by an odd number of the given lines. Throws `invalid_geometry` unless `is_closed`.
HECTARE_API Geometry build_area(GeometryView closed_lines);

/// How a buffer goes round points, corners and ends. Each count is the vertices on a full circle, at most
/// 65536; fewer than 4 count as 4.
struct BufferStyle {
  int point_vertices = 32;
  int join_vertices = 32;
  int end_vertices = 32;
  bool square_points = false;
  bool flat_ends = false;
  /// If positive, corners are mitred, and reach at most this many times the distance (but at least once).
  double miter_limit = 0;
};

/// Everything within `distance`; a negative one shrinks polygons, and for other types is `wrong_arguments`.
/// Planar, except that a geographic point gets a circle of so many metres (`out_of_range` from a hemisphere).
HECTARE_API Geometry buffer(GeometryView geometry, double distance, const BufferStyle& style = {});

// Overlay of any two geometries. The result is valid, and of the narrowest type that holds it. These also
// throw `different_srids`, and `out_of_range` for a polygon that would cover over half the ellipsoid.

HECTARE_API Geometry intersection(GeometryView a, GeometryView b);
HECTARE_API Geometry union_of(GeometryView a, GeometryView b);
HECTARE_API Geometry difference(GeometryView a, GeometryView b);
HECTARE_API Geometry symmetric_difference(GeometryView a, GeometryView b);

}  // namespace hectare
