// The signed area of a closed ring: positive if its interior, on an ellipsoid the smaller side, is its left.
#pragma once

#include "geom/srs.hpp"
#include "geom/walk.hpp"

namespace hectare::geom {

/// Wide, so that it overflows for no coordinates.
long double planar_ring_area(PointSpan ring);

/// In square metres, with geodesic edges.
double geodesic_ring_area(const Srs& srs, PointSpan ring);

/// The same as a solid angle, where the whole ellipsoid is 4 pi. Several times faster: its sign is as
/// sure, but its size is only rough.
double rough_ring_angle(const Srs& srs, PointSpan ring);

}  // namespace hectare::geom
