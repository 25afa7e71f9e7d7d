// Constructions on the plane. They work for any finite coordinates, and round each result once.
//
// The convex hull and simplification come from Boost.Geometry, whose headers, types and exceptions stay
// inside this folder. adapters.hpp presents a geometry's bytes to it in place. Its default strategies compare
// coordinates with a tolerance, so it is given our own. The rest are short formulas, which are evaluated in
// the wider arithmetic of geom/exact/.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "geom/exact/wide_float.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom::planar {

/// The corners of the convex hull of one or more points, counter-clockwise from the least in (x, y) order.
/// The first is not repeated. There is one corner if all points coincide, and two if they are collinear.
Line convex_hull(PointSpan points);

/// A mass and its first moments about the origin. The centroid is (x / mass, y / mass).
struct Moments {
  WideFloat mass;
  WideFloat x;
  WideFloat y;
};

/// Of the signed area inside a ring. All three are multiplied by 6, so that they involve no division.
Moments ring_moments(PointSpan ring);
/// Of the length of a line. All three are multiplied by 2, likewise.
Moments line_moments(PointSpan line);

/// Douglas-Peucker simplification: the ends of a line, and enough other vertices that none of those dropped
/// is farther than the tolerance from the result. It takes near-linear time on any input.
Line simplify(PointSpan line, double tolerance);

/// The distance from one vertex of a line to the segment between two others, all given by their indexes.
using VertexDistance = std::function<double(std::size_t vertex, std::size_t from, std::size_t to)>;

/// The same for a line of `size` vertices under any other distance. Returns the indexes of those kept.
std::vector<std::size_t> simplify(std::size_t size, double tolerance, const VertexDistance& distance);

/// The line with each edge divided into the fewest equal parts that are no longer than `max_length`.
Line densify(PointSpan line, double max_length);

/// The point a fraction of the way from `from` to `to`.
Point interpolate(Point from, Point to, double fraction);

/// The point of a segment that is closest to `point`.
Point closest_point(Point point, Point from, Point to);

WideFloat squared_distance(Point a, Point b);

}  // namespace hectare::geom::planar
