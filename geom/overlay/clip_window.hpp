// Reduces geometry to what matters inside a box, so that clipping a large shape by a small one overlays only
// the edges near the small one. It does the job of GEOS's RingClipper and LineLimiter.
//
// The outside of the box is covered by four convex regions, as in Cohen-Sutherland clipping. A vertex is
// dropped from a ring if it and both its neighbours lie in one region. The triangle that this cuts off lies
// there too, so no winding number in the box changes. No new point is computed, so the edges that reach the
// box are exactly those of the input. A reduced ring may cross itself outside the box.
//
// On an ellipsoid the east and west regions are lunes, which end at the meridian opposite the box. The north
// and south ones are not convex, since geodesics bulge. They begin far enough out for an edge of a limited
// width, and no wider edge is made in them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "geom/geodesy/vector3.hpp"
#include "geom/overlay/area.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::geom::overlay {

class ClipWindow {
 public:
  /// A geographic box has min_x > max_x if it crosses the antimeridian.
  ClipWindow(const Srs& srs, const Box& box);

  /// Appends an area that is the same as the polygon inside the window, unless that is nothing.
  void add_polygon(Rings rings, std::vector<Area>& areas) const;
  /// Appends the stretches of a line that may reach the window.
  void add_line(PointSpan line, std::vector<Line>& lines);

 private:
  /// The loops over vertices are compiled once for each.
  enum class Space : std::uint8_t { plane, ellipsoid };

  /// A point's x, which on an ellipsoid is counted from the middle of the window, and a bit for each region
  /// it is in.
  struct Outcode {
    double x;
    unsigned regions;
  };
  /// A range of fractions of the way along a segment.
  using Fractions = std::pair<double, double>;

  template <Space Kind>
  [[nodiscard]] Outcode outcode(Point point) const;
  template <Space Kind>
  [[nodiscard]] Line reduce_ring(PointSpan ring) const;
  template <Space Kind>
  void limit_line(PointSpan line, std::vector<Line>& lines);
  [[nodiscard]] std::optional<Fractions> near_part(Point from, Point to) const;
  [[nodiscard]] Point point_at(Point from, Point to, double fraction) const;

  const Srs& srs_;
  Box limits_;  ///< Where the regions begin.
  double middle_x_ = 0;
  /// How far in longitude an edge in the north or south region may reach from its start.
  double max_step_ = 0;
  Vector3 centre_;  ///< With `radius_`, a disc that holds the window; on an ellipsoid, in terms of normals.
  double radius_ = 0;
  std::size_t long_segments_ = 0;
};

}  // namespace hectare::geom::overlay
