#include "geom/overlay/noder.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <string>
#include <utility>

#include "base/assert.hpp"
#include "geom/overlay/disjoint_sets.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom::overlay {
namespace {

/// Two or three passes node nearly any input. If this many have not, the tolerance is widened, which snaps
/// away whatever keeps creating new crossings. Each tolerance needs several passes to settle, because
/// widening it finds more to snap in input that has detail at every scale.
constexpr int passes_per_tolerance = 12;
constexpr double tolerance_factor = 4;

constexpr VertexId no_vertex = UINT32_MAX;

std::size_t hash_of(Point point) {
  // Adding zero makes the two zeros, which are equal, hash alike.
  const auto mix = [](std::uint64_t bits) { return (bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15; };
  return mix(mix(std::bit_cast<std::uint64_t>(point.x + 0.0)) +
             std::bit_cast<std::uint64_t>(point.y + 0.0)) >>
         32;
}

VertexId lower_end(const Segment& edge) { return std::min(edge.from, edge.to); }
VertexId higher_end(const Segment& edge) { return std::max(edge.from, edge.to); }

}  // namespace

/// The changes that one pass over all edges has found.
struct Noder::Pass {
  struct Split {
    std::uint32_t edge;
    double along;
    VertexId vertex;
    auto operator<=>(const Split&) const = default;
  };
  bool may_cross = true;
  std::size_t max_splits = SIZE_MAX;
  std::vector<Split> splits{};
  std::vector<std::pair<VertexId, VertexId>> merges{};
  std::optional<Point> forbidden{};  ///< Where paths cross or overlap, if they may not.
};

Noder::Noder(const Srs& srs, Snapping snapping)
    : space_(srs.geographic ? make_geodesic_space(srs) : make_planar_space(snapping)),
      slots_(64, no_vertex) {}

void Noder::reserve(std::size_t points) {
  if (2 * points > slots_.size()) rehash(points);
  is_input_.reserve(points);
  replacement_.reserve(points);
  edges_.reserve(points);
  input_segments_.reserve(points);
}

/// The slot that holds the vertex at a point, or else the free one where it belongs.
std::size_t Noder::slot_of(Point point) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = hash_of(point) & mask;
  while (slots_[slot] != no_vertex && space_->point(slots_[slot]) != point) slot = (slot + 1) & mask;
  return slot;
}

void Noder::rehash(std::size_t vertices) {
  slots_.assign(std::bit_ceil(3 * vertices), no_vertex);
  for (VertexId vertex = 0; vertex < space_->size(); ++vertex) {
    ticker_.tick();
    slots_[slot_of(space_->point(vertex))] = vertex;
  }
}

/// The vertex at a point, which is added if there is none.
VertexId Noder::vertex_at(Point point, Origin origin) {
  const bool is_input = origin == Origin::input;
  ticker_.tick();
  if (2 * space_->size() > slots_.size()) rehash(2 * space_->size());
  VertexId& slot = slots_[slot_of(point)];
  if (slot == no_vertex) {
    slot = space_->add(point);
    replacement_.push_back(slot);
    is_input_.push_back(is_input);
    return slot;
  }
  const VertexId vertex = replacement_[slot];
  if (is_input) is_input_[vertex] = true;
  return vertex;
}

std::span<const VertexId> Noder::add_path(PointSpan points) {
  last_path_.assign(1, vertex_at(points.front(), Origin::input));
  for (std::size_t i = 1; i < points.size(); ++i) {
    const VertexId to = vertex_at(points[i], Origin::input);
    if (to != last_path_.back()) add_segment({last_path_.back(), to}, paths_);
  }
  ++paths_;
  return last_path_;
}

void Noder::add_segment(Segment segment, std::uint32_t path) {
  HECTARE_ASSERT(segment.from != segment.to);
  const auto input_segment = static_cast<std::uint32_t>(input_segments_.size());
  input_segments_.push_back({segment, path});
  VertexId from = segment.from;
  const auto add_edge_to = [&](VertexId to) {
    edges_.push_back({{from, to}, input_segment});
    from = to;
    last_path_.push_back(to);
  };
  for (const Point point : space_->densify(segment)) add_edge_to(vertex_at(point, Origin::computed));
  add_edge_to(segment.to);
}

void Noder::node() {
  Pass pass;
  node_until_stable(pass);
}

bool Noder::try_node(std::size_t max_splits) {
  Pass pass{.max_splits = max_splits};
  return node_until_stable(pass);
}

