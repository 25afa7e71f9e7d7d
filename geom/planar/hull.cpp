
#include <boost/geometry/algorithms/convex_hull.hpp>
#include <boost/geometry/geometries/ring.hpp>

#include "base/assert.hpp"
#include "base/interruption.hpp"
#include "geom/exact/predicates.hpp"
#include "geom/planar/adapters.hpp"
#include "geom/planar/planar.hpp"

namespace hectare::geom::planar {

/// The order in which the hull sorts its points. That of Boost 1.81 takes coordinates within 2^-52 of each
/// other as equal, which is not a strict weak order and loses corners. The sort is also where a hull can be
/// interrupted.
struct ExactOrder {
  static bool apply(Point a, Point b) {
    base::check_interruption();
    return a.x < b.x || (a.x == b.x && a.y < b.y);
  }
};

}  // namespace hectare::geom::planar

/// How Boost 1.81 finds the order. Later versions ask the strategies for their `compare_type`.
template <>
struct boost::geometry::less<hectare::geom::planar::WkbPoint, -1, void> {
  bool operator()(hectare::Point a, hectare::Point b) const {
    return hectare::geom::planar::ExactOrder::apply(a, b);
  }
};

namespace hectare::geom::planar {
namespace {

struct ExactSide {
  static int apply(Point a, Point b, Point c) { return orientation(a, b, c); }
};

struct ExactHullStrategies : bg::strategies::convex_hull::cartesian<> {
  template <class Comparison, class Equality>
  using compare_type = ExactOrder;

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
