// Points along a segment. Each formula divides last, so that a coordinate that is really zero comes out as
// zero, and not as what is left of the rounding of a quotient.
//
// Densifying and the closest point are computed for every vertex of a geometry, so they have two forms: a
// fast one in FineVector for coordinates of ordinary size, and one in WideFloat for any.
#include <cmath>
#include <cstddef>

#include "geom/planar/fine_vector.hpp"
#include "geom/planar/planar.hpp"

namespace hectare::geom::planar {
namespace {

/// Whether no product of three such coordinates, or of their differences, can overflow or underflow.
inline bool is_ordinary(Point point) {
  const DoubleLanes size = sizes_of(lanes_of(point));
  const auto in_range = (size < 0x1p150) & ((size > 0x1p-150) | (size == 0));
  return (in_range[0] & in_range[1]) != 0;
}

[[gnu::always_inline]] inline Point nearest_point(FineVector point) {
  const DoubleLanes nearest = nearest_double(normalised(point));
  return {nearest[0], nearest[1]};
}

/// The fewest equal parts of an edge that are no longer than `max_length`. A part may be a rounding error
/// longer, so that an edge of 0.9 has three parts of 0.3.
std::size_t parts_of_edge(Point from, Point to, double max_length) {
  const double dx = to.x - from.x, dy = to.y - from.y, square = dx * dx + dy * dy;
  if (std::fabs(dx) + std::fabs(dy) <= max_length) return 1;
  if (std::isnormal(square)) {
    // Doubles decide, unless the edge is very nearly a whole number of parts long.
    const double estimate = std::sqrt(square) / max_length;
    const auto at_least = static_cast<std::size_t>(estimate * (1 - 0x1p-40));
    if (at_least == static_cast<std::size_t>(estimate * (1 + 0x1p-40))) return at_least + 1;
  }
  const WideFloat ratio = square_root(squared_distance(from, to)) / (WideFloat(max_length) * (1 + 0x1p-50));
  // The ratio may be rounded up to a whole number that it does not reach.
  const double whole = std::floor(ratio.to_double());
  return static_cast<std::size_t>(whole) + (ratio < whole ? 0 : 1);
}

/// Appends the points that divide an edge into equal parts, without its ends.
void append_dividing_points(Point from, Point to, std::size_t parts, Line& out) {
  const auto count = static_cast<double>(parts);
  if (is_ordinary(from) && is_ordinary(to)) {
    const FineVector step = two_difference(lanes_of(to), lanes_of(from));
    const FineVector share = in_both_lanes(DoubleDouble{1} / DoubleDouble{count});
    FineVector point_times_count = two_product(lanes_of(from), DoubleLanes{count, count});
    for (std::size_t part = 1; part < parts; ++part) {
      point_times_count = normalised(point_times_count + step);
      out.push_back(nearest_point(point_times_count * share));
    }
    return;
  }
  for (std::size_t part = 1; part < parts; ++part) {
    const WideFloat done = static_cast<double>(part), left = static_cast<double>(parts - part);
    out.push_back({((from.x * left + to.x * done) / count).to_double(),
                   ((from.y * left + to.y * done) / count).to_double()});
  }
}

Point wide_closest_point(Point point, Point from, Point to) {
  const WideFloat dx = WideFloat(to.x) - from.x, dy = WideFloat(to.y) - from.y;
  const WideFloat along = (WideFloat(point.x) - from.x) * dx + (WideFloat(point.y) - from.y) * dy;
  if (along.sign() <= 0) return from;
  const WideFloat squared_length = dx * dx + dy * dy;
  if (along >= squared_length) return to;
  return {((from.x * squared_length + dx * along) / squared_length).to_double(),
          ((from.y * squared_length + dy * along) / squared_length).to_double()};
}

}  // namespace

WideFloat squared_distance(Point a, Point b) {
  const WideFloat dx = WideFloat(a.x) - b.x, dy = WideFloat(a.y) - b.y;
  return dx * dx + dy * dy;
}

Line densify(PointSpan line, double max_length) {
  Line result;
  result.reserve(line.size());
  result.push_back(line.front());
  for (std::size_t i = 1; i < line.size(); ++i) {
    const Point from = line[i - 1], to = line[i];
    if (const std::size_t parts = parts_of_edge(from, to, max_length); parts > 1)
      append_dividing_points(from, to, parts, result);
    result.push_back(to);
  }
  return result;
}

Point interpolate(Point from, Point to, double fraction) {
  const WideFloat rest = WideFloat(1) - fraction;
  const auto between = [&](double start, double end) {
    return start == end ? start : (start * rest + WideFloat(end) * fraction).to_double();
  };
  return {between(from.x, to.x), between(from.y, to.y)};
}

Point closest_point(Point point, Point from, Point to) {
  if (!is_ordinary(point) || !is_ordinary(from) || !is_ordinary(to))
    return wide_closest_point(point, from, to);
  // The foot of the perpendicular is `along / squared_length` of the way. Both are dot products, which end up
  // in both lanes.
  const FineVector step = two_difference(lanes_of(to), lanes_of(from));
  const FineVector products = two_difference(lanes_of(point), lanes_of(from)) * step;
  const FineVector along = normalised(products + swapped(products));
  if (along.high[0] <= 0) return from;
  const FineVector squares = step * step, squared_length = squares + swapped(squares);
  if ((lane(along, 0) - lane(squared_length, 0)).value() >= 0) return to;
  return nearest_point(normalised(FineVector{lanes_of(from)} * squared_length + step * along) /
                       squared_length);
}

}  // namespace hectare::geom::planar
