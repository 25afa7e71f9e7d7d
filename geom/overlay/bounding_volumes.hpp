// Bounding volumes in three dimensions for edges on the plane or on the globe, used to find pairs that may
// meet.
#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "geom/geodesy/vector3.hpp"

namespace hectare::geom::overlay {

/// A finite box. Planar boxes leave the third axis at zero.
struct Bounds {
  std::array<double, 3> min{};
  std::array<double, 3> max{};
};

/// Everything within `pad`, along each axis, of a straight segment.
struct Capsule {
  Vector3 from;
  Vector3 to;
  double pad = 0;
  Vector3 up;  ///< The normal of the surface on which it lies.

  [[nodiscard]] Bounds bounds() const {
    constexpr double limit = std::numeric_limits<double>::max();
    const auto low = [&](double a, double b) { return std::max(std::min(a, b) - pad, -limit); };
    const auto high = [&](double a, double b) { return std::min(std::max(a, b) + pad, limit); };
    return {{low(from.x, to.x), low(from.y, to.y), low(from.z, to.z)},
            {high(from.x, to.x), high(from.y, to.y), high(from.z, to.z)}};
  }
};

/// An oriented bounding box. It fits a bundle of long diagonal edges, which an axis-aligned box does not.
class OrientedBox {
 public:
  /// Whether a capsule has a direction, and is small enough that nothing here overflows.
  static bool suits(const Capsule& capsule);

  /// The box round a capsule that `suits`, aligned with it.
  explicit OrientedBox(const Capsule& capsule);

  /// Grows the box to hold another capsule.
  void add(const Capsule& capsule);
  /// A sort key that increases from one long side to the other.
  [[nodiscard]] double across(const Capsule& capsule) const;
  /// Whether the other lies wholly beyond one of the long sides.
  [[nodiscard]] bool clear_of(const OrientedBox& other) const;
  [[nodiscard]] bool clear_of(const Capsule& capsule) const;

 private:
  std::array<Vector3, 3> axes_;  ///< Across, along and up.
  Bounds extent_;                ///< On those axes.
};

}  // namespace hectare::geom::overlay