std::optional<Point> Noder::node_touches() {
  Pass pass{.may_cross = false};
  node_until_stable(pass);
  return pass.forbidden;
}

/// Runs passes until one changes nothing. False if it stopped at a limit that `pass` sets.
bool Noder::node_until_stable(Pass& pass) {
  std::vector<BoxItem> boxes;
  // This ends, because a wide enough tolerance would merge all the vertices.
  for (int number = 1;; ++number) {
    base::check_interruption();
    merge_duplicates();
    const bool widen_tolerance = number % passes_per_tolerance == 0;
    if (widen_tolerance) space_->widen_tolerance(tolerance_factor);
    boxes.clear();
    boxes.reserve(edges_.size());
    for (NodedEdge& edge : edges_) {
      ticker_.tick();
      if (!pass.may_cross && edge.duplicates != 0 && !space_->on_antimeridian(edge)) {
        pass.forbidden = space_->point(edge.from);
        return false;
      }
      boxes.push_back({space_->capsule(edge).bounds(), static_cast<std::uint32_t>(boxes.size()),
                       edge.changed || widen_tolerance});
      edge.changed = false;
    }
    pass.splits.clear();
    pass.merges.clear();
    const auto visit = [&](std::uint32_t a, std::uint32_t b) {
      return space_->clearly_apart(edges_[a], edges_[b]) || compare(a, b, pass);
    };
    const auto capsule_of = [&](std::uint32_t edge) { return space_->capsule(edges_[edge]); };
    if (!for_each_overlapping_edge_pair(boxes, visit, capsule_of)) return false;
    if (pass.splits.empty() && pass.merges.empty()) return true;
    split_edges(pass);
    merge_vertices(pass);
  }
}

/// Intersects two edges, and records at most one kind of change. The edges affected are compared again in the
/// next pass. False if noding must stop.
bool Noder::compare(std::uint32_t first, std::uint32_t second, Pass& pass) {
  const Segment a = edges_[first];
  const Segment b = edges_[second];
  const std::size_t merges = pass.merges.size();
  for (const VertexId p : {a.from, a.to}) {
    for (const VertexId q : {b.from, b.to}) {
      if (p != q && space_->coincide(p, q)) pass.merges.emplace_back(p, q);
    }
  }
  if (pass.merges.size() != merges) {
    has_snapped_ = true;
    return true;
  }

  const std::size_t splits = pass.splits.size();
  const auto split_at = [&](std::uint32_t edge, VertexId vertex) {
    pass.splits.push_back({edge, space_->along(edges_[edge], vertex), vertex});
  };
  const auto side_of = [&](std::uint32_t edge, VertexId vertex) {
    if (vertex == edges_[edge].from || vertex == edges_[edge].to) return 0;
    const Placement placement = space_->place(edges_[edge], vertex);
    if (placement.touches) {
      has_snapped_ = true;
      split_at(edge, vertex);
    }
    return placement.side;
  };
  const bool b_straddles = side_of(first, b.from) * side_of(first, b.to) < 0;
  const bool a_straddles = side_of(second, a.from) * side_of(second, a.to) < 0;
  if (pass.splits.size() == splits && a_straddles && b_straddles) {
    if (!pass.may_cross) {
      pass.forbidden = space_->crossing(a, b);
      return false;
    }
    const VertexId crossing = vertex_at(space_->crossing(a, b), Origin::computed);
    split_at(first, crossing);
    split_at(second, crossing);
  }
  if (pass.splits.size() + edges_.size() > max_overlay_edges) {
    throw Error(ErrorCode::too_large, "Cutting the geometries where they meet makes over " +
                                          std::to_string(max_overlay_edges) + " edges");
  }
  return pass.splits.size() <= pass.max_splits;
}

/// Replaces each edge by its pieces, in place, so that the edges stay in the order of their paths.
void Noder::split_edges(Pass& pass) {
  if (pass.splits.empty()) return;
  // A counting sort by edge leaves only the few splits of each edge to be compared.
  std::vector<std::uint32_t> starts(edges_.size() + 1);
  for (const Pass::Split& split : pass.splits) ++starts[split.edge];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Pass::Split> splits(pass.splits.size());
  for (const Pass::Split& split : pass.splits) splits[--starts[split.edge]] = split;

  std::vector<NodedEdge> pieces;
  pieces.reserve(edges_.size() + splits.size());
  for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
    ticker_.tick();
    const std::span of_edge(splits.data() + starts[edge], splits.data() + starts[edge + 1]);
    if (of_edge.size() > 1) std::ranges::sort(of_edge, base::interruptible());
    NodedEdge rest = edges_[edge];
    for (const Pass::Split& split : of_edge) {
      rest.changed = true;
      if (split.vertex == rest.from || split.vertex == rest.to) continue;
      pieces.push_back(rest);
      pieces.back().to = split.vertex;
      rest.from = split.vertex;
    }
    pieces.push_back(rest);
  }
  edges_ = std::move(pieces);
}

