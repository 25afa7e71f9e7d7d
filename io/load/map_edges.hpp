// Edges that are straight on a file's map, against the geodesics that they become in a geographic system.
//
// The two agree for short edges, meridians and the equator, and part quickly otherwise: the geodesic along
// the south side of a box round the United States passes 400 km north of the parallel. The deviation of an
// edge is measured on the sphere of surface normals, where it is within 1% of that on the ellipsoid.
// Densifying bisects an edge on the map until each piece is close enough. It takes the ends in a fixed order,
// so two polygons that share an edge get the same vertices on it.
#pragma once

#include <optional>

#include "geom/reprojection/reprojection.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"

namespace hectare::io {

class MapEdges {
 public:
  struct Deviation {
    double metres = 0;  ///< The greatest, if that is over `reported_deviation_m`.
    /// Some edge spans over half a turn on the map, so its geodesic goes the other way.
    bool short_way = false;
  };
  static constexpr double reported_deviation_m = 100;

  /// `globe` is geographic. The map is in that system too, unless `to_globe` is given to convert from a
  /// projected one, whose unit is `metres_per_unit` long.
  explicit MapEdges(const geom::Srs& globe, const geom::CoordinateTransform* to_globe = nullptr,
                    double metres_per_unit = 1)
      : globe_(globe), to_globe_(to_globe), metres_per_unit_(metres_per_unit) {}

  /// False if a cheap bound shows that any edge in the box of `a` and `b` deviates by less than `metres`.
  [[nodiscard]] bool may_deviate(Point a, Point b, double metres) const;
  [[nodiscard]] Deviation deviation(GeometryView geometry) const;
  /// With the vertices that keep each edge within a metre of straight; none if it needs none. Throws
  /// `too_large`.
  [[nodiscard]] std::optional<Geometry> densified(GeometryView geometry) const;

 private:
  [[nodiscard]] double edge_deviation(Point a, Point b) const;
  [[nodiscard]] bool needs_bisecting(Point a, Point b) const;
  /// Appends the new vertices between `a` and `b`.
  void bisect(Point a, Point b, int depth, geom::Line& out) const;

  const geom::Srs& globe_;
  const geom::CoordinateTransform* to_globe_;
  double metres_per_unit_;
};

/// Whether a shell encloses about half the globe or more on the map.
bool covers_hemisphere(const geom::Srs& globe, GeometryView geometry);

/// A ring's interior is its smaller side, so such polygons are cut along meridians into a collection of
/// smaller ones. The edges must have been densified.
Geometry split_hemispheres(const geom::Srs& globe, GeometryView geometry);

}  // namespace hectare::io
