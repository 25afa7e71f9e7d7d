#include "geom/relate/facet_distance.hpp"

#include <algorithm>
#include <cstdint>

#include "base/interruption.hpp"

namespace hectare::geom {
namespace {

enum class VerticesOf : std::uint8_t { a, b };

/// Lowers `best` to the least distance from a vertex of one chain to an edge of another. Two edges that do
/// not cross are nearest at an end of one of them.
void min_vertex_distance(const IndexedGeometry& from, const Chain& vertices, const IndexedGeometry& to,
                         const Chain& edges, const Metric& metric, double& best, VerticesOf vertices_of,
                         FacetDistance::Nearest& nearest) {
  if (edges.kind == ChainKind::point && vertices.kind != ChainKind::point)
    return;  // The swapped call covers it.
  const std::uint32_t last = vertices.kind == ChainKind::point ? vertices.first : vertices.last();
  for (std::uint32_t vertex = vertices.first; vertex <= last; ++vertex) {
    const Point p = from.vertices()[vertex];
    if (metric.tight_gap(box_at(p), edges.box, best) >= best) continue;
    for (std::uint32_t at = edges.first; at < edges.last(); ++at) {
      const Edge edge = to.edge(at);
      if (edges.edges > 1 && metric.tight_gap(box_at(p), metric.surface().bounds(edge), best) >= best)
        continue;
      if (const double distance = metric.to_edge(p, edge); distance < best) {
        best = distance;
        nearest = {p, edge, vertices_of == VerticesOf::a};
      }
    }
  }
}

double size_of(const Box& box) { return (box.max_x - box.min_x) + (box.max_y - box.min_y); }

}  // namespace

double FacetDistance::measure(const IndexedGeometry& a, const IndexedGeometry& b, const Metric& metric,
                              std::optional<double> limit) {
  const auto further = [](const Pair& x, const Pair& y) { return x.gap > y.gap; };
  double best = limit ? std::nextafter(*limit, infinity) : infinity;
  const auto push = [&](SegmentIndex::Branch in_a, SegmentIndex::Branch in_b) {
    const double gap = metric.tight_gap(a.index().box(in_a), b.index().box(in_b), best);
    if (gap >= best) return;
    heap_.push_back({gap, in_a, in_b});
    std::ranges::push_heap(heap_, further);
  };
  heap_.clear();
  push(a.index().root(), b.index().root());
  while (!heap_.empty() && heap_.front().gap < best && !(limit && best <= *limit)) {
    base::check_interruption();
    std::ranges::pop_heap(heap_, further);
    const Pair pair = heap_.back();
    heap_.pop_back();
    if (pair.a.level == 0 && pair.b.level == 0) {
      const Chain &a_chain = a.index().chains()[pair.a.index], &b_chain = b.index().chains()[pair.b.index];
      if (a_chain.kind == ChainKind::cap || b_chain.kind == ChainKind::cap) continue;
      min_vertex_distance(a, a_chain, b, b_chain, metric, best, VerticesOf::a, nearest_);
      min_vertex_distance(b, b_chain, a, a_chain, metric, best, VerticesOf::b, nearest_);
    } else if (pair.b.level == 0 ||
               (pair.a.level != 0 && size_of(a.index().box(pair.a)) > size_of(b.index().box(pair.b)))) {
      a.index().for_children(pair.a, [&](SegmentIndex::Branch child) { push(child, pair.b); });
    } else {
      b.index().for_children(pair.b, [&](SegmentIndex::Branch child) { push(pair.a, child); });
    }
  }
  return best;
}

}  // namespace hectare::geom
