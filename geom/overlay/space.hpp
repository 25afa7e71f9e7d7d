// Shapes in space that hold edges of the plane or of the globe, to tell quickly which are far apart.
#pragma once

#include <array>
#include <cmath>

namespace hectare::geom::overlay {

struct Vector {
  double x = 0, y = 0, z = 0;
  friend Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  [[nodiscard]] double dot(Vector b) const { return x * b.x + y * b.y + z * b.z; }
  [[nodiscard]] Vector cross(Vector b) const {
    return {y * b.z - z * b.y, z * b.x - x * b.z, x * b.y - y * b.x};
  }
  [[nodiscard]] double size() const { return std::sqrt(dot(*this)); }
};

/// A finite box. Planar boxes leave the third axis at zero.
struct Bounds {
  std::array<double, 3> min{};
  std::array<double, 3> max{};
};

/// What lies within `pad`, along each axis, of a straight segment.
struct Stick {
  Vector from;
  Vector to;
  double pad = 0;
  Vector up;  ///< Away from the surface on which it lies.

  [[nodiscard]] Bounds bounds() const;
};

/// A box with axes of its own. It fits a bundle of long, slanting sticks, which an upright box does not.
class TiltedBox {
 public:
  /// Whether a stick has a direction, and is small enough that nothing here overflows.
  static bool suits(const Stick& stick);

  /// Round a stick that suits, and lying along it.
  explicit TiltedBox(const Stick& stick);

  /// Widens it to hold any stick.
  void add(const Stick& stick);
  /// A number that grows from one long side to the other.
  [[nodiscard]] double across(const Stick& stick) const;
  /// Whether the other lies wholly beyond one of the long sides.
  [[nodiscard]] bool clear_of(const TiltedBox& other) const;
  [[nodiscard]] bool clear_of(const Stick& stick) const;

 private:
  std::array<Vector, 3> axes_;  ///< Across, along and up.
  Bounds extent_;               ///< On those axes.
};

}  // namespace hectare::geom::overlay