void Noder::merge_vertices(const Pass& pass) {
  if (pass.merges.empty()) return;
  DisjointSets same(is_input_.size());
  for (const auto& [first, second] : pass.merges) {
    ticker_.tick();
    // Prefer to keep an input vertex over a computed one, and otherwise the earlier one.
    const VertexId a = same.find(first);
    const VertexId b = same.find(second);
    const bool keeps_a = is_input(a) != is_input(b) ? is_input(a) : a < b;
    if (keeps_a) {
      same.join(a, b);
    } else {
      same.join(b, a);
    }
  }
  for (VertexId& vertex : replacement_) vertex = same.find(vertex);
  for (NodedEdge& edge : edges_) {
    for (VertexId* end : {&edge.from, &edge.to}) {
      edge.changed |= replacement_[*end] != *end;
      *end = replacement_[*end];
    }
  }
  std::erase_if(edges_, [](const NodedEdge& edge) { return edge.from == edge.to; });
}

/// Merges edges with the same ends into the first of them.
void Noder::merge_duplicates() {
  // The edges kept so far are linked into a list for each lower end.
  constexpr std::uint32_t no_edge = UINT32_MAX;
  std::vector<std::uint32_t> head(space_->size(), no_edge), next(edges_.size());
  std::uint32_t kept = 0;
  for (const NodedEdge edge : edges_) {
    std::uint32_t same = head[lower_end(edge)];
    ticker_.tick();
    for (; same != no_edge && higher_end(edges_[same]) != higher_end(edge); same = next[same]) ticker_.tick();
    if (same == no_edge) {
      next[kept] = head[lower_end(edge)];
      head[lower_end(edge)] = kept;
      edges_[kept++] = edge;
      continue;
    }
    NodedEdge& first = edges_[same];
    first.changed |= edge.changed;
    for_each_path(edge, [&](std::uint32_t path, int direction) {
      ticker_.tick();
      duplicates_.push_back({path, edge.from == first.from ? direction : -direction, first.duplicates});
      first.duplicates = static_cast<std::uint32_t>(duplicates_.size() - 1);
    });
  }
  edges_.resize(kept);
}

/// Sorts by lower end and then by higher end, so that each ring of a result starts near the earliest of its
/// vertices.
void Noder::sort_edges() {
  std::vector<std::uint32_t> starts(space_->size() + 1);
  for (const NodedEdge& edge : edges_) ++starts[lower_end(edge)];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<NodedEdge> sorted(edges_.size());
  for (const NodedEdge& edge : edges_) sorted[--starts[lower_end(edge)]] = edge;
  for (VertexId vertex = 0; vertex < space_->size(); ++vertex) {
    ticker_.tick();
    if (starts[vertex + 1] - starts[vertex] < 2) continue;
    std::ranges::sort(sorted.begin() + starts[vertex], sorted.begin() + starts[vertex + 1], {}, higher_end);
  }
  edges_ = std::move(sorted);
}

void Noder::connect() {
  DisjointSets parts(is_input_.size());
  for (const NodedEdge& edge : edges_) {
    ticker_.tick();
    parts.join(edge.from, edge.to);
  }
  std::vector<bool> seen(is_input_.size());
  std::vector<BoxItem> anchors;
  for (const NodedEdge& edge : edges_) {
    ticker_.tick();
    const VertexId part = parts.find(edge.from);
    if (!seen[part]) anchors.push_back({space_->capsule({edge.from, edge.from}).bounds(), edge.from});
    seen[part] = true;
  }
  if (anchors.size() > 1) {
    sort_spatially(anchors);
    for (std::size_t i = 1; i < anchors.size(); ++i) add_segment({anchors[i - 1].id, anchors[i].id}, bridge);
    node();
  }
  sort_edges();
}

}  // namespace hectare::geom::overlay
