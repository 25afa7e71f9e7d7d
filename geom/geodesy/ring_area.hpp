// The signed area of a closed ring: positive if its interior is on its left, so counter-clockwise. On an
// ellipsoid the interior is the smaller side.
#pragma once

#include "geom/exact/wide_float.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// By the shoelace formula. The sign is exact, however thin the ring and whatever its coordinates.
WideFloat planar_ring_area(PointSpan ring);

/// In square metres, with geodesic edges.
double geodesic_ring_area(const Srs& srs, PointSpan ring);

/// The same as a solid angle, where the whole ellipsoid is 4 pi. It is over ten times faster. Its sign is as
/// reliable, but its size is only approximate.
double approximate_solid_angle(const Srs& srs, PointSpan ring);

/// The area of a whole ellipsoid, in square metres.
double ellipsoid_area(const Ellipsoid& ellipsoid);

}  // namespace hectare::geom
