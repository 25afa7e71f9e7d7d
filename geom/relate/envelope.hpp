// The boxes of a geometry, from the cheap and loose to the true one, and the relations between boxes.
#pragma once

#include "geom/relate/surface.hpp"
#include "geom/walk.hpp"

namespace hectare::geom {

/// From a vertex box, one that holds the geometry in every spelling.
inline Box rough_box(const Box& vertices, const Surface& surface) {
  if (!surface.geographic()) return vertices;
  return surface.is_plain(vertices) ? surface.with_bulge(vertices, vertices.max_x - vertices.min_x)
                                    : everywhere;
}

/// The smallest box round a geometry that is not empty. On an ellipsoid it holds the bulge of the edges and
/// any enclosed pole, and has min_x > max_x if the short way crosses the antimeridian.
Box envelope(Node geometry, const Surface& surface);

/// Holds the envelope and wraps as that does, but saves solving geodesics by being a little taller.
Box loose_envelope(Node geometry, const Surface& surface);

/// One of the `mbr_` relations between two envelopes.
bool boxes_relate(Relation relation, const Box& first, const Box& second, const Surface& surface);

/// MBRIntersectsBox for a geometry that is not empty and a box that `check_viewport` accepts.
bool meets_viewport(Node geometry, const Box& viewport, const Surface& surface);

/// Throws Error for a box that is inside out or beyond the system's range.
void check_viewport(const Box& viewport, const Srs& srs);

}  // namespace hectare::geom
