// Closed curves whose winding numbers, added up, are positive exactly within a distance of something.
#pragma once

#include <vector>

#include <hectare/operations.hpp>

#include "geom/parts.hpp"

namespace hectare::geom {

/// Curves that count only together.
using Curves = std::vector<Line>;

Curves curves_round(Point point, double distance, const BufferStyle& style);

/// Appends the curves round each stretch of a line; its buffer is the union of theirs. A line that ends
/// where it begins has a corner there. Throws `out_of_range` if a coordinate overflows.
void add_curves_round(Line line, double distance, const BufferStyle& style, std::vector<Curves>& stretches);

}  // namespace hectare::geom
