#include <algorithm>
#include <cmath>

#include <boost/geometry/algorithms/centroid.hpp>
#include <boost/geometry/algorithms/convex_hull.hpp>
#include <boost/geometry/algorithms/length.hpp>

#include "base/assert.hpp"
#include "base/interruption.hpp"
#include "geom/exact/predicates.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/planar/adapters.hpp"
#include "geom/planar/planar.hpp"

/// The hull sorts its points with this. Boost's own order takes coordinates within 2^-52 of each other as
/// equal, which is not a strict weak order and loses corners. The sort is also where a hull can be
/// interrupted.
template <>
struct boost::geometry::less<hectare::geom::planar::WkbPoint, -1, void> {
  bool operator()(hectare::Point a, hectare::Point b) const {
    if (interruption != nullptr) interruption->check();
    return a.x < b.x || (a.x == b.x && a.y < b.y);
  }

  const hectare::base::Interruption* interruption = hectare::base::InterruptionScope::current();
};

namespace hectare::geom::planar {
namespace {

struct ExactSide {
  static int apply(Point a, Point b, Point c) { return orientation(a, b, c); }
};

struct ExactHullStrategies : bg::strategies::convex_hull::cartesian<> {
  static ExactSide side() { return {}; }
};

/// Boost takes an area or a length below about 1e-19 as zero, and subtracts coordinates as doubles, which can
/// overflow. Such shapes are first scaled by a power of two, which is exact. Returns its exponent, or 0.
int scaling_exponent(PointSpan points, long double mass) {
  double largest = 0;
  for (const Point point : points) largest = std::max({largest, std::fabs(point.x), std::fabs(point.y)});
  return mass < 1e-15 || largest > 0x1p1000 ? 1000 - std::ilogb(largest) : 0;
}

template <class View>
WeightedCentroid centroid_of(PointSpan points, long double mass) {
  if (mass == 0) return {};
  const int exponent = scaling_exponent(points, mass);
  Line scaled;
  if (exponent != 0) {
    for (const Point p : points) scaled.push_back({std::ldexp(p.x, exponent), std::ldexp(p.y, exponent)});
    points = scaled;
  }
  bg::model::point<long double, 2, bg::cs::cartesian> centre(0, 0);
  bg::centroid(View(points), centre, bg::strategies::centroid::cartesian<long double>());
  return {mass, std::ldexp(centre.get<0>(), -exponent), std::ldexp(centre.get<1>(), -exponent)};
}

}  // namespace

Line convex_hull(PointSpan points) {
  HECTARE_ASSERT(points.size() != 0);
  bg::model::ring<WkbPoint, /*ClockWise=*/false> ring;
  bg::convex_hull(MultiPointView(points), ring, ExactHullStrategies());
  // Boost closes the ring, and pads a hull without area to four points by repeating the first.
  Line corners = to_line(ring);
  while (corners.size() > 1 && corners.back() == corners.front()) corners.pop_back();
  return corners;
}

WeightedCentroid ring_centroid(PointSpan ring) {
  return centroid_of<RingView>(ring, std::fabs(planar_ring_area(ring)));
}

WeightedCentroid line_centroid(PointSpan line) {
  const long double length = bg::length(LineView(line), bg::strategies::length::cartesian<long double>());
  return centroid_of<LineView>(line, length);
}

}  // namespace hectare::geom::planar
