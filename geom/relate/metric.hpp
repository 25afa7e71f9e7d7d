// Distances between points, edges and boxes on a surface.
#pragma once

#include <cmath>

#include "geom/relate/surface.hpp"

namespace hectare::geom {

/// The length of a vector, without overflow or underflow on the way. It never falls as either side grows.
inline double planar_length(double dx, double dy) {
  const double square = dx * dx + dy * dy;
  if (square > 0x1p-900 && square < infinity) [[likely]] {
    return std::sqrt(square);
  }
  const double scale = square < 1 ? 0x1p600 : 0x1p-600;
  return std::sqrt((dx * scale) * (dx * scale) + (dy * scale) * (dy * scale)) / scale;
}

/// Every distance is the same in either order of its arguments, and never less than the `gap` between
/// boxes round them, rounding included. Searches that prune by boxes therefore find the same number.
class Metric {
 public:
  Metric() = default;
  /// Lengths on an ellipsoid are multiplied by `scale`, which turns the unit sphere into any other.
  explicit Metric(const Surface& surface, double scale = 1) : surface_(surface), scale_(scale) {}

  [[nodiscard]] const Surface& surface() const { return surface_; }

  [[nodiscard]] double between(Point a, Point b) const {
    return surface_.geographic() ? geodesic_between(a, b) : planar_length(a.x - b.x, a.y - b.y);
  }
  /// Whether `between` would be at most `limit`, which is mostly clear without solving a geodesic.
  [[nodiscard]] bool within(Point a, Point b, double limit) const;
  [[nodiscard]] double to_edge(Point p, const Edge& edge) const;

  /// A lower bound. Geographic boxes may run past the antimeridian and the poles.
  [[nodiscard]] double gap(const Box& a, const Box& b) const {
    if (surface_.geographic()) return geodesic_gap(a, b);
    return planar_length(std::max({0.0, a.min_x - b.max_x, b.min_x - a.max_x}),
                         std::max({0.0, a.min_y - b.max_y, b.min_y - a.max_y}));
  }
  /// As `gap`, but worth a geodesic where small boxes are far apart and the bound would fall short of
  /// `enough`.
  [[nodiscard]] double close_gap(const Box& a, const Box& b, double enough) const {
    const double rough = gap(a, b);
    return rough >= enough || surface_.srs().ellipsoid.flattening == 0 || !surface_.geographic()
               ? rough
               : raised_gap(a, b, rough);
  }
  /// Holds every place within `limit` of a box that does not wrap. It may run past the antimeridian.
  [[nodiscard]] Box widened(const Box& box, double limit) const;

 private:
  [[nodiscard]] double geodesic_between(Point a, Point b) const;
  [[nodiscard]] double geodesic_to_edge(Point p, const Edge& edge) const;
  [[nodiscard]] double geodesic_gap(const Box& a, const Box& b) const;
  [[nodiscard]] double raised_gap(const Box& a, const Box& b, double rough) const;
  [[nodiscard]] double angle_between(Point a, Point b) const;
  [[nodiscard]] double least_radius() const;
  [[nodiscard]] double greatest_radius() const;

  Surface surface_;
  double scale_ = 1;
};

}  // namespace hectare::geom
