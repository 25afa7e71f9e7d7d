#include "io/input/shapefile/rings.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "geom/search/predicate.hpp"
#include "geom/values/box.hpp"

namespace hectare::io {
namespace {

using geom::PointSpan;

struct Ring {
  PointSpan points;
  std::size_t position = 0;  ///< In the file.
  double area = 0;
  bool clockwise = false;
  Box box{};
  Point inside{};
  std::optional<std::size_t> parent{};  ///< The smallest ring round it, by rank in size.
  bool hole = false;
  bool odd = false;  ///< The ray from `inside` has crossed the ring being walked an odd number of times.
};

double x_at(Point a, Point b, double y) { return a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)); }

/// An interior point: halfway between the first two crossings of a horizontal line. A vertex would not do for
/// the point-in-polygon test, because a hole may touch its shell.
Point point_inside(PointSpan points, const Box& box) {
  // The line avoids the middle, where a regular shape has vertices.
  const double y = box.min_y * 0.618 + box.max_y * 0.382;
  double first = std::numeric_limits<double>::infinity();
  double second = first;
  for (std::size_t i = 1; i < points.size(); ++i) {
    if ((points[i - 1].y > y) == (points[i].y > y)) continue;
    const double x = x_at(points[i - 1], points[i], y);
    second = std::min(second, std::max(first, x));
    first = std::min(first, x);
  }
  return std::isfinite(second) ? Point{first / 2 + second / 2, y} : points.front();
}

Ring measure(PointSpan points, std::size_t position) {
  const Point origin = points.front();
  Box box{origin.x, origin.y, origin.x, origin.y};
  double area = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Point a = points[i - 1];
    const Point b = points[i];
    area += (a.x - origin.x) * (b.y - origin.y) - (b.x - origin.x) * (a.y - origin.y);
    box = {std::min(box.min_x, b.x), std::min(box.min_y, b.y), std::max(box.max_x, b.x),
           std::max(box.max_y, b.y)};
  }
  return {points, position, std::isnan(area) ? 0 : std::abs(area), area < 0, box, point_inside(points, box)};
}

Geometry polygon_of(PointSpan ring) {
  return geom::build(0, [&](geom::Writer& writer) { writer.polygon(std::vector{ring}); });
}

/// Finds the smallest ring that contains each ring, by ray casting from its interior point. `rings` is sorted
/// by falling area. The interior points are sorted by y, so an edge is tested only against those in its y
/// range, and a coast with thousands of islands is walked once rather than once for each.
///
/// With `trust_winding`, only clockwise rings can be parents, and only the others can have one.
void find_parents(std::vector<Ring>& rings, bool trust_winding) {
  std::vector<std::pair<double, std::size_t>> levels;
  for (std::size_t i = 0; i < rings.size(); ++i) {
    if (!trust_winding || !rings[i].clockwise) levels.emplace_back(rings[i].inside.y, i);
  }
  std::sort(levels.begin(), levels.end());
  std::vector<std::size_t> crossed;
  for (std::size_t outer = 0; outer < rings.size(); ++outer) {
    if (trust_winding && !rings[outer].clockwise) continue;
    const PointSpan points = rings[outer].points;
    for (std::size_t i = 1; i < points.size(); ++i) {
      const Point a = points[i - 1];
      const Point b = points[i];
      auto level =
          std::lower_bound(levels.begin(), levels.end(), std::pair(std::min(a.y, b.y), std::size_t{0}));
      for (; level != levels.end() && level->first < std::max(a.y, b.y); ++level) {
        Ring& inner = rings[level->second];
        if (level->second <= outer || !geom::box_covers(rings[outer].box, inner.box)) continue;
        if (x_at(a, b, inner.inside.y) < inner.inside.x) continue;
        inner.odd = !inner.odd;
        crossed.push_back(level->second);
      }
    }
    std::optional<geom::Predicate> covers;
    for (const std::size_t inner : crossed) {
      if (!rings[inner].odd) continue;
      rings[inner].odd = false;
      if (rings[inner].clockwise) {
        // Its direction makes it a shell, so one point inside is not enough: it may only overlap.
        if (!covers)
          covers = geom::Predicate::relation(Relation::covers, polygon_of(points), geom::RowIs::second);
        if (!covers->test(polygon_of(rings[inner].points)).value_or(false)) continue;
      }
      rings[inner].parent = outer;
    }
    crossed.clear();
  }
}

}  // namespace

void write_rings(const std::vector<PointSpan>& spans, geom::Writer& writer) {
  if (spans.size() == 1) return writer.polygon(spans);
  std::vector<Ring> rings;
  for (const PointSpan span : spans) rings.push_back(measure(span, rings.size()));
  std::sort(rings.begin(), rings.end(), [](const Ring& a, const Ring& b) {
    return a.area != b.area ? a.area > b.area : a.position < b.position;
  });
  // A file that follows the rule has its largest ring clockwise, and uses the other direction for holes.
  const bool trust_winding = rings[0].clockwise && !std::ranges::all_of(rings, &Ring::clockwise);
  find_parents(rings, trust_winding);

  std::vector<std::size_t> shell_of(rings.size());  // By position in the file.
  std::vector<std::vector<PointSpan>> polygons(rings.size());
  std::size_t shells = 0;
  for (Ring& ring : rings) {
    ring.hole = ring.parent && !rings[*ring.parent].hole;
    shell_of[ring.position] = ring.hole ? rings[*ring.parent].position : ring.position;
    if (!ring.hole) polygons[ring.position].push_back(ring.points);
    shells += ring.hole ? 0 : 1;
  }
  for (std::size_t i = 0; i < spans.size(); ++i) {
    if (shell_of[i] != i) polygons[shell_of[i]].push_back(spans[i]);
  }
  if (shells > 1) writer.members(GeometryType::multi_polygon, shells);
  for (const std::vector<PointSpan>& polygon : polygons) {
    if (!polygon.empty()) writer.polygon(polygon);
  }
}

}  // namespace hectare::io
