// Douglas-Peucker simplification by Boost.Geometry, within a work budget.
//
// On a zigzag or a spiral the farthest vertex is always next to an end of its span. The algorithm then takes
// quadratic time, and Boost recurses once for each vertex. So a line that exceeds its budget is given to
// Boost again in short sections. That keeps the tolerance, at the price of a few more vertices.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include <boost/geometry/algorithms/simplify.hpp>
#include <boost/geometry/geometries/linestring.hpp>

#include "base/assert.hpp"
#include "base/interruption.hpp"
#include "geom/exact/predicates.hpp"
#include "geom/planar/adapters.hpp"
#include "geom/planar/planar.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom::planar {
namespace {

/// The edges in a section of a line that has exceeded its budget.
constexpr std::size_t short_section = 512;
/// The most edges that Boost gets at once. With the budget, this bounds its recursion to 16,500 calls.
constexpr std::size_t long_section = std::size_t{1} << 20;

/// The distances that may be computed for a line. Coastlines need about 20 for each vertex.
constexpr std::size_t work_budget(std::size_t vertices) { return 128 * vertices + (std::size_t{1} << 20); }
static_assert(short_section * short_section / 2 < work_budget(short_section));

struct BudgetExceeded {};

/// A point-to-segment distance strategy that counts its calls, and heeds interruption. `Distance` gives any
/// comparable distance.
template <class Distance>
struct BudgetedDistance {
  const Distance* distance;
  std::size_t* calls_left;

  [[nodiscard]] auto apply(const WkbPoint& point, const WkbPoint& from, const WkbPoint& to) const {
    constexpr std::size_t calls_per_check = 4096;
    if (*calls_left % calls_per_check == 0) {
      if (*calls_left == 0) throw BudgetExceeded();
      base::check_interruption();
    }
    --*calls_left;
    return (*distance)(point, from, to);
  }
};

template <class Distance>
struct SimplifyStrategies : bg::strategies::detail::cartesian_base {
  BudgetedDistance<Distance> budgeted;

  /// Boost would merge the ends of a result if they were nearly equal. Callers decide that, exactly.
  struct KeepBothEnds {
    static bool apply(const WkbPoint&, const WkbPoint&) { return false; }
  };
  static KeepBothEnds relate(const WkbPoint&, const WkbPoint&) { return {}; }
  [[nodiscard]] auto distance(const auto& /*point*/, const auto& /*segment*/) const { return budgeted; }
};

}  // namespace
}  // namespace hectare::geom::planar

// BudgetedDistance is its own comparable strategy, and the limit that it is compared with is given in its
// terms.
namespace boost::geometry::strategy::distance::services {

using hectare::geom::planar::BudgetedDistance;

template <class Distance>
struct comparable_type<BudgetedDistance<Distance>> {
  using type = BudgetedDistance<Distance>;
};

template <class Distance>
struct get_comparable<BudgetedDistance<Distance>> {
  static auto apply(const BudgetedDistance<Distance>& strategy) { return strategy; }
};

template <class Distance, class Point>
struct result_from_distance<BudgetedDistance<Distance>, Point, Point> {
  static auto apply(const BudgetedDistance<Distance>& /*strategy*/, auto limit) { return limit; }
};

}  // namespace boost::geometry::strategy::distance::services

namespace hectare::geom::planar {
namespace {

/// Appends the simplified line, less its first vertex, to `kept`.
template <class Distance, class Limit>
void simplify_in_sections(PointSpan line, std::size_t section_edges, const Distance& distance, Limit limit,
                          Line& kept) {
  for (std::size_t first = 0; first + 1 < line.size(); first += section_edges) {
    const PointSpan section(line.data() + first * point_bytes,
                            std::min(section_edges + 1, line.size() - first));
    std::size_t calls_left = work_budget(section.size());
    try {
      bg::model::linestring<WkbPoint> result;
      bg::simplify(LineView(section), result, limit,
                   SimplifyStrategies<Distance>{{}, {&distance, &calls_left}});
      HECTARE_ASSERT(result.size() >= 2);
      kept.insert(kept.end(), result.begin() + 1, result.end());
    } catch (const BudgetExceeded&) {
      HECTARE_ASSERT(section_edges > short_section);
      simplify_in_sections(section, short_section, distance, limit, kept);
    }
  }
}

/// The squared distance from a point to a segment, for any coordinates.
WideFloat wide_squared_distance(Point point, Point from, Point to) {
  if (box_covers(box_between(from, to), box_at(point)) && orientation(from, to, point) == 0) return {};
  const WideFloat dx = WideFloat(to.x) - from.x, dy = WideFloat(to.y) - from.y;
  const WideFloat past_start = (WideFloat(point.x) - from.x) * dx + (WideFloat(point.y) - from.y) * dy;
  if (past_start.sign() <= 0) return squared_distance(point, from);
  const WideFloat squared_length = dx * dx + dy * dy;
  if (past_start >= squared_length) return squared_distance(point, to);
  const WideFloat twice_area = twice_signed_area(from, to, point);
  return twice_area * twice_area / squared_length;
}

/// In doubles, as MySQL computes it, so that ties on a grid fall the same way; wider where those would
/// overflow or underflow.
struct SquaredDistance {
  [[gnu::always_inline]] WideFloat operator()(const WkbPoint& point, const WkbPoint& from,
                                              const WkbPoint& to) const {
    namespace strategy = bg::strategy::distance;
    const double squared =
        strategy::projected_point<double, strategy::comparable::pythagoras<double>>().apply(point, from, to);
    const bool in_range =
        std::isnormal(squared) && std::fabs(to.x - from.x) + std::fabs(to.y - from.y) < 1e150;
    return in_range ? WideFloat(squared) : wide_squared_distance(point, from, to);
  }
};

/// The tolerance as SquaredDistance would give it. An infinite one exceeds every distance.
WideFloat squared_tolerance(double tolerance) {
  if (std::isnormal(tolerance * tolerance)) return tolerance * tolerance;
  const WideFloat wide =
      std::isfinite(tolerance) ? WideFloat(tolerance) : WideFloat(std::numeric_limits<double>::max()) * 4;
  return wide * wide;
}

}  // namespace

Line simplify(PointSpan line, double tolerance) {
  Line kept{line.front()};

  simplify_in_sections(line, long_section, SquaredDistance(), squared_tolerance(tolerance), kept);
  return kept;
}

std::vector<std::size_t> simplify(std::size_t size, double tolerance, const VertexDistance& distance) {
  // Boost only hands points to the strategy and copies those that it keeps, so each x can be an index.
  Line indexes(size), kept{Point()};
  for (std::size_t i = 0; i < size; ++i) indexes[i].x = static_cast<double>(i);
  const auto index_of = [](Point point) { return static_cast<std::size_t>(point.x); };
  const auto by_index = [&](Point point, Point from, Point to) {
    return distance(index_of(point), index_of(from), index_of(to));
  };
  simplify_in_sections(indexes, long_section, by_index, tolerance, kept);
  std::vector<std::size_t> result(kept.size());
  std::ranges::transform(kept, result.begin(), index_of);
  return result;
}

}  // namespace hectare::geom::planar
