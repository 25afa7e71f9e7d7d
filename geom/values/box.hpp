// Arithmetic on bounding boxes. None of these boxes may wrap across the antimeridian.
#pragma once

#include <algorithm>
#include <limits>

#include <hectare/geometry.hpp>

namespace hectare::geom {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The empty box intersects nothing, and is the identity of `box_union`.
inline constexpr Box empty_box{infinity, infinity, -infinity, -infinity};
inline constexpr Box infinite_box{-infinity, -infinity, infinity, infinity};

inline bool is_empty(const Box& box) { return box.min_x > box.max_x; }
inline bool is_point(const Box& box) { return box.min_x == box.max_x && box.min_y == box.max_y; }
inline Box box_at(Point p) { return {p.x, p.y, p.x, p.y}; }

inline Box box_union(const Box& a, const Box& b) {
  return {std::min(a.min_x, b.min_x), std::min(a.min_y, b.min_y), std::max(a.max_x, b.max_x),
          std::max(a.max_y, b.max_y)};
}

inline Box box_between(Point a, Point b) { return box_union(box_at(a), box_at(b)); }

/// Has min > max on some axis if the boxes are disjoint.
inline Box box_intersection(const Box& a, const Box& b) {
  return {std::max(a.min_x, b.min_x), std::max(a.min_y, b.min_y), std::min(a.max_x, b.max_x),
          std::min(a.max_y, b.max_y)};
}

inline bool boxes_intersect(const Box& a, const Box& b) {
  // Compares both axes at once without a branch, because searches spend most of their time here.
  using Pair = double __attribute__((vector_size(16)));
  const auto axes =
      (Pair{a.min_x, a.min_y} <= Pair{b.max_x, b.max_y}) & (Pair{b.min_x, b.min_y} <= Pair{a.max_x, a.max_y});
  return (axes[0] & axes[1]) != 0;
}

inline bool box_covers(const Box& outer, const Box& inner) {
  return outer.min_x <= inner.min_x && inner.max_x <= outer.max_x && outer.min_y <= inner.min_y &&
         inner.max_y <= outer.max_y;
}

/// Whether `inner` lies in the interior of `outer`.
inline bool box_contains_properly(const Box& outer, const Box& inner) {
  return outer.min_x < inner.min_x && inner.max_x < outer.max_x && outer.min_y < inner.min_y &&
         inner.max_y < outer.max_y;
}

}  // namespace hectare::geom
