// A vector in three dimensions, mostly used for points of the unit sphere.
#pragma once

#include <cmath>

namespace hectare::geom {

struct Vector3 {
  double x = 0, y = 0, z = 0;

  friend Vector3 operator+(Vector3 a, Vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Vector3 operator-(Vector3 a, Vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Vector3 operator*(Vector3 a, double factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
  [[nodiscard]] double dot(Vector3 b) const { return x * b.x + y * b.y + z * b.z; }
  [[nodiscard]] Vector3 cross(Vector3 b) const {
    return {y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x};
  }
  /// The Euclidean length.
  [[nodiscard]] double size() const { return std::sqrt(dot(*this)); }
  /// The vector of length 1 in the same direction.
  [[nodiscard]] Vector3 unit() const {
    const double length = size();
    return {x / length, y / length, z / length};
  }
};

/// The signed area of a triangle of the unit sphere, positive if it runs anticlockwise (Van Oosterom and
/// Strackee).
inline double triangle_solid_angle(Vector3 a, Vector3 b, Vector3 c) {
  const double volume = a.dot((b - a).cross(c - b)), divisor = 1 + a.dot(b) + b.dot(c) + c.dot(a);
  // A small angle equals its tangent to nine digits.
  return 2 * (std::fabs(volume) < 5e-5 * divisor ? volume / divisor : std::atan2(volume, divisor));
}

}  // namespace hectare::geom
