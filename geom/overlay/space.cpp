#include "geom/overlay/space.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>

namespace hectare::geom::overlay {
namespace {

constexpr double largest = std::numeric_limits<double>::max();

/// Within this range squares neither overflow nor lose digits.
constexpr double vast = 1e150, tiny = 1e-150;

/// As a share of the coordinates, many times the rounding of the axes and of a projection on to them.
constexpr double rounding = 0x1p-46;

double magnitude(Vector v) { return std::fabs(v.x) + std::fabs(v.y) + std::fabs(v.z); }
double magnitude(const Stick& stick) { return magnitude(stick.from) + magnitude(stick.to); }

Vector unit(Vector v) {
  const double size = v.size();
  return {v.x / size, v.y / size, v.z / size};
}

/// Holds the stick's projection on to an axis.
std::pair<double, double> shadow(const Stick& stick, Vector axis) {
  const double size = magnitude(stick);
  if (size > vast) return {-largest, largest};
  const double from = axis.dot(stick.from), to = axis.dot(stick.to);
  const double margin = 2 * stick.pad + rounding * size + tiny;
  return {std::min(from, to) - margin, std::max(from, to) + margin};
}

}  // namespace

Bounds Stick::bounds() const {
  const auto low = [&](double a, double b) { return std::max(std::min(a, b) - pad, -largest); };
  const auto high = [&](double a, double b) { return std::min(std::max(a, b) + pad, largest); };
  return {{low(from.x, to.x), low(from.y, to.y), low(from.z, to.z)},
          {high(from.x, to.x), high(from.y, to.y), high(from.z, to.z)}};
}

bool TiltedBox::suits(const Stick& stick) {
  return magnitude(stick) < vast && magnitude(stick.to - stick.from) > tiny + rounding * magnitude(stick);
}

TiltedBox::TiltedBox(const Stick& stick)
    : extent_{{largest, largest, largest}, {-largest, -largest, -largest}} {
  const Vector along = unit(stick.to - stick.from);
  const Vector sideways = unit(along.cross(stick.up));
  axes_ = {sideways, along, sideways.cross(along)};
  add(stick);
}

void TiltedBox::add(const Stick& stick) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const auto [low, high] = shadow(stick, axes_[axis]);
    extent_.min[axis] = std::min(extent_.min[axis], low);
    extent_.max[axis] = std::max(extent_.max[axis], high);
  }
}

double TiltedBox::across(const Stick& stick) const {
  const auto [low, high] = shadow(stick, axes_[0]);
  return low / 2 + high / 2;
}

bool TiltedBox::clear_of(const TiltedBox& other) const {
  if (other.extent_.max[0] == largest) return false;
  double low = 0, high = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double share = axes_[0].dot(other.axes_[axis]);
    const double first = share * other.extent_.min[axis], second = share * other.extent_.max[axis];
    low += std::min(first, second);
    high += std::max(first, second);
  }
  return high < extent_.min[0] || low > extent_.max[0];
}

bool TiltedBox::clear_of(const Stick& stick) const {
  const auto [low, high] = shadow(stick, axes_[0]);
  return high < extent_.min[0] || low > extent_.max[0];
}

}  // namespace hectare::geom::overlay
