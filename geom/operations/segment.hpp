// Arithmetic on one segment in either kind of system: a straight one on the plane, a geodesic on an
// ellipsoid. Points are in the system's own unit. Lengths are too, except that they are metres in a
// geographic system.
#pragma once

#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// Infinite on the plane if its square overflows, which MySQL makes an error too.
double segment_length(const Srs& srs, Point from, Point to);

/// The sum of the lengths of the segments of a line or a ring.
double path_length(const Srs& srs, PointSpan path);

/// The point a fraction of the way along a segment; exactly an end for 0 and for 1.
Point point_along(const Srs& srs, Point from, Point to, double fraction);

/// The point of a segment that is closest to `point`.
Point closest_on_segment(const Srs& srs, Point point, Point from, Point to);

/// 1 if a ring runs counter-clockwise, -1 if it runs clockwise, and 0 if it has no area. On the plane this is
/// exact, however thin the ring.
int ring_orientation(const Srs& srs, PointSpan ring);

}  // namespace hectare::geom
