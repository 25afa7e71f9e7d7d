// The last step of a validity check: whether holes lie in their shells, and no hole or polygon lies in
// another. The rings must be known not to cross.
#pragma once

#include <optional>
#include <span>

#include "geom/operations/validity.hpp"

namespace hectare::geom {

/// A fast test by ray crossing. It takes, for each ring in turn, a vertex that is on no other ring. False
/// means only that it is not sure: the nesting is wrong, a ring has no such vertex or is near a pole or the
/// antimeridian, or the test would take more than linear time.
bool is_clearly_nested(std::span<const Polygon> polygons, std::span<const std::optional<Point>> free_vertices,
                       const Srs& srs);

/// The general test. On the plane it is an exact sweep (ring_sweep.hpp), since an overlay would snap a thin
/// ring away. On an ellipsoid it is an overlay, whose tolerance is the one with which the rings have been
/// noded.
std::optional<Invalidity> find_bad_nesting(std::span<const Polygon> polygons, const Srs& srs);

}  // namespace hectare::geom
