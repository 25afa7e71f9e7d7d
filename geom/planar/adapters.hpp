// Our coordinates as models of Boost.Geometry's concepts. Only the .cpp files of this folder include this.
//
// The point type is our own and not hectare::Point, so that nothing here can clash with the way in which a
// host program adapts that type.
#pragma once

#include <cstddef>
#include <vector>

#include <boost/geometry/core/cs.hpp>
#include <boost/geometry/geometries/register/linestring.hpp>
#include <boost/geometry/geometries/register/multi_point.hpp>
#include <boost/geometry/geometries/register/point.hpp>

#include "geom/values/parts.hpp"

namespace hectare::geom::planar {

namespace bg = boost::geometry;

/// A point as WKB holds it, at any address. Boost takes references to points, so it needs such a type.
struct [[gnu::packed, gnu::may_alias]] WkbPoint {
  double x;
  double y;

  operator Point() const { return {x, y}; }
};
static_assert(sizeof(WkbPoint) == point_bytes && alignof(WkbPoint) == 1);

/// A PointSpan as a random-access range. The classes derived from it tell Boost what the points are.
class WkbRange {
 public:
  using iterator = const WkbPoint*;
  using const_iterator = const WkbPoint*;

  explicit WkbRange(PointSpan points)
      : first_(reinterpret_cast<const WkbPoint*>(points.data())), size_(points.size()) {}

  [[nodiscard]] iterator begin() const { return first_; }
  [[nodiscard]] iterator end() const { return first_ + size_; }

 private:
  const WkbPoint* first_;
  std::size_t size_;
};

struct MultiPointView : WkbRange {
  using WkbRange::WkbRange;
};
struct LineView : WkbRange {
  using WkbRange::WkbRange;
};

/// The points of a range that Boost has filled.
template <class Range>
Line to_line(const Range& points) {
  return Line(points.begin(), points.end());
}

}  // namespace hectare::geom::planar

BOOST_GEOMETRY_REGISTER_POINT_2D(hectare::geom::planar::WkbPoint, double, boost::geometry::cs::cartesian, x,
                                 y)
BOOST_GEOMETRY_REGISTER_MULTI_POINT(hectare::geom::planar::MultiPointView)
BOOST_GEOMETRY_REGISTER_LINESTRING(hectare::geom::planar::LineView)
