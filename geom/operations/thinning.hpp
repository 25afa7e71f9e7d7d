#pragma once

#include "geom/parts.hpp"

namespace hectare::geom {

/// The ends of a planar line, and those of its vertices without which it would stray further than the
/// tolerance (Douglas and Peucker). It does not recurse, so no line can exhaust the stack.
Line thinned(const Line& line, double tolerance);

}  // namespace hectare::geom
