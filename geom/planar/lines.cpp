// Points along a segment. Each formula divides last, so that a coordinate that is really zero comes out as
// zero, and not as what is left of the rounding of a quotient.
#include <cmath>
#include <cstddef>

#include "geom/planar/planar.hpp"

namespace hectare::geom::planar {
namespace {

/// The fewest equal parts of an edge that are no longer than `max_length`. A part may be a rounding error
/// longer, so that an edge of 0.9 has three parts of 0.3.
std::size_t parts_of_edge(Point from, Point to, double max_length) {
  if (std::fabs(to.x - from.x) + std::fabs(to.y - from.y) <= max_length) return 1;
  const WideFloat ratio = square_root(squared_distance(from, to)) / (WideFloat(max_length) * (1 + 0x1p-50));
  // The ratio may be rounded up to a whole number that it does not reach.
  const double whole = std::floor(ratio.to_double());
  return static_cast<std::size_t>(whole) + (ratio < whole ? 0 : 1);
}

}  // namespace

WideFloat squared_distance(Point a, Point b) {
  const WideFloat dx = WideFloat(a.x) - b.x, dy = WideFloat(a.y) - b.y;
  return dx * dx + dy * dy;
}

Line densify(PointSpan line, double max_length) {
  Line result{line.front()};
  for (std::size_t i = 1; i < line.size(); ++i) {
    const Point from = line[i - 1], to = line[i];
    if (const std::size_t parts = parts_of_edge(from, to, max_length); parts > 1) {
      const WideFloat count = static_cast<double>(parts), share = 1 / count;
      const WideFloat dx = WideFloat(to.x) - from.x, dy = WideFloat(to.y) - from.y;
      WideFloat x_times_count = from.x * count, y_times_count = from.y * count;
      for (std::size_t part = 1; part < parts; ++part) {
        x_times_count += dx;
        y_times_count += dy;
        result.push_back({(x_times_count * share).to_double(), (y_times_count * share).to_double()});
      }
    }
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
  // The foot of the perpendicular divides the segment in the ratio of `past_start` to `before_end`.
  const WideFloat dx = WideFloat(to.x) - from.x, dy = WideFloat(to.y) - from.y;
  const WideFloat past_start = (WideFloat(point.x) - from.x) * dx + (WideFloat(point.y) - from.y) * dy;
  if (past_start.sign() <= 0) return from;
  const WideFloat before_end = (WideFloat(to.x) - point.x) * dx + (WideFloat(to.y) - point.y) * dy;
  if (before_end.sign() <= 0) return to;
  const WideFloat total = past_start + before_end;
  const auto between = [&](double start, double end) {
    return ((start * before_end + end * past_start) / total).to_double();
  };
  return {between(from.x, to.x), between(from.y, to.y)};
}

}  // namespace hectare::geom::planar
