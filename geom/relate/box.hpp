// Arithmetic on boxes that do not wrap.
#pragma once

#include <algorithm>
#include <limits>

#include <hectare/geometry.hpp>

namespace hectare::geom {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The box of nothing: it meets no box, and joining it changes none.
inline constexpr Box no_box{infinity, infinity, -infinity, -infinity};
inline constexpr Box everywhere{-infinity, -infinity, infinity, infinity};

inline bool is_empty(const Box& box) { return box.min_x > box.max_x; }
inline bool is_point(const Box& box) { return box.min_x == box.max_x && box.min_y == box.max_y; }
inline Box box_at(Point p) { return {p.x, p.y, p.x, p.y}; }

inline Box joined(const Box& a, const Box& b) {
  return {std::min(a.min_x, b.min_x), std::min(a.min_y, b.min_y), std::max(a.max_x, b.max_x),
          std::max(a.max_y, b.max_y)};
}

inline Box box_between(Point a, Point b) { return joined(box_at(a), box_at(b)); }

inline Box shared_part(const Box& a, const Box& b) {
  return {std::max(a.min_x, b.min_x), std::max(a.min_y, b.min_y), std::min(a.max_x, b.max_x),
          std::min(a.max_y, b.max_y)};
}

inline bool meet(const Box& a, const Box& b) {
  // Both axes at once, and no branch: searches spend most of their time here.
  using Pair = double __attribute__((vector_size(16)));
  const auto axes =
      (Pair{a.min_x, a.min_y} <= Pair{b.max_x, b.max_y}) & (Pair{b.min_x, b.min_y} <= Pair{a.max_x, a.max_y});
  return (axes[0] & axes[1]) != 0;
}

inline bool encloses(const Box& outer, const Box& inner) {
  return outer.min_x <= inner.min_x && inner.max_x <= outer.max_x && outer.min_y <= inner.min_y &&
         inner.max_y <= outer.max_y;
}

inline bool strictly_encloses(const Box& outer, const Box& inner) {
  return outer.min_x < inner.min_x && inner.max_x < outer.max_x && outer.min_y < inner.min_y &&
         inner.max_y < outer.max_y;
}

}  // namespace hectare::geom
