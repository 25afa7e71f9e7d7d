// The DE-9IM intersection matrix, and the named predicates (Contains, Touches, ...) that are defined on it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include <hectare/geometry.hpp>

namespace hectare::geom {

enum class Location : std::uint8_t { interior, boundary, exterior };

/// For each pair of locations in two geometries, the dimension of their intersection, or -1 if it is empty.
class IntersectionMatrix {
 public:
  void raise(Location first, Location second, int dimension) {
    std::int8_t& cell = cells_[index(first, second)];
    cell = std::max(cell, static_cast<std::int8_t>(dimension));
  }
  [[nodiscard]] int at(Location first, Location second) const { return cells_[index(first, second)]; }
  [[nodiscard]] bool has(Location first, Location second) const { return at(first, second) >= 0; }
  [[nodiscard]] IntersectionMatrix transposed() const {
    IntersectionMatrix other;
    for (std::size_t i = 0; i < cells_.size(); ++i) other.cells_[i % 3 * 3 + i / 3] = cells_[i];
    return other;
  }
  /// Nine characters from "F012", row by row.
  [[nodiscard]] std::string text() const;

 private:
  static std::size_t index(Location first, Location second) {
    return 3 * static_cast<std::size_t>(first) + static_cast<std::size_t>(second);
  }
  std::array<std::int8_t, 9> cells_{-1, -1, -1, -1, -1, -1, -1, -1, -1};
};

/// Throws Error (`wrong_arguments`) unless the pattern is nine of "TF*012", in either letter case.
void check_pattern(std::string_view pattern);

/// Whether the text of a matrix fits a checked pattern.
bool matches(std::string_view matrix, std::string_view pattern);

/// A named relation between two non-empty geometries of the given dimensions.
struct RelatePredicate {
  Relation relation;
  std::array<int, 2> dimensions;

  /// Whether the answer is other than NULL.
  [[nodiscard]] bool defined() const {
    if (relation == Relation::crosses) return dimensions[0] != 2 && dimensions[1] != 0;
    if (relation == Relation::overlaps) return dimensions[0] == dimensions[1];
    return relation != Relation::touches || dimensions[0] + dimensions[1] != 0;
  }
  [[nodiscard]] bool tests_intersection_only() const {
    return relation == Relation::intersects || relation == Relation::disjoint;
  }
  /// Whether the answer depends on the part of the first (0) or second (1) geometry that is outside the
  /// other.
  [[nodiscard]] bool needs_exterior(int operand) const {
    return must_be_covered(operand) || relation == Relation::overlaps ||
           (relation == Relation::crosses && operand == 0);
  }
  /// Whether the answer is false if that geometry has any part outside the other.
  [[nodiscard]] bool must_be_covered(int operand) const {
    return relation == Relation::equals ||
           (operand == 0 ? relation == Relation::within || relation == Relation::covered_by
                         : relation == Relation::contains || relation == Relation::covers);
  }
  [[nodiscard]] bool answer(const IntersectionMatrix& matrix) const;
  /// Whether the answer is final, however the cells of the matrix may still rise.
  [[nodiscard]] bool settled(const IntersectionMatrix& matrix) const;
};

}  // namespace hectare::geom
