#include "geom/overlay/network.hpp"

#include <algorithm>
#include <bit>
#include <string>
#include <tuple>
#include <utility>

#include "geom/limits.hpp"
#include "geom/overlay/disjoint_sets.hpp"

namespace hectare::geom::overlay {
namespace {

/// Rounding a crossing bends its edges, which can make new crossings. Two or three rounds settle nearly
/// any input; after these many the tolerance doubles each round, which swallows the rest.
constexpr int strict_rounds = 10;
constexpr int max_rounds = 40;

}  // namespace

/// What one comparison of all edges found.
struct Network::Round {
  struct Cut {
    std::uint32_t edge;
    double along;
    VertexId vertex;
    auto operator<=>(const Cut&) const = default;
  };
  bool may_cross;
  std::vector<Cut> cuts{};
  std::vector<std::pair<VertexId, VertexId>> merges{};
};

std::size_t Network::PointHash::operator()(Point point) const noexcept {
  // Adding zero makes the two zeros, which are equal, hash alike.
  const auto x = std::bit_cast<std::uint64_t>(point.x + 0.0) * 0x9E3779B97F4A7C15;
  return (x ^ (x >> 32)) + std::bit_cast<std::uint64_t>(point.y + 0.0);
}

Network::Network(const Srs& srs, bool exact)
    : surface_(srs.geographic ? make_globe(srs) : make_plane(exact)) {}

VertexId Network::vertex_at(Point point, bool given) {
  const auto [found, added] = vertices_.try_emplace(point, static_cast<VertexId>(given_.size()));
  VertexId vertex = found->second;
  if (added) {
    replacement_.push_back(surface_->add(point));
    given_.push_back(given);
  }
  while (replacement_[vertex] != vertex) vertex = replacement_[vertex];
  if (given) given_[vertex] = true;
  return vertex;
}

void Network::add_path(PointSpan points, EdgeLabel label) {
  VertexId from = vertex_at(points.front(), true);
  for (std::size_t i = 1; i < points.size(); ++i) {
    const VertexId to = vertex_at(points[i], true);
    if (to != from) add_segment({from, to}, label);
    from = to;
  }
  ++paths_;
}

void Network::add_segment(Segment segment, EdgeLabel label) {
  const auto source = static_cast<std::uint32_t>(sources_.size());
  sources_.push_back({segment, paths_});
  VertexId from = segment.from;
  for (const Point point : surface_->waypoints(segment)) {
    edges_.push_back({{from, vertex_at(point, false)}, source, label});
    from = edges_.back().to;
  }
  edges_.push_back({{from, segment.to}, source, label});
}

void Network::cut() { settle(true); }

bool Network::cut_at_touches() { return settle(false); }

bool Network::settle(bool may_cross) {
  std::vector<BoxItem> boxes;
  for (int number = 0; number < max_rounds; ++number) {
    if (merge_duplicates() && !may_cross) return false;
    const bool loosen = number >= strict_rounds;
    if (loosen) surface_->loosen();
    boxes.clear();
    for (Edge& edge : edges_) {
      boxes.push_back(
          {surface_->stick(edge).bounds(), static_cast<std::uint32_t>(boxes.size()), edge.fresh || loosen});
      edge.fresh = false;
    }
    Round round{may_cross};
    const auto visit = [&](std::uint32_t a, std::uint32_t b) { return compare(a, b, round); };
    const auto stick_of = [&](std::uint32_t edge) { return surface_->stick(edges_[edge]); };
    if (!for_each_meeting_pair(boxes, visit, stick_of)) return false;
    if (round.cuts.empty() && round.merges.empty()) return true;
    apply(round);
  }
  throw Error(ErrorCode::invalid_geometry, "Edges lie too close together to be told apart");
}

/// Records at most one kind of meeting. Whatever it changes is fresh, and so is compared again.
bool Network::compare(std::uint32_t first, std::uint32_t second, Round& round) {
  const Segment a = edges_[first];
  const Segment b = edges_[second];
  const std::size_t merges = round.merges.size();
  for (const VertexId p : {a.from, a.to}) {
    for (const VertexId q : {b.from, b.to}) {
      if (p != q && surface_->coincide(p, q)) round.merges.emplace_back(p, q);
    }
  }
  if (round.merges.size() != merges) return true;

  const std::size_t cuts = round.cuts.size();
  const auto cut_at = [&](std::uint32_t edge, VertexId vertex) {
    round.cuts.push_back({edge, surface_->along(edges_[edge], vertex), vertex});
  };
  const auto side_of = [&](std::uint32_t edge, VertexId vertex) {
    if (vertex == edges_[edge].from || vertex == edges_[edge].to) return 0;
    const Placement placement = surface_->place(edges_[edge], vertex);
    if (placement.touches) cut_at(edge, vertex);
    return placement.side;
  };
  const bool b_straddles = side_of(first, b.from) * side_of(first, b.to) < 0;
  const bool a_straddles = side_of(second, a.from) * side_of(second, a.to) < 0;
  if (round.cuts.size() == cuts && a_straddles && b_straddles) {
    if (!round.may_cross) return false;
    const VertexId crossing = vertex_at(surface_->crossing(a, b), false);
    cut_at(first, crossing);
    cut_at(second, crossing);
  }
  if (round.cuts.size() + edges_.size() > max_overlay_edges) {
    throw Error(ErrorCode::too_large, "Cutting the geometries where they meet makes over " +
                                          std::to_string(max_overlay_edges) + " edges");
  }
  return true;
}

void Network::apply(Round& round) {
  std::sort(round.cuts.begin(), round.cuts.end());
  for (const Round::Cut& cut : round.cuts) {
    Edge& rest = edges_[cut.edge];
    rest.fresh = true;
    if (cut.vertex == rest.from || cut.vertex == rest.to) continue;
    Edge piece = rest;
    piece.to = rest.from = cut.vertex;
    edges_.push_back(piece);
  }
  if (round.merges.empty()) return;

  DisjointSets same(given_.size());
  for (const auto& [first, second] : round.merges) {
    // A given vertex stays where it is in preference to a computed one, then the earlier one.
    const VertexId a = same.find(first);
    const VertexId b = same.find(second);
    std::pair{!given_[a], a} < std::pair{!given_[b], b} ? same.join(a, b) : same.join(b, a);
  }
  for (VertexId& vertex : replacement_) vertex = same.find(vertex);
  for (Edge& edge : edges_) {
    for (VertexId* end : {&edge.from, &edge.to}) {
      edge.fresh |= replacement_[*end] != *end;
      *end = replacement_[*end];
    }
  }
  std::erase_if(edges_, [](const Edge& edge) { return edge.from == edge.to; });
}

/// Returns whether there were any.
bool Network::merge_duplicates() {
  const auto ends = [](const Edge& edge) {
    return std::uint64_t{std::min(edge.from, edge.to)} << 32 | std::max(edge.from, edge.to);
  };
  const auto before = [&](const Edge& a, const Edge& b) {
    return std::pair{ends(a), a.source} < std::pair{ends(b), b.source};
  };
  // Those that have not changed are still in order from the round before.
  const auto fresh =
      std::stable_partition(edges_.begin(), edges_.end(), [](const Edge& edge) { return !edge.fresh; });
  std::stable_sort(fresh, edges_.end(), before);
  std::inplace_merge(edges_.begin(), fresh, edges_.end(), before);
  std::size_t kept = 0;
  for (const Edge& edge : edges_) {
    if (kept == 0 || ends(edges_[kept - 1]) != ends(edge)) {
      edges_[kept++] = edge;
      continue;
    }
    Edge& first = edges_[kept - 1];
    first.fresh |= edge.fresh;
    for (std::size_t operand = 0; operand < 2; ++operand) {
      first.label.winding[operand] += (edge.from == first.from ? 1 : -1) * edge.label.winding[operand];
      first.label.line[operand] |= edge.label.line[operand];
    }
  }
  const bool any = kept != edges_.size();
  edges_.resize(kept);
  return any;
}

void Network::connect() {
  DisjointSets parts(given_.size());
  for (const Edge& edge : edges_) parts.join(edge.from, edge.to);
  std::vector<bool> seen(given_.size());
  std::vector<BoxItem> anchors;
  for (const Edge& edge : edges_) {
    const VertexId part = parts.find(edge.from);
    if (!seen[part]) anchors.push_back({surface_->stick({edge.from, edge.from}).bounds(), edge.from});
    seen[part] = true;
  }
  if (anchors.size() < 2) return;
  sort_by_place(anchors);
  for (std::size_t i = 1; i < anchors.size(); ++i) add_segment({anchors[i - 1].id, anchors[i].id}, {});
  cut();
}

}  // namespace hectare::geom::overlay
