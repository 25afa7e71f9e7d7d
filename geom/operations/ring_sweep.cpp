#include "geom/operations/ring_sweep.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <set>

#include "base/assert.hpp"
#include "base/interruptible_loops.hpp"
#include "geom/exact/predicates.hpp"

namespace hectare::geom {
namespace {

bool is_swept_before(Point a, Point b) { return a.x < b.x || (a.x == b.x && a.y < b.y); }

struct SweptEdge : Edge {
  std::size_t ring;
  bool runs_east;  ///< Whether its ring follows it from `west` to `east`.
};

/// The order of two edges that the sweep line meets at once. They do not cross, so it is the same wherever
/// the line is, and it is found where the later of them starts.
struct IsSouthOf {
  bool operator()(const SweptEdge* a, const SweptEdge* b) const {
    return is_swept_before(b->west, a->west) ? side_of_later(*b, *a) < 0 : side_of_later(*a, *b) > 0;
  }

  static int side_of_later(const Edge& earlier, const Edge& later) {
    const int at_start = orientation(earlier.west, earlier.east, later.west);
    return at_start != 0 ? at_start : orientation(earlier.west, earlier.east, later.east);
  }
};

/// In the order in which the sweep reaches them, and from south to north where several start at one place.
std::vector<SweptEdge> edges_by_start(std::span<const PointSpan> rings) {
  std::vector<SweptEdge> edges;
  base::InterruptionTicker ticker;
  for (std::size_t ring = 0; ring < rings.size(); ++ring) {
    for (std::size_t i = 1; i < rings[ring].size(); ++i) {
      ticker.tick();
      const Point from = rings[ring][i - 1], to = rings[ring][i];
      if (from == to) continue;
      const bool runs_east = is_swept_before(from, to);
      edges.push_back({runs_east ? Edge{from, to} : Edge{to, from}, ring, runs_east});
    }
  }
  std::ranges::sort(edges, base::interruptible([](const SweptEdge& a, const SweptEdge& b) {
                      return a.west == b.west ? IsSouthOf()(&a, &b) : is_swept_before(a.west, b.west);
                    }));
  return edges;
}

}  // namespace

std::vector<EnclosedRing> find_enclosing_rings(std::span<const PointSpan> rings) {
  const std::vector<SweptEdge> edges = edges_by_start(rings);
  std::vector<std::size_t> by_end(edges.size());
  std::iota(by_end.begin(), by_end.end(), std::size_t{0});
  std::ranges::sort(by_end, base::interruptible(is_swept_before),
                    [&](std::size_t i) { return edges[i].east; });

  struct RingState {
    bool is_reached = false;
    bool is_anticlockwise = false;
    std::optional<std::size_t> parent;
  };
  std::vector<RingState> states(rings.size());
  const auto ring_north_of = [&](const SweptEdge& edge) -> std::optional<std::size_t> {
    const RingState& state = states[edge.ring];
    return edge.runs_east == state.is_anticlockwise ? edge.ring : state.parent;
  };

  using EdgesOnLine = std::set<const SweptEdge*, IsSouthOf>;
  EdgesOnLine on_line;
  std::vector<EdgesOnLine::iterator> positions;  // Of each edge that the line has reached.
  positions.reserve(edges.size());
  std::vector<EnclosedRing> found;
  auto ending = by_end.begin();
  for (const SweptEdge& edge : edges) {
    base::check_interruption();
    for (; !is_swept_before(edge.west, edges[*ending].east); ++ending) on_line.erase(positions[*ending]);
    const auto [position, is_new] = on_line.insert(&edge);
    HECTARE_ASSERT(is_new);
    positions.push_back(position);

    RingState& state = states[edge.ring];
    if (state.is_reached) continue;
    // This is the southern of the two edges at the ring's first vertex, so the interior is north of it.
    state.is_reached = true;
    state.is_anticlockwise = edge.runs_east;
    if (position != on_line.begin()) state.parent = ring_north_of(**std::prev(position));
    found.push_back({edge.ring, state.parent});
  }
  return found;
}

}  // namespace hectare::geom
