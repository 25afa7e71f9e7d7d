#include "geom/relate/separation.hpp"

#include <algorithm>

namespace hectare::geom {
namespace {

/// Lowers `best` by the distances from the vertices of one run to the edges of another. Edges that do not
/// cross are nearest at an end of one of them.
void approach(const Figure& from, const Run& vertices, const Figure& to, const Run& edges,
              const Metric& metric, double& best) {
  if (edges.kind == RunKind::dot && vertices.kind != RunKind::dot) return;  // The other way round covers it.
  const std::uint32_t last = vertices.kind == RunKind::dot ? vertices.first : vertices.last();
  for (std::uint32_t vertex = vertices.first; vertex <= last; ++vertex) {
    const Point p = from.vertices()[vertex];
    if (metric.close_gap(box_at(p), edges.box, best) >= best) continue;
    for (std::uint32_t at = edges.first; at < edges.last(); ++at) {
      const Edge edge = to.edge(at);
      if (edges.edges > 1 && metric.close_gap(box_at(p), metric.surface().bounds(edge), best) >= best)
        continue;
      best = std::min(best, metric.to_edge(p, edge));
    }
  }
}

double size_of(const Box& box) { return (box.max_x - box.min_x) + (box.max_y - box.min_y); }

}  // namespace

double Separation::measure(const Figure& a, const Figure& b, const Metric& metric,
                           std::optional<double> limit) {
  const auto further = [](const Pair& x, const Pair& y) { return x.gap > y.gap; };
  double best = limit ? std::nextafter(*limit, infinity) : infinity;
  const auto push = [&](RunTree::Branch in_a, RunTree::Branch in_b) {
    const double gap = metric.close_gap(a.tree().box(in_a), b.tree().box(in_b), best);
    if (gap >= best) return;
    heap_.push_back({gap, in_a, in_b});
    std::ranges::push_heap(heap_, further);
  };
  heap_.clear();
  push(a.tree().root(), b.tree().root());
  while (!heap_.empty() && heap_.front().gap < best && !(limit && best <= *limit)) {
    std::ranges::pop_heap(heap_, further);
    const Pair pair = heap_.back();
    heap_.pop_back();
    if (pair.a.level == 0 && pair.b.level == 0) {
      const Run &a_run = a.tree().runs()[pair.a.index], &b_run = b.tree().runs()[pair.b.index];
      if (a_run.kind == RunKind::cap || b_run.kind == RunKind::cap) continue;
      approach(a, a_run, b, b_run, metric, best);
      approach(b, b_run, a, a_run, metric, best);
    } else if (pair.b.level == 0 ||
               (pair.a.level != 0 && size_of(a.tree().box(pair.a)) > size_of(b.tree().box(pair.b)))) {
      a.tree().for_children(pair.a, [&](RunTree::Branch child) { push(child, pair.b); });
    } else {
      b.tree().for_children(pair.b, [&](RunTree::Branch child) { push(pair.a, child); });
    }
  }
  return best;
}

}  // namespace hectare::geom
