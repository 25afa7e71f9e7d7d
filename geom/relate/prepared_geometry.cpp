#include "geom/relate/prepared_geometry.hpp"

namespace hectare::geom {
namespace {

using enum Location;

/// See PreparedGeometry::inner_box. On an ellipsoid it leaves out the bulge of the north and south sides.
Box inner_box_of(const RelateGeometry& operand, const Surface& surface) {
  const Node geometry = operand.geometry();
  if (geometry.type() != GeometryType::polygon || geometry.rings().size() != 1) return empty_box;
  const PointSpan ring = geometry.rings().front();
  Box box = operand.vertices();
  if (ring.size() != 5 || !surface.avoids_seams(box) || box.min_x == box.max_x || box.min_y == box.max_y)
    return empty_box;
  const Point a = ring[0], c = ring[2], along{c.x, a.y}, across{a.x, c.y};
  if (!(ring[1] == along && ring[3] == across) && !(ring[1] == across && ring[3] == along)) return empty_box;
  const auto side = [&](double y) { return surface.bounds({{box.min_x, y}, {box.max_x, y}}); };
  box = {box.min_x, side(box.min_y).max_y, box.max_x, side(box.max_y).min_y};
  return box.min_y < box.max_y ? box : empty_box;
}

/// The answer when one operand lies wholly at one location of the other, and does not cover the other.
bool answer_for_uniform_location(const RelatePredicate& predicate, int side, Location location) {
  IntersectionMatrix matrix;
  const auto raise = [&](Location own, Location other, int dimension) {
    if (side == 0) {
      matrix.raise(own, other, dimension);
    } else {
      matrix.raise(other, own, dimension);
    }
  };
  raise(interior, location, predicate.dimensions[side]);
  raise(exterior, interior, predicate.dimensions[1 - side]);
  return predicate.answer(matrix);
}

/// The planar distance from a point to a geometry's edges and points, in one pass and without an index.
double unindexed_distance(Point point, Node geometry, const Metric& metric) {
  double best = infinity;
  const auto to_point = [&](Point other) { best = std::min(best, metric.between(point, other)); };
  const auto to_path = [&](PointSpan path) {
    bool collapsed = true;
    for (std::size_t i = 1; i < path.size(); ++i) {
      if (path[i - 1] == path[i]) continue;
      collapsed = false;
      if (metric.gap(box_at(point), box_between(path[i - 1], path[i])) >= best) continue;
      best = std::min(best, metric.to_edge(point, metric.surface().edge(path[i - 1], path[i])));
    }
    if (collapsed) to_point(path.front());
  };
  walk(geometry, to_point, to_path, [&](Rings rings) {
    for (const PointSpan ring : rings) to_path(ring);
  });
  return best;
}

constexpr RelatePredicate intersects_predicate{Relation::intersects, {0, 0}};

}  // namespace

std::string_view name_of(Relation relation) {
  static constexpr std::string_view names[] = {
      "ST_Contains", "ST_Within",     "ST_Covers",     "ST_CoveredBy", "ST_Crosses",
      "ST_Disjoint", "ST_Equals",     "ST_Intersects", "ST_Overlaps",  "ST_Touches",
      "MBRContains", "MBRWithin",     "MBRCovers",     "MBRCoveredBy", "MBRDisjoint",
      "MBREquals",   "MBRIntersects", "MBROverlaps",   "MBRTouches"};
  return names[static_cast<std::size_t>(relation)];
}

PreparedGeometry::PreparedGeometry(Node geometry, const Metric& metric)
    : metric_(metric), probe_(metric_.surface()), row_(metric_.surface()) {
  probe_.assign(geometry);
  inner_box_ = inner_box_of(probe_, metric_.surface());
}

PreparedGeometry::Engines& PreparedGeometry::engines() {
  if (!engines_) engines_ = std::make_unique<Engines>();
  return *engines_;
}

std::optional<bool> PreparedGeometry::relation(Relation relation, Node row, RowIs side) {
  row_.assign(row);
  if (row_.empty() || probe_.empty()) {
    if (relation != Relation::equals && relation != Relation::mbr_equals) return std::nullopt;
    return row_.empty() && probe_.empty();
  }
  RelateGeometry &first = side == RowIs::first ? row_ : probe_,
                 &second = side == RowIs::first ? probe_ : row_;
  if (compares_boxes(relation)) return relate_boxes(relation, first, second);
  const RelatePredicate predicate{relation, {first.dimension(), second.dimension()}};
  if (!predicate.defined()) return std::nullopt;
  return relate_shapes(predicate, side == RowIs::first ? 0 : 1);
}

bool PreparedGeometry::relate_boxes(Relation relation, RelateGeometry& first, RelateGeometry& second) {
  if (!boxes_intersect(first.outer_bounds(), second.outer_bounds()))
    return relation == Relation::mbr_disjoint;
  const Surface& surface = metric_.surface();
  if ((relation == Relation::mbr_intersects || relation == Relation::mbr_disjoint) &&
      surface.avoids_seams(first.vertices()) && surface.avoids_seams(second.vertices()) &&
      boxes_intersect(first.vertices(), second.vertices())) {
    return relation == Relation::mbr_intersects;
  }
  return boxes_relate(relation, first.envelope(), second.envelope(), surface);
}

/// `row_side` is 0 if the row is the first argument, and 1 if it is the second. The tests run from the
/// cheapest to the dearest.
bool PreparedGeometry::relate_shapes(const RelatePredicate& predicate, int row_side) {
  if (!boxes_intersect(row_.outer_bounds(), probe_.outer_bounds()))
    return predicate.relation == Relation::disjoint;
  const int probe_side = 1 - row_side;
  if (row_.is_a_point() && !predicate.needs_exterior(probe_side)) {
    return answer_for_uniform_location(predicate, row_side, probe_.locate(row_.geometry().point()));
  }
  if (probe_.is_a_point() && !predicate.needs_exterior(row_side)) {
    return answer_for_uniform_location(predicate, probe_side, row_.locate(probe_.geometry().point()));
  }
  if (box_contains_properly(inner_box_, row_.outer_bounds()))
    return answer_for_uniform_location(predicate, row_side, interior);
  if (const std::optional<Location> all = probe_.locate(row_.outer_bounds()))
    return answer_for_uniform_location(predicate, row_side, *all);
  if (const std::optional<bool> early = relate_by_vertices(predicate, row_side)) return *early;
  const IndexedGeometry &row = row_.indexed(), &probe = probe_.indexed();
  return predicate.answer(
      engines().relate_computer.relate(row_side == 0 ? row : probe, row_side == 0 ? probe : row, predicate));
}

/// Every vertex belongs to its geometry, so one in the wrong place can settle the question.
std::optional<bool> PreparedGeometry::relate_by_vertices(const RelatePredicate& predicate, int row_side) {
  if ((predicate.must_be_covered(row_side) && !box_covers(probe_.outer_bounds(), row_.vertices())) ||
      (predicate.must_be_covered(1 - row_side) && !box_covers(row_.outer_bounds(), probe_.vertices()))) {
    return false;
  }
  const bool intersection_only = predicate.tests_intersection_only();
  if (!is_empty(inner_box_)) {
    const auto outside = [&](Point vertex) { return !box_contains_properly(inner_box_, box_at(vertex)); };
    const auto all_outside = [&](PointSpan path) {
      for (const Point vertex : path) {
        if (!outside(vertex)) return false;
      }
      return true;
    };
    if (intersection_only && !walk(row_.geometry(), outside, all_outside,
                                   [&](Rings rings) { return all_outside(rings.front()); })) {
      return predicate.relation == Relation::intersects;
    }
  } else if (intersection_only || predicate.must_be_covered(row_side)) {
    const bool meets = probe_.locate(first_vertex(row_.geometry())) != exterior;
    if (meets == intersection_only) return predicate.relation == Relation::intersects;
  }
  return std::nullopt;
}

std::optional<IntersectionMatrix> PreparedGeometry::matrix(Node row) {
  row_.assign(row);
  if (row_.empty() || probe_.empty()) return std::nullopt;
  return engines().relate_computer.relate(probe_.indexed(), row_.indexed(), std::nullopt);
}

std::optional<double> PreparedGeometry::distance(Node row) {
  if (row.type() == GeometryType::point && probe_.is_a_point()) {
    return metric_.between(row.point(), probe_.geometry().point());
  }
  row_.assign(row);
  if (row_.empty() || probe_.empty()) return std::nullopt;
  return facet_distance(std::nullopt);
}

std::optional<bool> PreparedGeometry::within(Node row, double limit) {
  if (row.type() == GeometryType::point && probe_.is_a_point()) {
    return metric_.within(row.point(), probe_.geometry().point(), limit);
  }
  row_.assign(row);
  if (row_.empty() || probe_.empty()) return std::nullopt;
  if (row_.outer_bounds() != infinite_box && probe_.outer_bounds() != infinite_box &&
      metric_.gap(row_.outer_bounds(), probe_.outer_bounds()) > limit) {
    return false;
  }
  // The margin makes sure that rounding in the full distance cannot contradict this shortcut.
  if (limit >= 0 && metric_.within(first_vertex(row), first_vertex(probe_.geometry()), 0.999 * limit))
    return true;
  return facet_distance(limit) <= limit;
}

/// The distance to the row or, given a limit, some number on the same side of it.
double PreparedGeometry::facet_distance(std::optional<double> limit) {
  if (relate_shapes(intersects_predicate, 0)) return 0;
  if (!metric_.surface().geographic()) {
    if (probe_.is_a_point()) return unindexed_distance(probe_.geometry().point(), row_.geometry(), metric_);
    if (row_.is_a_point() && probe_.prefer_unindexed()) {
      return unindexed_distance(row_.geometry().point(), probe_.geometry(), metric_);
    }
  }
  return engines().facet_distance.measure(row_.indexed(), probe_.indexed(), metric_, limit);
}

}  // namespace hectare::geom
