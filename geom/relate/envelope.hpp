// Bounding boxes of a geometry, from the cheapest to the tightest, and the MBR relations between them.
#pragma once

#include "geom/relate/surface.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// Turns the box of a geometry's vertices into one that holds all its points, whichever coordinates a point
/// on a seam is given.
inline Box rough_box(const Box& vertices, const Surface& surface) {
  if (!surface.geographic()) return vertices;
  return surface.avoids_seams(vertices) ? surface.with_bulge(vertices, vertices.max_x - vertices.min_x)
                                        : infinite_box;
}

/// The smallest box round a geometry that is not empty. On an ellipsoid it holds the bulge of the edges and
/// any enclosed pole, and has min_x > max_x if the short way crosses the antimeridian.
Box envelope(Node geometry, const Surface& surface);

/// Contains the envelope and wraps as it does, but may be slightly taller, which saves solving geodesics.
Box loose_envelope(Node geometry, const Surface& surface);

/// One of the `mbr_` relations between two envelopes.
bool boxes_relate(Relation relation, const Box& first, const Box& second, const Surface& surface);

/// MBRIntersectsBox for a geometry that is not empty and a box that `check_viewport` accepts.
bool meets_viewport(Node geometry, const Box& viewport, const Surface& surface);

/// Throws Error for a box whose sides are in the wrong order or outside the system's range.
void check_viewport(const Box& viewport, const Srs& srs);

}  // namespace hectare::geom
