#include "geom/relate/envelope.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "geom/relate/edge_star.hpp"

namespace hectare::geom {
namespace {

/// How much too tall a loose envelope may be, in the system's unit: about a hundred metres.
constexpr double looseness = 1e-3;

/// Extends a box north and south to hold an edge. Solves the geodesic only if the quick bound could be too
/// tall by more than `slack`.
void include_bulge(Box& box, const Edge& edge, const Surface& surface, double slack) {
  Box bounds = surface.bounds(edge);
  if (bounds.max_y <= box.max_y && bounds.min_y >= box.min_y) return;
  const Box ends = box_between(edge.west, edge.east);
  if (bounds.max_y - ends.max_y > slack || ends.min_y - bounds.min_y > slack) {
    bounds = surface.tight_bounds(edge);
    const double margin = slack > 0 ? Surface::margin : 0;
    bounds.min_y = std::max(-surface.pole(), bounds.min_y - margin);
    bounds.max_y = std::min(surface.pole(), bounds.max_y + margin);
  }
  box.min_y = std::min(box.min_y, bounds.min_y);
  box.max_y = std::max(box.max_y, bounds.max_y);
}

/// The shortest range of longitudes that holds a geometry: the complement of the widest gap between its
/// edges.
std::pair<double, double> longitudes(const IndexedGeometry& shape, EdgeStar& star) {
  const Surface& surface = shape.surface();
  const double half = surface.half_turn();
  std::vector<std::pair<double, double>> spans;
  for (const Chain& chain : shape.index().chains()) {
    const bool only_pole = chain.box.min_y == chain.box.max_y && surface.at_pole({0, chain.box.min_y});
    if (!only_pole) spans.emplace_back(chain.box.min_x, chain.box.max_x);
  }
  if (spans.empty()) return {0, 0};
  std::ranges::sort(spans, base::interruptible());
  std::pair<double, double> best{-half, half};
  double widest = 0, reached = spans[0].second;
  const auto consider = [&](double from, double to, double width) {
    if (width <= 0 || width < widest) return;
    // No edge crosses these meridians, but a polygon may hold them from pole to pole.
    const Point middle{std::remainder(from + width / 2, 2 * half), 0};
    if (shape.has_area() && star.locate(shape, middle) == Location::interior) return;
    widest = width;
    best = {to, from};
  };
  for (const auto& [west, east] : spans) {
    consider(reached, west, west - reached);
    reached = std::max(reached, east);
  }
  consider(reached, spans[0].first, (half - reached) + (spans[0].first + half));
  if (best.first == half && best.second != half) best.first = -half;
  return best;
}

/// The envelope of a geometry that may cross the antimeridian or hold a pole.
Box envelope_anywhere(Node geometry, const Box& vertices, const Surface& surface, double slack) {
  IndexedGeometry shape;
  shape.assign(geometry, surface);
  Box box = vertices;
  for (const Chain& chain : shape.index().chains()) {
    if (chain.box.max_y <= box.max_y && chain.box.min_y >= box.min_y) continue;
    for (std::uint32_t at = chain.first; at < chain.last(); ++at)
      include_bulge(box, shape.edge(at), surface, slack);
  }
  EdgeStar star;
  if (star.locate(shape, {0, surface.pole()}) != Location::exterior) box.max_y = surface.pole();
  if (star.locate(shape, {0, -surface.pole()}) != Location::exterior) box.min_y = -surface.pole();
  std::tie(box.min_x, box.max_x) = longitudes(shape, star);
  return box;
}

/// The envelope, or a box that is taller than that by at most `slack` at each end.
Box envelope_within(double slack, Node geometry, const Surface& surface) {
  const Box vertices = vertex_box(geometry);
  if (!surface.geographic() || is_point(vertices)) return vertices;
  if (!surface.avoids_seams(vertices)) return envelope_anywhere(geometry, vertices, surface, slack);
  const Box rough = rough_box(vertices, surface);
  if (rough.max_y - vertices.max_y <= slack && vertices.min_y - rough.min_y <= slack) return rough;
  Box box = vertices;
  const auto hold_path = [&](PointSpan path) {
    for (std::size_t i = 1; i < path.size(); ++i)
      include_bulge(box, surface.edge(path[i - 1], path[i]), surface, slack);
  };
  walk(
      geometry, [](Point) {}, hold_path,
      [&](Rings rings) {
        for (const PointSpan ring : rings) hold_path(ring);
      });
  return box;
}

/// How two boxes, or their ranges along one axis, are related.
struct Overlap {
  bool intersect;
  bool interiors_meet;  ///< A range of no length is its own interior.
  bool first_covered, second_covered;
};

/// A closed range of one coordinate, from `from` upward to `to`, past the antimeridian if need be.
struct AxisRange {
  double from, to;
  bool whole = false;  ///< A full circle, which has no ends.

