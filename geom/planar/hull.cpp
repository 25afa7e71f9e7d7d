
#include <boost/geometry/algorithms/convex_hull.hpp>
#include <boost/geometry/geometries/ring.hpp>

#include "base/assert.hpp"
#include "base/interruption.hpp"
#include "geom/exact/predicates.hpp"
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

}  // namespace hectare::geom::planar
