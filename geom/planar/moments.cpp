// The masses and moments from which centroids follow. Each is first summed in double-double arithmetic, with
// x in one lane and y in the other, and summed again more slowly only if the result cannot be trusted.
#include <cmath>
#include <cstddef>

#include "base/interruptible_loops.hpp"
#include "geom/exact/predicates.hpp"
#include "geom/planar/fine_vector.hpp"
#include "geom/planar/planar.hpp"

namespace hectare::geom::planar {
namespace {

/// Whether a sum has not overflowed, and is so large that no underflow among its terms matters.
bool is_in_range(DoubleDouble sum) { return std::isfinite(sum.value()) && std::fabs(sum.value()) > 0x1p-300; }

/// The same for a moment, which may also be zero by symmetry. `coordinates` is the sum of the sizes of the
/// coordinates that went into it.
bool is_moment_in_range(DoubleDouble moment, double coordinates) {
  return std::isfinite(moment.value()) && (coordinates == 0 || coordinates > 0x1p-300);
}

Moments wide_line_moments(PointSpan line) {
  Moments sum;
  base::InterruptionTicker ticker;
  for (std::size_t i = 1; i < line.size(); ++i) {
    ticker.tick();
    const Point a = line[i - 1], b = line[i];
    const WideFloat length = square_root(squared_distance(a, b));
    sum = {sum.mass + 2 * length, sum.x + length * (WideFloat(a.x) + b.x),
           sum.y + length * (WideFloat(a.y) + b.y)};
  }
  return sum;
}

}  // namespace

Moments ring_moments(PointSpan ring) {
  // The ring is a fan of triangles from its first vertex. Coordinates are taken from there too, so that a
  // small ring far from the origin keeps its digits.
  const Point apex = ring.front();
  DoubleDouble twice_area;
  FineVector moments, from = two_difference(lanes_of(ring[1]), lanes_of(apex));
  DoubleLanes product_sizes{}, coordinate_sizes = sizes_of(from.high);
  for (std::size_t i = 2; i + 1 < ring.size(); ++i) {
    const FineVector to = two_difference(lanes_of(ring[i]), lanes_of(apex)), products = from * swapped(to);
    const DoubleDouble twice_triangle = lane(products, 0) - lane(products, 1);
    twice_area = twice_area + twice_triangle;
    moments = moments + in_both_lanes(twice_triangle) * (from + to);
    product_sizes += sizes_of(products.high);
    coordinate_sizes += sizes_of(to.high);
    from = to;
  }
  // In a sliver the products cancel. At least 66 of the 106 bits must be left.
  const bool is_sliver = !(std::fabs(twice_area.value()) > 0x1p-40 * (product_sizes[0] + product_sizes[1]));
  if (is_sliver || !is_in_range(twice_area) || !is_moment_in_range(lane(moments, 0), coordinate_sizes[0]) ||
      !is_moment_in_range(lane(moments, 1), coordinate_sizes[1])) {
    const auto [x, y] = exact_ring_moments(ring);
    return {3 * exact_twice_ring_area(ring), x, y};
  }
  const WideFloat mass = 3 * WideFloat(twice_area);
  return {mass, WideFloat(lane(moments, 0)) + mass * apex.x, WideFloat(lane(moments, 1)) + mass * apex.y};
}

Moments line_moments(PointSpan line) {
  DoubleDouble length;
  FineVector moments;
  DoubleLanes coordinate_sizes{};
  for (std::size_t i = 1; i < line.size(); ++i) {
    const DoubleLanes from = lanes_of(line[i - 1]), to = lanes_of(line[i]);
    const FineVector step = two_difference(to, from), squares = step * step, twice_middle = two_sum(from, to);
    const DoubleDouble edge = square_root(lane(squares, 0) + lane(squares, 1));
    length = length + edge;
    moments = moments + in_both_lanes(edge) * twice_middle;
    coordinate_sizes += sizes_of(twice_middle.high);
  }
  if (!is_in_range(length) || !is_moment_in_range(lane(moments, 0), coordinate_sizes[0]) ||
      !is_moment_in_range(lane(moments, 1), coordinate_sizes[1])) {
    return wide_line_moments(line);
  }
  return {WideFloat(length + length), WideFloat(lane(moments, 0)), WideFloat(lane(moments, 1))};
}

}  // namespace hectare::geom::planar
