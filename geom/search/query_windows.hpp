// Query windows: the boxes with which an R-tree is searched for the rows that may intersect a probe. A probe
// with scattered parts, or a long diagonal line, gets several small windows rather than one large one.
#pragma once

#include <vector>

#include "geom/relate/surface.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// Collects boxes, and then clusters them into a few windows by greedy splitting.
class QueryWindows {
 public:
  explicit QueryWindows(const Surface& surface) : surface_(surface) {}

  /// A geographic box may cross the antimeridian, with min_x > max_x or by running on past it.
  void add(Box box);
  /// Adds a box for each point, polygon and stretch of line of a geometry.
  void add_parts(Node geometry);

  /// A few boxes, none of which wraps, that cover all that was added and little else.
  [[nodiscard]] std::vector<Box> clustered(std::size_t at_most) &&;
  /// Windows such that the `index_box` of any geometry that intersects an added box intersects one of them.
  [[nodiscard]] std::vector<Box> for_index(std::size_t at_most) &&;

 private:
  void add_line(PointSpan line);

  const Surface& surface_;
  std::vector<Box> boxes_;
};

}  // namespace hectare::geom
