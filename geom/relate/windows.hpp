// The boxes in which an index looks for the rows that a probe may meet.
#pragma once

#include <vector>

#include "geom/relate/surface.hpp"
#include "geom/walk.hpp"

namespace hectare::geom {

/// Gathers the places of interest, then covers them with a few windows.
class Windows {
 public:
  explicit Windows(const Surface& surface) : surface_(surface) {}

  /// A geographic box may cross the antimeridian, with min_x > max_x or by running on past it.
  void add(Box box);
  /// Adds a box for each point, polygon and stretch of line of a geometry.
  void add_parts(Node geometry);

  /// A few boxes, none of which wraps, that hold all that was added and little else.
  [[nodiscard]] std::vector<Box> gathered(std::size_t at_most) &&;
  /// At most so many boxes, one of which meets the index_box of any geometry that meets what was added.
  [[nodiscard]] std::vector<Box> for_index(std::size_t at_most) &&;

 private:
  void add_line(PointSpan line);

  const Surface& surface_;
  std::vector<Box> boxes_;
};

}  // namespace hectare::geom
