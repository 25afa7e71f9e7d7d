#include "geom/relate/edge_star.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/interruptible_loops.hpp"

namespace hectare::geom {

Location EdgeStar::OperandState::centre() const {
  if (some_covered) return all_covered ? Location::interior : Location::boundary;
  // A line's boundary is where an odd number of ends meet. In a collection, overlapping lines count once.
  const bool end = lines_merge ? !ending.empty() && line_directions % 2 == 1 : line_edge_ends % 2 == 1;
  if (end) return Location::boundary;
  return touched ? Location::interior : Location::exterior;
}

/// Collects one geometry's edge ends at the node point. With `Covering::find`, also finds the polygons that
/// cover the sector just east of north.
void EdgeStar::gather(const IndexedGeometry& shape, std::uint8_t operand, const NodePoint& node_point,
                      Covering covering) {
  const bool with_covering = covering == Covering::find;
  OperandState& state = states_[operand];
  state.covering.reset(shape.parts());
  state.ending.reset(shape.parts());
  const std::size_t found_before = edge_ends_.size() + points_.size();
  const Box& bounds = node_point.bounds;
  Box window = bounds;
  if (with_covering && shape.has_area()) window.max_y = infinity;
  const Point* vertices = shape.vertices().data();
  // A subtree that is wholly north of the node point matters only by the parity of its edges, which its
  // pruning bounds can often give. One that is wholly south does not matter.
  const auto enter = [&](const PruningBounds& pruning, SegmentIndex::Branch branch) {
    const int position =
        shape.index().box(branch).min_y > bounds.max_y ? -1 : pruning.strip(branch).side_of(bounds);
    if (position >= 0 || !with_covering) return position == 0;
    return !pruning.for_each_odd_polygon(branch, node_point,
                                         [&](std::uint32_t part) { state.covering.toggle(part); });
  };
  shape.search(window, enter, [&](const Chain& chain) {
    if (chain.kind == ChainKind::cap && bounds.min_x < chain.box.max_x) state.covering.toggle(chain.part);
    if (chain.box.min_y > bounds.max_y && !chain.wraps) {
      const auto reached = [&](std::uint32_t at) { return node_point.compare_x(vertices[at].x) >= 0; };
      if (chain.kind == ChainKind::ring && reached(chain.first) != reached(chain.last()))
        state.covering.toggle(chain.part);
      return true;
    }
    for (std::uint32_t at = chain.first; at < chain.last(); ++at) {
      const double from = vertices[at].x, to = vertices[at + 1].x;
      const double west = std::min(from, to), east = std::max(from, to);
      const bool spans = (west <= bounds.max_x) & (east >= bounds.min_x);  // Without a branch.
      if (spans || chain.wraps) {
        gather_edge({shape.edge(at), at, chain.part, chain.kind, operand, {}}, shape.surface(), node_point);
      }
    }
    return true;
  });
  at_pole_ = shape.surface().at_pole(node_point.corner());
  if (at_pole_) gather_pole(shape, operand, bounds.min_y);
  state.touched = edge_ends_.size() + points_.size() != found_before;
  state.some_covered = state.all_covered = !state.covering.empty();
  state.lines_merge = false;
  state.line_edge_ends = state.line_directions = 0;
}

/// Records the ends with which an edge leaves the node point, if it passes through it. If it is a ring edge
/// that passes north of it, it toggles its polygon instead.
void EdgeStar::gather_edge(EdgeEnd edge_end, const Surface& surface, const NodePoint& node_point) {
  const Edge& edge = edge_end.edge;
  const auto leave = [&](Heading heading) {
    edge_end.heading = heading;
    edge_ends_.push_back(edge_end);
  };
  const bool through = node_point.made_by(edge);
  const int from_west = node_point.compare_x(edge.west.x);
  if (edge.vertical()) {
    if (from_west != 0 || surface.at_pole(node_point.corner())) return;
    const int from_south = through ? 1 : node_point.compare_y(edge.west.y);
    const int from_north = through ? -1 : node_point.compare_y(edge.east.y);
    if (from_south < 0 || from_north > 0) return;
    if (from_south > 0) leave(Heading::south);
    if (from_north < 0) leave(Heading::north);
    if (edge_end.kind == ChainKind::point) points_.push_back(edge_end);
    return;
  }
  const int from_east = node_point.compare_x(edge.east.x);
  if (from_east == 0 && !through) {
    if (node_point.compare_y(edge.east.y) == 0) leave(Heading::west);
    return;
  }
  const bool between = edge.wraps() ? from_west > 0 || from_east < 0 : from_west > 0 && from_east < 0;
  if (!between && from_west != 0 && !through) return;
  const int position =
      between || through ? surface.side_of(edge, node_point) : node_point.compare_y(edge.west.y);
  if (position < 0 && edge_end.kind == ChainKind::ring)
    states_[edge_end.operand].covering.toggle(edge_end.part);
  if (position != 0) return;
  leave(Heading::east);
  if (between || through) leave(Heading::west);
}

/// A pole is the whole top or bottom side of the map, and every meridian that reaches it is an edge end.
void EdgeStar::gather_pole(const IndexedGeometry& shape, std::uint8_t operand, double pole) {
  shape.index().search({-infinity, pole, infinity, pole}, [&](const Chain& chain) {
    for (std::uint32_t at = chain.first; at < chain.last(); ++at) {
      const Edge edge = shape.edge(at);
      if (edge.west.y != pole && edge.east.y != pole) continue;
      std::vector<EdgeEnd>& list = chain.kind == ChainKind::point ? points_ : edge_ends_;
      list.push_back({edge, at, chain.part, chain.kind, operand, {}});
    }
    return true;
  });
}

/// Negative if `a` comes before `b` clockwise, and zero if they leave in the same direction.
int EdgeStar::order(const EdgeEnd& a, const EdgeEnd& b, const Surface& surface) const {
  if (at_pole_) return compare(a.edge.west.x, b.edge.west.x);
  if (a.heading != b.heading) return a.heading < b.heading ? -1 : 1;
  if (a.edge.vertical() || a.edge == b.edge) return 0;
  // The edges meet only at the node point, so a side test at the far end of the shorter one tells which is
  // higher.
  const auto end = a.heading == Heading::east ? &Edge::east : &Edge::west;
  const std::optional<int> of_a = surface.side_if_spanned(b.edge, a.edge.*end);
  const int higher = of_a ? *of_a : -surface.side_if_spanned(a.edge, b.edge.*end).value_or(0);
  return a.heading == Heading::east ? -higher : higher;
}

/// Among geodesics that differ only by rounding, the order may not be transitive. A merge sort tolerates
/// that. Sorting each distinct edge once keeps its copies together, whichever geometry they come from.
void EdgeStar::sort_edge_ends(const Surface& surface) {
  const auto before = [&](const EdgeEnd& a, const EdgeEnd& b) { return order(a, b, surface) < 0; };
  if (edge_ends_.size() == 2 && before(edge_ends_[1], edge_ends_[0])) std::swap(edge_ends_[0], edge_ends_[1]);
  if (edge_ends_.size() <= 2) return;
  if (!surface.geographic())
    return std::sort(edge_ends_.begin(), edge_ends_.end(), base::interruptible(before));
  const auto key = [](const EdgeEnd& edge_end) {
    return std::tuple(edge_end.heading, edge_end.edge.west.x, edge_end.edge.west.y, edge_end.edge.east.x,
                      edge_end.edge.east.y);
  };
  const auto key_less = [&](const EdgeEnd& a, const EdgeEnd& b) { return key(a) < key(b); };
  std::sort(edge_ends_.begin(), edge_ends_.end(), base::interruptible(key_less));
  unsorted_.swap(edge_ends_);
  edge_ends_.clear();
  copies_.clear();
  for (auto first = unsorted_.cbegin(); first != unsorted_.cend();) {
    const auto end = std::upper_bound(first, unsorted_.cend(), *first, key_less);
    copies_.emplace_back(first, end);
    first = end;
  }
  std::stable_sort(copies_.begin(), copies_.end(),
                   [&](auto a, auto b) { return before(a.front(), b.front()); });
  for (const std::span<const EdgeEnd> same : copies_)
    edge_ends_.insert(edge_ends_.end(), same.begin(), same.end());
}

/// Visits, in clockwise order, each bundle of edge ends that leave in the same direction.
template <class OnBundle>
void EdgeStar::for_each_bundle(const Surface& surface, const OnBundle& on_bundle) {
  sort_edge_ends(surface);
  for (auto first = edge_ends_.begin(); first != edge_ends_.end();) {
    auto end = first + 1;
    while (end != edge_ends_.end() && order(*first, *end, surface) == 0) ++end;
    on_bundle(std::span<const EdgeEnd>(first, end));
    first = end;
  }
}

/// Moves across a bundle into the next sector, and returns the bundle's location in one geometry.
Location EdgeStar::cross_bundle(const IndexedGeometry& shape, std::uint8_t operand,
                                std::span<const EdgeEnd> bundle) {
  OperandState& state = states_[operand];
  const bool covered_before = !state.covering.empty();
  const EdgeEnd* line = nullptr;
  bool present = false;
  for (const EdgeEnd& edge_end : bundle) {
    if (edge_end.operand != operand) continue;
    present = true;
    if (edge_end.kind == ChainKind::ring) {
      state.covering.toggle(edge_end.part);
      continue;
    }
    state.ending.toggle(edge_end.part);
    state.lines_merge |= line != nullptr && line->part != edge_end.part && shape.is_collection();
    ++state.line_edge_ends;
    line = &edge_end;
  }
  state.line_directions += line != nullptr;
  const bool covered = !state.covering.empty();
  state.some_covered |= covered;
  state.all_covered &= covered;
  if (covered != covered_before) return Location::boundary;
  // A ring with area on neither side has collapsed, and counts as the line that it has become.
  return covered || present ? Location::interior : Location::exterior;
}

Location EdgeStar::locate(const IndexedGeometry& shape, Point place) {
  edge_ends_.clear();
  points_.clear();
  gather(shape, 0, NodePoint::at(shape.surface().canonical(place)));
  if (!edge_ends_.empty())
    for_each_bundle(shape.surface(),
                    [&](std::span<const EdgeEnd> bundle) { cross_bundle(shape, 0, bundle); });
  return states_[0].centre();
}

bool EdgeStar::is_inside_shared_path(const std::array<const IndexedGeometry*, 2>& shapes,
                                     const NodePoint& node_point) {
  edge_ends_.clear();
  points_.clear();
  for (const std::uint8_t operand : {0, 1}) {
    gather(*shapes[operand], operand, node_point, Covering::skip);
    if (edge_ends_.size() != 2 * (operand + 1U) || edge_ends_[2 * operand].part != edge_ends_.back().part)
      return false;
  }
  const auto together = [&](int a, int b) {
    return order(edge_ends_[a], edge_ends_[b], shapes[0]->surface()) == 0;
  };
  return points_.empty() && !at_pole_ && !together(0, 1) &&
         ((together(0, 2) && together(1, 3)) || (together(0, 3) && together(1, 2)));
}

void EdgeStar::examine(const std::array<const IndexedGeometry*, 2>& shapes, const NodePoint& node_point,
                       IntersectionMatrix& matrix) {
  edge_ends_.clear();
  points_.clear();
  gather(*shapes[0], 0, node_point);
  gather(*shapes[1], 1, node_point);
  const auto raise_sector = [&] {
    const auto in = [](const OperandState& state) {
      return state.covering.empty() ? Location::exterior : Location::interior;
    };
    matrix.raise(in(states_[0]), in(states_[1]), 2);
  };
  raise_sector();
  for_each_bundle(shapes[0]->surface(), [&](std::span<const EdgeEnd> bundle) {
    const Location first = cross_bundle(*shapes[0], 0, bundle);
    matrix.raise(first, cross_bundle(*shapes[1], 1, bundle), 1);
    raise_sector();
  });
  matrix.raise(states_[0].centre(), states_[1].centre(), 0);
}

}  // namespace hectare::geom
