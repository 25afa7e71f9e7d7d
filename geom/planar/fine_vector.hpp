// A point or a vector in double-double arithmetic, with x in one SIMD lane and y in the other.
#pragma once

#include <hectare/geometry.hpp>

#include "geom/exact/double_double.hpp"

namespace hectare::geom::planar {

using FineVector = DoubleDoubleOf<DoubleLanes>;

inline DoubleLanes lanes_of(Point point) { return DoubleLanes{point.x, point.y}; }
inline DoubleLanes sizes_of(DoubleLanes lanes) { return lanes < -lanes ? -lanes : lanes; }

inline FineVector swapped(FineVector vector) {
  return {DoubleLanes{vector.high[1], vector.high[0]}, DoubleLanes{vector.low[1], vector.low[0]}};
}
inline FineVector in_both_lanes(DoubleDouble number) {
  return {DoubleLanes{number.high, number.high}, DoubleLanes{number.low, number.low}};
}

}  // namespace hectare::geom::planar
