#include "geom/relate/relate_computer.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "base/interruption.hpp"

namespace hectare::geom {
namespace {

using enum Location;

bool has_length(const Chain& chain) { return chain.kind == ChainKind::line || chain.kind == ChainKind::ring; }

/// A total order on geometries, smaller first. The smaller one's start vertices often settle a predicate, and
/// it is cheaper to search for its chains in the larger one's index.
bool comes_before(const IndexedGeometry& a, const IndexedGeometry& b) {
  const auto size = [](const IndexedGeometry& shape) {
    return std::pair(shape.vertices().size(), shape.has_area());
  };
  if (size(a) != size(b)) return size(a) < size(b);
  const auto key = [](Point p) { return std::pair(p.x, p.y); };
  return std::ranges::lexicographical_compare(a.vertices(), b.vertices(), {}, key, key);
}

}  // namespace

IntersectionMatrix RelateComputer::relate(const IndexedGeometry& first, const IndexedGeometry& second,
                                          std::optional<RelatePredicate> predicate) {
  HECTARE_ASSERT(first.surface().geographic() == second.surface().geographic());
  // Ordering the operands makes both argument orders take the same steps, so that rounding on an ellipsoid
  // cannot give them different answers.
  swapped_ = comes_before(second, first);
  shapes_ = {swapped_ ? &second : &first, swapped_ ? &first : &second};
  predicate_ = predicate;
  matrix_ = {};
  redundant_crossing_budget_ = first.vertices().size() + second.vertices().size();
  std::array<Box, 2> regions;
  for (const int operand : {0, 1}) {
    examined_[operand].reset(shapes_[operand]->vertices().size());
    skipped_[operand].reset(shapes_[operand]->vertices().size());
    const bool all = !predicate || predicate->needs_exterior(swapped_ ? 1 - operand : operand);
    regions[operand] = all ? infinite_box : shapes_[1 - operand]->outer_bounds();
  }
  const auto examine_own_contacts = [&](int operand) {
    return !shapes_[operand]->members_overlap() || examine_contacts(operand, operand, regions[operand]);
  };
  const auto examine_shared_contacts = [&] {
    if (examine_contacts(0, 1, shapes_[1]->outer_bounds())) return true;
    // There can be quadratically many crossings. Once they add nothing to the matrix, only vertices that
    // touch the other geometry can still change it.
    return redundant_crossing_budget_ == 0 && examine_touching_vertices(0) && examine_touching_vertices(1);
  };
  if (examine_start_vertices(0, regions[0]) && examine_shared_contacts() &&
      examine_start_vertices(1, regions[1]) && examine_own_contacts(0)) {
    examine_own_contacts(1);
  }
  return result();
}

bool RelateComputer::examine_start_vertices(int operand, const Box& region) {
  return shapes_[operand]->index().search(region, [&](const Chain& chain) {
    return (!chain.examine_first || examine_vertex(operand, chain.first)) &&
           (!chain.examine_last || examine_vertex(operand, chain.last()));
  });
}

bool RelateComputer::examine_contacts(int operand, int other_operand, const Box& region) {
  return shapes_[operand]->index().search(region, [&](const Chain& chain) {
    if (!has_length(chain)) return true;
    const IndexedGeometry &shape = *shapes_[operand], &searched = *shapes_[other_operand];
    std::optional<Strip> strip;
    const auto enter = [&](const PruningBounds& pruning, SegmentIndex::Branch branch) {
      if (!strip) strip = Strip::enclosing(shape, {&chain, 1});
      return strip->side_of(searched.index().box(branch)) == 0 &&
             pruning.strip(branch).side_of(shape.vertices(chain), strip->max_deviation) == 0;
    };
    return searched.search(chain.box, enter, [&](const Chain& other) {
      // Within one geometry, only a polygon can change another member's location. Each pair is visited in
      // both orders, so one is skipped.
      const bool matters =
          operand != other_operand ||
          (chain.part < other.part && (chain.kind == ChainKind::ring || other.kind == ChainKind::ring));
      return !has_length(other) || !matters || examine_chains({operand, chain}, {other_operand, other});
    });
  });
}

bool RelateComputer::examine_touching_vertices(int operand) {
  const IndexedGeometry &shape = *shapes_[operand], &other = *shapes_[1 - operand];
  const auto misses_other = [&](Point vertex) {
    const auto enter = [&](const PruningBounds& pruning, SegmentIndex::Branch branch) {
      return pruning.strip(branch).side_of({&vertex, 1}) == 0;
    };
    return other.search(box_at(vertex), enter, [&](const Chain& chain) {
      for (std::uint32_t at = chain.first; at < chain.last(); ++at) {
        if (other.surface().side_if_spanned(other.edge(at), vertex) == 0) return false;
      }
      return true;
    });
  };
  return shape.index().search(other.outer_bounds(), [&](const Chain& chain) {
    for (std::uint32_t at = chain.first; has_length(chain) && at <= chain.last(); ++at) {
      if (!misses_other(shape.vertices()[at]) && !examine_contact(operand, at)) return false;
    }
    return true;
  });
}

bool RelateComputer::examine_chains(OperandChain a, OperandChain b) {
  const Surface& surface = shapes_[0]->surface();
  base::check_interruption();
  const auto box_of = [&](OperandChain edges, std::uint32_t at) {
    return edges.chain.edges == 1 ? edges.chain.box : surface.bounds(shapes_[edges.operand]->edge(at));
  };
  std::array<Box, Chain::max_edges> b_boxes;
  for (std::uint32_t j = 0; j < b.chain.edges; ++j) b_boxes[j] = box_of(b, b.chain.first + j);
  for (std::uint32_t at = a.chain.first; at < a.chain.last(); ++at) {
    const Box box = box_of(a, at);
    if (!boxes_intersect(box, b.chain.box)) continue;
    for (std::uint32_t j = 0; j < b.chain.edges; ++j) {
      if (boxes_intersect(box, b_boxes[j]) && !examine_edges(a, at, b, b.chain.first + j)) return false;
    }
  }
  return true;
}

/// Two edges cross if one is above the other at one end of the longitudes they share, and below at the other.
bool RelateComputer::examine_edges(OperandChain a, std::uint32_t a_vertex, OperandChain b,
                                   std::uint32_t b_vertex) {
  const Surface& surface = shapes_[0]->surface();
  const Edge a_edge = shapes_[a.operand]->edge(a_vertex), b_edge = shapes_[b.operand]->edge(b_vertex);
  bool above = false, below = false, touching = false;
  const auto examine_ends = [&](int operand, std::uint32_t first, const Edge& other, int sense) {
    for (const std::uint32_t vertex : {first, first + 1}) {
      const std::optional<int> position =
          surface.side_if_spanned(other, shapes_[operand]->vertices()[vertex]);
      if (!position) continue;
      touching |= *position == 0;
      above |= *position == sense;
      below |= *position == -sense;
      if (*position == 0 && !examine_contact(operand, vertex)) return false;
    }
    return true;
  };
  if (!examine_ends(a.operand, a_vertex, b_edge, 1) || !examine_ends(b.operand, b_vertex, a_edge, -1))
    return false;
  if (touching || !above || !below) return true;
  if (crossing_is_redundant(a, b)) {
    --redundant_crossing_budget_;
    return redundant_crossing_budget_ != 0;
  }
  if (a.operand != b.operand && predicate_ && predicate_->tests_intersection_only()) {
    matrix_.raise(interior, interior, 0);  // Intersects and Disjoint do not care which cell is set.
    return false;
  }
  return examine(surface.crossing(a_edge, b_edge));
}

/// Whether a crossing can add nothing to the matrix. Unless members overlap, all crossings of the same kinds
/// of edge have the same topology. Anything else at that point is a vertex, and is examined as one.
bool RelateComputer::crossing_is_redundant(OperandChain a, OperandChain b) const {
  if (shapes_[0]->members_overlap() || shapes_[1]->members_overlap()) return false;
  const auto at = [&](Location in_a, Location in_b) { return matrix_.at(in_a, in_b); };
  const bool a_ring = a.chain.kind == ChainKind::ring, b_ring = b.chain.kind == ChainKind::ring;
  const Location a_edge = a_ring ? boundary : interior, b_edge = b_ring ? boundary : interior;
  if (at(a_edge, b_edge) < 0 || at(exterior, exterior) < 0) return false;
  if (a_ring && (at(interior, b_edge) < 1 || at(exterior, b_edge) < 1)) return false;
  if (b_ring && (at(a_edge, interior) < 1 || at(a_edge, exterior) < 1)) return false;
  return !a_ring || !b_ring ||
         (at(interior, interior) == 2 && at(interior, exterior) == 2 && at(exterior, interior) == 2);
}

/// Examines a vertex that lies on an edge. Vertices inside a shared path are skipped, because the path's
/// ends, or the start vertex of its ring, have the same locations.
bool RelateComputer::examine_contact(int operand, std::uint32_t vertex) {
  if (examined_[operand].contains(vertex) || skipped_[operand].contains(vertex)) return true;
  const Point place = place_of(operand, vertex);
  const bool counts_edges = shapes_[0]->has_area() || shapes_[1]->has_area();
  if (!counts_edges || !star_.is_inside_shared_path(shapes_, NodePoint::at(place)))
    return examine_vertex(operand, vertex);
  mark_vertices_at(place, skipped_);
  return true;
}

bool RelateComputer::examine_vertex(int operand, std::uint32_t vertex) {
  if (examined_[operand].contains(vertex)) return true;
  const Point place = place_of(operand, vertex);
  const bool go_on = examine(NodePoint::at(place));
  mark_vertices_at(place, examined_);
  return go_on;
}

Point RelateComputer::place_of(int operand, std::uint32_t vertex) const {
  return shapes_[operand]->surface().canonical(shapes_[operand]->vertices()[vertex]);
}

/// Adds to `sets` the vertices of both geometries that lie at the point last examined.
void RelateComputer::mark_vertices_at(Point place, std::array<SparseSet, 2>& sets) const {
  star_.for_each_edge([&](int operand, std::uint32_t first) {
    for (const std::uint32_t end : {first, first + 1}) {
      if (place_of(operand, end) == place) sets[operand].insert(end);
    }
  });
}

bool RelateComputer::examine(const NodePoint& node_point) {
  star_.examine(shapes_, node_point, matrix_);
  return !predicate_ || !predicate_->settled(result());
}

}  // namespace hectare::geom
