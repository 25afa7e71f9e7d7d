// The planar algorithms that come from Boost.Geometry. Its headers, types and exceptions stay inside this
// folder: callers pass and receive our own points.
//
// adapters.hpp presents a geometry's bytes to Boost in place. Boost's default strategies compare coordinates
// with a tolerance, so each algorithm here is given exact ones, and works for any finite coordinates.
// docs/geometry.md lists the cases in which Boost is not used, and why.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "geom/values/parts.hpp"

namespace hectare::geom::planar {

/// The corners of the convex hull of one or more points, counter-clockwise from the least in (x, y) order.
/// The first is not repeated. There is one corner if all points coincide, and two if they are collinear.
Line convex_hull(PointSpan points);

/// A centroid with its mass, which is an area or a length. In long double no product of coordinates
/// overflows.
struct WeightedCentroid {
  long double mass = 0;
  long double x = 0;
  long double y = 0;
};

/// Of the area inside a ring that is wound either way. The position means nothing if the mass is 0.
WeightedCentroid ring_centroid(PointSpan ring);
/// Of the edges of a line. The position means nothing if the mass is 0.
WeightedCentroid line_centroid(PointSpan line);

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

/// The discrete Frechet distance between two lines. It takes time and memory for every pair of vertices.
double frechet_distance(PointSpan first, PointSpan second);

/// The greatest distance from a point of `from` to the nearest point of `to`. It compares every pair.
double hausdorff_distance(PointSpan from, PointSpan to);

}  // namespace hectare::geom::planar
