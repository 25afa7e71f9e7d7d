// The projection of a plot: maps coordinates to pixels, and unwraps lines that cross the antimeridian.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"

namespace hectare::io {

/// With its longitude counted eastward from the prime meridian.
inline Point eastward(Point point, double half_turn) {
  return {point.x < 0 ? point.x + 2 * half_turn : point.x, point.y};
}

enum class PathKind : std::uint8_t { line, ring };

/// North is up. Degrees are drawn as a plain grid, narrowed so that shapes are true at the middle latitude.
class Canvas {
 public:
  static constexpr int width = 1000;
  static constexpr int margin = 10;

  /// `srs` may be null. An extent that runs past the antimeridian puts western longitudes on the right.
  Canvas(const Box& extent, const geom::Srs* srs);

  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] Point pixel(Point point) const {
    return unwrapped_pixel(pacific_ ? eastward(point, half_turn_) : point);
  }
  /// Takes a longitude as it is, even past the antimeridian.
  [[nodiscard]] Point unwrapped_pixel(Point point) const {
    return {width / 2.0 + (point.x / 2 - middle_.x / 2) * scale_.x,
            height_ / 2.0 - (point.y / 2 - middle_.y / 2) * scale_.y};
  }
  /// The width of a whole turn of longitude; 0 on a plane.
  [[nodiscard]] double turn() const { return half_turn_ * scale_.x; }

  /// Sets `pixels` to a line or a ring. One that crosses the antimeridian runs on past it, and the result is
  /// then true: it must also be drawn a turn to either side.
  bool trace(geom::PointSpan points, PathKind kind, std::vector<Point>& pixels) const;

 private:
  double half_turn_;  ///< 0 on a plane.
  bool pacific_;      ///< The picture spans the antimeridian, so longitudes are counted eastward.
  Point middle_;
  Point scale_;  ///< Pixels for every two units. Coordinates are halved, so that no difference overflows.
  int height_;
};

/// Whether an edge takes the short way across the antimeridian. One from end to end is a world map's border.
inline bool crosses_antimeridian(Point a, Point b, double half_turn) {
  const double length = std::fabs(b.x - a.x);
  return half_turn != 0 && length > half_turn && length < 2 * half_turn;
}

}  // namespace hectare::io
