// The DE-9IM matrix of two figures.
//
// Along a line or ring, its location in either figure changes only where it meets the other figure or
// another member of its own collection. Every face borders some edge. So the matrix is the sum of the
// stars at those contacts, at the ends of lines, at points, and at one vertex of each ring. Nothing is
// cut, built or rounded on the way, and any shape, valid or not, has an answer.
#pragma once

#include <array>
#include <optional>

#include "geom/relate/star.hpp"

namespace hectare::geom {

/// Scratch space, reused from one pair to the next.
class Relater {
 public:
  /// Given a question, it stops as soon as that is settled and leaves out what cannot bear on it.
  Matrix relate(const Figure& first, const Figure& second, std::optional<Question> question);

 private:
  /// A run of the smaller (0) or larger (1) figure.
  struct Stretch {
    int side;
    const Run& run;
  };

  // Each returns whether to go on.
  bool examine_seeds(int side, const Box& region);
  bool examine_contacts(int side, int other_side, const Box& region);
  bool examine_touching_vertices(int side);
  bool examine_runs(Stretch a, Stretch b);
  bool examine_edges(Stretch a, std::uint32_t a_vertex, Stretch b, std::uint32_t b_vertex);
  bool examine_contact(int side, std::uint32_t vertex);
  bool examine_vertex(int side, std::uint32_t vertex);
  bool examine(const Site& site);

  [[nodiscard]] Matrix result() const { return swapped_ ? matrix_.transposed() : matrix_; }
  [[nodiscard]] Point place_of(int side, std::uint32_t vertex) const;
  void note_vertices(Point place, std::array<NumberSet, 2>& sets) const;
  [[nodiscard]] bool crossing_is_old_news(Stretch a, Stretch b) const;

  std::array<const Figure*, 2> figures_{};  // The smaller one first.
  bool swapped_ = false;                    // Whether that is the second argument.
  std::optional<Question> question_;
  Matrix matrix_;
  std::size_t spare_crossings_ = 0;  // How many more that are old news may be met before giving up on them.
  Star star_;
  std::array<NumberSet, 2> examined_, passed_;  // Vertices.
};

}  // namespace hectare::geom