  /// A sort key that orders values as they are met when going upward from `from`.
  [[nodiscard]] std::pair<bool, double> rank(double x) const { return {x < from, x}; }
  [[nodiscard]] bool holds(double x) const { return whole || rank(x) <= rank(to); }
  [[nodiscard]] bool covers(const AxisRange& other) const {
    return whole || (!other.whole && rank(other.from) <= rank(other.to) && holds(other.to));
  }
  /// Whether the other's interior begins in this one's.
  [[nodiscard]] bool holds_start(const AxisRange& other) const {
    if (whole) return true;
    if (other.from == from) return (from == to) == (other.from == other.to);
    return rank(other.from) < rank(to);
  }
};

Overlap overlap(const AxisRange& a, const AxisRange& b) {
  return {a.holds(b.from) || b.holds(a.from), a.holds_start(b) || b.holds_start(a), b.covers(a), a.covers(b)};
}

Overlap overlap(const Box& a, const Box& b, const Surface& surface) {
  const auto across = [&](const Box& box) {
    return AxisRange{
        surface.canonical_x(box.min_x), surface.canonical_x(box.max_x),
        surface.geographic() && box.min_x == -surface.half_turn() && box.max_x == surface.half_turn()};
  };
  const AxisRange a_across = across(a), b_across = across(b);
  const Overlap x = overlap(a_across, b_across),
                y = overlap(AxisRange{a.min_y, a.max_y}, AxisRange{b.min_y, b.max_y});
  const double pole = surface.pole();
  const bool share_pole = surface.geographic() &&
                          ((a.max_y == pole && b.max_y == pole) || (a.min_y == -pole && b.min_y == -pole));
  const bool a_is_pole = a.min_y == a.max_y, b_is_pole = b.min_y == b.max_y;
  if (share_pole && (a_is_pole || b_is_pole)) {
    // A pole has every longitude, and is interior to a box that goes all the way round it.
    return {true, (a_is_pole || a_across.whole) && (b_is_pole || b_across.whole), a_is_pole, b_is_pole};
  }
  return {share_pole || (x.intersect && y.intersect), x.interiors_meet && y.interiors_meet,
          x.first_covered && y.first_covered, x.second_covered && y.second_covered};
}

}  // namespace

Box envelope(Node geometry, const Surface& surface) { return envelope_within(0, geometry, surface); }

Box loose_envelope(Node geometry, const Surface& surface) {
  return envelope_within(looseness, geometry, surface);
}

bool boxes_relate(Relation relation, const Box& first, const Box& second, const Surface& surface) {
  const Overlap boxes = overlap(first, second, surface);
  switch (relation) {
    case Relation::mbr_contains:
      return boxes.second_covered && boxes.interiors_meet;
    case Relation::mbr_within:
      return boxes.first_covered && boxes.interiors_meet;
    case Relation::mbr_covers:
      return boxes.second_covered;
    case Relation::mbr_covered_by:
      return boxes.first_covered;
    case Relation::mbr_equals:
      return boxes.first_covered && boxes.second_covered;
    case Relation::mbr_overlaps:
      return boxes.interiors_meet && !boxes.first_covered && !boxes.second_covered;
    case Relation::mbr_touches:
      return boxes.intersect && !boxes.interiors_meet;
    default:
      return boxes.intersect == (relation == Relation::mbr_intersects);
  }
}

bool meets_viewport(Node geometry, const Box& viewport, const Surface& surface) {
  const Box vertices = vertex_box(geometry);
  if (viewport.min_x <= viewport.max_x && surface.avoids_seams(vertices)) {
    if (boxes_intersect(vertices, viewport)) return true;
    if (!boxes_intersect(rough_box(vertices, surface), viewport)) return false;
  }
  return overlap(envelope(geometry, surface), viewport, surface).intersect;
}

void check_viewport(const Box& viewport, const Srs& srs) {
  if (!(viewport.min_y <= viewport.max_y && (viewport.min_x <= viewport.max_x || srs.geographic))) {
    throw Error(ErrorCode::wrong_arguments,
                "MBRIntersectsBox takes west, south, east, north: south must not exceed north, nor west "
                "east unless the system is geographic");
  }
  check_range(srs, {viewport.min_x, viewport.min_y}, "MBRIntersectsBox");
  check_range(srs, {viewport.max_x, viewport.max_y}, "MBRIntersectsBox");
}

}  // namespace hectare::geom
