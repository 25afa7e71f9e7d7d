#include "geom/overlay/bounding_volumes.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>

namespace hectare::geom::overlay {
namespace {

constexpr double max_double = std::numeric_limits<double>::max();

/// Within this range squares neither overflow nor lose digits.
constexpr double huge = 1e150, tiny = 1e-150;

/// A relative error bound, many times the rounding error of the axes and of a projection on to them.
constexpr double rounding = 0x1p-46;

double magnitude(Vector3 v) { return std::fabs(v.x) + std::fabs(v.y) + std::fabs(v.z); }
double magnitude(const Capsule& capsule) { return magnitude(capsule.from) + magnitude(capsule.to); }

/// An interval that holds the capsule's projection on to an axis.
std::pair<double, double> projection(const Capsule& capsule, Vector3 axis) {
  const double size = magnitude(capsule);
  if (size > huge) return {-max_double, max_double};
  const double from = axis.dot(capsule.from), to = axis.dot(capsule.to);
  const double margin = 2 * capsule.pad + rounding * size + tiny;
  return {std::min(from, to) - margin, std::max(from, to) + margin};
}

}  // namespace

bool OrientedBox::suits(const Capsule& capsule) {
  return magnitude(capsule) < huge &&
         magnitude(capsule.to - capsule.from) > tiny + rounding * magnitude(capsule);
}

OrientedBox::OrientedBox(const Capsule& capsule)
    : extent_{{max_double, max_double, max_double}, {-max_double, -max_double, -max_double}} {
  const Vector3 along = (capsule.to - capsule.from).unit();
  const Vector3 sideways = along.cross(capsule.up).unit();
  axes_ = {sideways, along, sideways.cross(along)};
  add(capsule);
}

void OrientedBox::add(const Capsule& capsule) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [low, high] = projection(capsule, axes_[axis]);
    extent_.min[axis] = std::min(extent_.min[axis], low);
    extent_.max[axis] = std::max(extent_.max[axis], high);
  }
}

double OrientedBox::across(const Capsule& capsule) const {
  const auto [low, high] = projection(capsule, axes_[0]);
  return low / 2 + high / 2;
}

bool OrientedBox::clear_of(const OrientedBox& other) const {
  if (other.extent_.max[0] == max_double) return false;
  double low = 0, high = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double share = axes_[0].dot(other.axes_[axis]);
    const double first = share * other.extent_.min[axis], second = share * other.extent_.max[axis];
    low += std::min(first, second);
    high += std::max(first, second);
  }
  return high < extent_.min[0] || low > extent_.max[0];
}

bool OrientedBox::clear_of(const Capsule& capsule) const {
  const auto [low, high] = projection(capsule, axes_[0]);
  return high < extent_.min[0] || low > extent_.max[0];
}

}  // namespace hectare::geom::overlay
