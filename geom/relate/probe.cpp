#include "geom/relate/probe.hpp"

namespace hectare::geom {
namespace {

using enum Location;

Box core_of(const Operand& operand, const Surface& surface) {
  const Node geometry = operand.geometry();
  if (geometry.type() != GeometryType::polygon || geometry.rings().size() != 1) return no_box;
  const PointSpan ring = geometry.rings().front();
  Box box = operand.vertices();
  if (ring.size() != 5 || !surface.is_plain(box) || box.min_x == box.max_x || box.min_y == box.max_y)
    return no_box;
  const Point a = ring[0], c = ring[2], along{c.x, a.y}, across{a.x, c.y};
  if (!(ring[1] == along && ring[3] == across) && !(ring[1] == across && ring[3] == along)) return no_box;
  const auto side = [&](double y) { return surface.bounds({{box.min_x, y}, {box.max_x, y}}); };
  box = {box.min_x, side(box.min_y).max_y, box.max_x, side(box.max_y).min_y};
  return box.min_y < box.max_y ? box : no_box;
}

/// The answer when all of one side lies at one location of the other, which has more besides.
bool answer_if_all_at(const Question& question, int side, Location location) {
  Matrix matrix;
  const auto raise = [&](Location own, Location other, int dimension) {
    side == 0 ? matrix.raise(own, other, dimension) : matrix.raise(other, own, dimension);
  };
  raise(interior, location, question.dimensions[side]);
  raise(exterior, interior, question.dimensions[1 - side]);
  return question.answer(matrix);
}

/// The planar distance from a point to the same edges and dots as a Figure would have, in one pass.
double distance_in_bytes(Point point, Node geometry, const Metric& metric) {
  double best = infinity;
  const auto to_dot = [&](Point dot) { best = std::min(best, metric.between(point, dot)); };
  const auto to_path = [&](PointSpan path) {
    bool collapsed = true;
    for (std::size_t i = 1; i < path.size(); ++i) {
      if (path[i - 1] == path[i]) continue;
      collapsed = false;
      if (metric.gap(box_at(point), box_between(path[i - 1], path[i])) >= best) continue;
      best = std::min(best, metric.to_edge(point, metric.surface().edge(path[i - 1], path[i])));
    }
    if (collapsed) to_dot(path.front());
  };
  walk(geometry, to_dot, to_path, [&](Rings rings) {
    for (const PointSpan ring : rings) to_path(ring);
  });
  return best;
}

constexpr Question meeting{Relation::intersects, {0, 0}};

}  // namespace

std::string_view name_of(Relation relation) {
  static constexpr std::string_view names[] = {
      "ST_Contains", "ST_Within",     "ST_Covers",     "ST_CoveredBy", "ST_Crosses",
      "ST_Disjoint", "ST_Equals",     "ST_Intersects", "ST_Overlaps",  "ST_Touches",
      "MBRContains", "MBRWithin",     "MBRCovers",     "MBRCoveredBy", "MBRDisjoint",
      "MBREquals",   "MBRIntersects", "MBROverlaps",   "MBRTouches"};
  return names[static_cast<std::size_t>(relation)];
}

Probe::Probe(Node geometry, const Metric& metric)
    : metric_(metric), probe_(metric_.surface()), row_(metric_.surface()) {
  probe_.assign(geometry);
  core_ = core_of(probe_, metric_.surface());
}

Probe::Engines& Probe::engines() {
  if (!engines_) engines_ = std::make_unique<Engines>();
  return *engines_;
}

std::optional<bool> Probe::relation(Relation relation, Node row, RowIs side) {
  row_.assign(row);
  if (row_.empty() || probe_.empty()) {
    if (relation != Relation::equals && relation != Relation::mbr_equals) return std::nullopt;
    return row_.empty() && probe_.empty();
  }
  Operand &first = side == RowIs::first ? row_ : probe_, &second = side == RowIs::first ? probe_ : row_;
  if (compares_boxes(relation)) return relate_boxes(relation, first, second);
  const Question question{relation, {first.dimension(), second.dimension()}};
  if (!question.defined()) return std::nullopt;
  return relate_shapes(question, side == RowIs::first ? 0 : 1);
}

bool Probe::relate_boxes(Relation relation, Operand& first, Operand& second) {
  if (!meet(first.reach(), second.reach())) return relation == Relation::mbr_disjoint;
  const Surface& surface = metric_.surface();
  if ((relation == Relation::mbr_intersects || relation == Relation::mbr_disjoint) &&
      surface.is_plain(first.vertices()) && surface.is_plain(second.vertices()) &&
      meet(first.vertices(), second.vertices())) {
    return relation == Relation::mbr_intersects;
  }
  return boxes_relate(relation, first.envelope(), second.envelope(), surface);
}

bool Probe::relate_shapes(const Question& question, int row_side) {
  if (!meet(row_.reach(), probe_.reach())) return question.relation == Relation::disjoint;
  const int probe_side = 1 - row_side;
  if (row_.is_a_point() && !question.looks_outside(probe_side)) {
    return answer_if_all_at(question, row_side, probe_.locate(row_.geometry().point()));
  }
  if (probe_.is_a_point() && !question.looks_outside(row_side)) {
    return answer_if_all_at(question, probe_side, row_.locate(probe_.geometry().point()));
  }
  if (strictly_encloses(core_, row_.reach())) return answer_if_all_at(question, row_side, interior);
  if (const std::optional<Location> all = probe_.locate(row_.reach()))
    return answer_if_all_at(question, row_side, *all);
  if (const std::optional<bool> early = relate_by_vertices(question, row_side)) return *early;
  const Figure &row = row_.figure(), &probe = probe_.figure();
  return question.answer(
      engines().relater.relate(row_side == 0 ? row : probe, row_side == 0 ? probe : row, question));
}

/// Every vertex belongs to its geometry, so one in the wrong place can settle the question.
std::optional<bool> Probe::relate_by_vertices(const Question& question, int row_side) {
  if ((question.must_be_covered(row_side) && !encloses(probe_.reach(), row_.vertices())) ||
      (question.must_be_covered(1 - row_side) && !encloses(row_.reach(), probe_.vertices()))) {
    return false;
  }
  const bool meeting_only = question.only_meeting();
  if (!is_empty(core_)) {
    const auto outside = [&](Point vertex) { return !strictly_encloses(core_, box_at(vertex)); };
    const auto all_outside = [&](PointSpan path) {
      for (const Point vertex : path) {
        if (!outside(vertex)) return false;
      }
      return true;
    };
    if (meeting_only && !walk(row_.geometry(), outside, all_outside,
                              [&](Rings rings) { return all_outside(rings.front()); })) {
      return question.relation == Relation::intersects;
    }
  } else if (meeting_only || question.must_be_covered(row_side)) {
    const bool meets = probe_.locate(first_vertex(row_.geometry())) != exterior;
    if (meets == meeting_only) return question.relation == Relation::intersects;
  }
  return std::nullopt;
}

std::optional<Matrix> Probe::matrix(Node row) {
  row_.assign(row);
  if (row_.empty() || probe_.empty()) return std::nullopt;
  return engines().relater.relate(probe_.figure(), row_.figure(), std::nullopt);
}

std::optional<double> Probe::distance(Node row) {
  if (row.type() == GeometryType::point && probe_.is_a_point()) {
    return metric_.between(row.point(), probe_.geometry().point());
  }
  row_.assign(row);
  if (row_.empty() || probe_.empty()) return std::nullopt;
  return separation(std::nullopt);
}

std::optional<bool> Probe::within(Node row, double limit) {
  if (row.type() == GeometryType::point && probe_.is_a_point()) {
    return metric_.within(row.point(), probe_.geometry().point(), limit);
  }
  row_.assign(row);
  if (row_.empty() || probe_.empty()) return std::nullopt;
  if (row_.reach() != everywhere && probe_.reach() != everywhere &&
      metric_.gap(row_.reach(), probe_.reach()) > limit) {
    return false;
  }
  // Well short of the limit, so that no rounding can make the distance itself say otherwise.
  if (limit >= 0 && metric_.within(first_vertex(row), first_vertex(probe_.geometry()), 0.999 * limit))
    return true;
  return separation(limit) <= limit;
}

/// The distance to the row or, given a limit, some number on the same side of it.
double Probe::separation(std::optional<double> limit) {
  if (relate_shapes(meeting, 0)) return 0;
  if (!metric_.surface().geographic()) {
    if (probe_.is_a_point()) return distance_in_bytes(probe_.geometry().point(), row_.geometry(), metric_);
    if (row_.is_a_point() && probe_.take_pass()) {
      return distance_in_bytes(row_.geometry().point(), probe_.geometry(), metric_);
    }
  }
  return engines().separation.measure(row_.figure(), probe_.figure(), metric_, limit);
}

}  // namespace hectare::geom
