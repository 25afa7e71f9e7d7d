#include "geom/tiles/box_clipping.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

namespace hectare::geom::tiles {
namespace {

/// The half-plane inside one side of a box.
struct HalfPlane {
  double Point::* across;
  double Point::* along;
  double limit;
  enum class Keeps : std::uint8_t { greater, lesser } keeps;

  [[nodiscard]] bool holds(Point point) const {
    return keeps == Keeps::greater ? point.*across >= limit : point.*across <= limit;
  }
  /// It is computed from the inner end, so that two polygons which share an edge are cut at the same point.
  [[nodiscard]] Point crossing(Point a, Point b) const {
    if (!holds(a)) std::swap(a, b);
    Point point;
    point.*across = limit;
    point.*along = std::lerp(a.*along, b.*along, (limit - a.*across) / (b.*across - a.*across));
    return point;
  }
};

std::array<HalfPlane, 4> half_planes(const Box& box) {
  return {{{&Point::x, &Point::y, box.min_x, HalfPlane::Keeps::greater},
           {&Point::x, &Point::y, box.max_x, HalfPlane::Keeps::lesser},
           {&Point::y, &Point::x, box.min_y, HalfPlane::Keeps::greater},
           {&Point::y, &Point::x, box.max_y, HalfPlane::Keeps::lesser}}};
}

void append_stretches(const Line& line, const HalfPlane& side, std::vector<Line>& out) {
  bool inside = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool was_inside = inside;
    inside = side.holds(line[i]);
    if (inside && !was_inside) out.emplace_back();
    if (inside != was_inside && i > 0) out.back().push_back(side.crossing(line[i - 1], line[i]));
    if (inside) out.back().push_back(line[i]);
  }
}

}  // namespace

Line clip_ring_to_box(Line ring, const Box& box) {
  Line kept;
  for (const HalfPlane& side : half_planes(box)) {
    kept.clear();
    for (std::size_t i = 1; i < ring.size(); ++i) {
      const bool inside = side.holds(ring[i]);
      if (inside != side.holds(ring[i - 1])) kept.push_back(side.crossing(ring[i - 1], ring[i]));
      if (inside) kept.push_back(ring[i]);
    }
    if (!kept.empty()) kept.push_back(kept.front());
    ring.swap(kept);
  }
  return ring;
}

std::vector<Line> clip_line_to_box(Line line, const Box& box) {
  std::vector<Line> lines;
  lines.push_back(std::move(line));
  for (const HalfPlane& side : half_planes(box)) {
    std::vector<Line> kept;
    for (const Line& each : lines) append_stretches(each, side, kept);
    lines = std::move(kept);
  }
  return lines;
}

}  // namespace hectare::geom::tiles
