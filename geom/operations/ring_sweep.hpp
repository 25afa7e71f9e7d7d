// Which ring lies directly inside which, on the plane. The answer is exact, and takes n log n time in the
// edges.
//
// A vertical line sweeps from west to east, and keeps the edges that it meets in order from south to north.
// When it first reaches a ring, the edge just south of that place tells which ring encloses it: that edge's
// own, if its interior is on the north side, and otherwise whichever encloses that one. Places with the same
// x are reached from south to north, as if the line were tilted slightly, so a vertical edge needs no special
// care.
//
// No point is computed. Every decision is an orientation test on three vertices of the input.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geom/values/walk.hpp"

namespace hectare::geom {

/// A ring and the smallest ring round it, if there is one, as indexes into the input.
struct EnclosedRing {
  std::size_t ring;
  std::optional<std::size_t> parent;
};

/// One entry for each ring, in an order in which a parent comes before its children. The rings may be wound
/// either way, and may touch one another at points. They must not cross, share a stretch of an edge, or touch
/// themselves.
std::vector<EnclosedRing> find_enclosing_rings(std::span<const PointSpan> rings);

}  // namespace hectare::geom
