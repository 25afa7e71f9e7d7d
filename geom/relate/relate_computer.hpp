// Computes the DE-9IM intersection matrix of two geometries, in the manner of JTS's RelateNG.
//
// Along a line or ring, the location in either geometry changes only where it meets the other geometry or
// another member of its own collection, and every face borders some edge. So it is enough to examine the
// local topology (EdgeStar) at:
//
// - every point where edges touch or cross, found through the segment indexes;
// - every point member and line end;
// - one vertex of each ring.
//
// No edge is split and no coordinate is rounded, so every input has an answer, valid or not. Cells of the
// matrix only ever rise, which lets a named predicate stop at the first evidence that settles it.
#pragma once

#include <array>
#include <optional>

#include "geom/relate/edge_star.hpp"

namespace hectare::geom {

/// Keeps its buffers from one pair to the next, and belongs to one thread at a time.
class RelateComputer {
 public:
  /// Given a predicate, computes only as much of the matrix as is needed to answer it.
  IntersectionMatrix relate(const IndexedGeometry& first, const IndexedGeometry& second,
                            std::optional<RelatePredicate> predicate);

 private:
  /// A chain of the smaller (0) or larger (1) geometry.
  struct OperandChain {
    int operand;
    const Chain& chain;
  };

  // Each of these returns false once the predicate is settled.
  bool examine_start_vertices(int operand, const Box& region);
  bool examine_contacts(int operand, int other_operand, const Box& region);
  bool examine_touching_vertices(int operand);
  bool examine_chains(OperandChain a, OperandChain b);
  bool examine_edges(OperandChain a, std::uint32_t a_vertex, OperandChain b, std::uint32_t b_vertex);
  bool examine_contact(int operand, std::uint32_t vertex);
  bool examine_vertex(int operand, std::uint32_t vertex);
  bool examine(const NodePoint& node_point);

  [[nodiscard]] IntersectionMatrix result() const { return swapped_ ? matrix_.transposed() : matrix_; }
  [[nodiscard]] Point place_of(int operand, std::uint32_t vertex) const;
  void mark_vertices_at(Point place, std::array<SparseSet, 2>& sets) const;
  [[nodiscard]] bool crossing_is_redundant(OperandChain a, OperandChain b) const;

  std::array<const IndexedGeometry*, 2> shapes_{};  // The smaller one first.
  bool swapped_ = false;                            // Whether that is the second argument.
  std::optional<RelatePredicate> predicate_;
  IntersectionMatrix matrix_;
  // How many more redundant crossings to visit before the search turns to vertices only.
  std::size_t redundant_crossing_budget_ = 0;
  EdgeStar star_;
  std::array<SparseSet, 2> examined_, skipped_;  // Sets of vertex indexes, for each geometry.
};

}  // namespace hectare::geom
