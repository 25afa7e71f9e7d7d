#include "geom/overlay/geodesic_arc.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hectare::geom::overlay {
namespace {

/// Up to this length, 25 km on the Earth, the series is as accurate as a solved geodesic.
constexpr double series_reach = 0.004;

/// A crossing is accepted within this distance of the other arc: 3 nm, the rounding error of a longitude.
constexpr double crossing_accuracy = 5e-16;
constexpr int max_crossing_steps = 60;

}  // namespace

GeodesicArc::GeodesicArc(const Ellipsoid& ellipsoid, const SurfacePoint& from, const SurfacePoint& to)
    : ellipsoid_(ellipsoid),
      polar_squared_((1 - ellipsoid.flattening) * (1 - ellipsoid.flattening)),
      from_(from),
      to_(to),
      start_(position(from.normal)),
      chord_(position(to.normal) - start_),
      left_((from.normal + to.normal).cross(chord_).unit()),
      up_(chord_.cross(left_).unit()),
      length_(chord_.size()) {
  const double bend = (to.normal - from.normal).dot(chord_);  // The curvature times the squared length.
  cubic_ = bend * from.normal.dot(left_) / 6;
  quartic_ = bend * bend * (1 / polar_squared_ - 1) * up_.z * left_.z / 24;
}

/// The Earth-centred coordinates of the point that has a normal.
Vector3 GeodesicArc::position(Vector3 normal) const {
  const double prime_vertical = 1 / std::sqrt(1 - (1 - polar_squared_) * normal.z * normal.z);
  return Vector3{normal.x, normal.y, normal.z * polar_squared_} * prime_vertical;
}

/// How far the geodesic is to the left of the vertical plane, at a fraction of the way along the chord.
double GeodesicArc::series(double fraction) const {
  const double arch = fraction * (1 - fraction);
  return arch * (cubic_ * (1 - 2 * fraction) + quartic_ * (1 + arch));
}

double GeodesicArc::offset_by_series(Vector3 from_start) const {
  return from_start.dot(left_) - series(from_start.dot(chord_) / (length_ * length_));
}

const GeodesicSegment& GeodesicArc::solved() const {
  if (!solved_) solved_ = geodesic_inverse(ellipsoid_, from_.degrees, to_.degrees);
  return *solved_;
}

double GeodesicArc::offset_left(const SurfacePoint& point) const {
  const Vector3 from_start = position(point.normal) - start_;
  if (std::max(length_, from_start.size()) <= series_reach) return offset_by_series(from_start);
  const GeodesicSegment to_point = geodesic_inverse(ellipsoid_, from_.degrees, point.degrees);
  return (solved().departure - to_point.departure).sin * std::sin(to_point.metres / ellipsoid_.radius_m);
}

/// Has the sign of `offset_left`, and nearly its size.
double GeodesicArc::estimate_offset(const SurfacePoint& point) const {
  const Vector3 from_start = position(point.normal) - start_;
  const double reach = std::max(length_, from_start.size()), estimate = offset_by_series(from_start);
  const double error_bound = 4 * ellipsoid_.flattening * reach * reach * reach + 2e-15 * reach / length_;
  return std::fabs(estimate) > error_bound ? estimate : offset_left(point);
}

bool GeodesicArc::is_beside(const SurfacePoint& point) const {
  const double ahead = (position(point.normal) - start_).dot(chord_);
  return ahead > 0 && ahead < length_ * length_;
}

SurfacePoint GeodesicArc::at(double fraction) const {
  if (length_ > series_reach) {
    if (!line_) line_.emplace(ellipsoid_, from_.degrees, solved().departure);
    const Point degrees = line_->at(solved().metres * fraction).point;
    return {degrees, surface_normal(degrees)};
  }
  // From the chord up to the surface, by one step of Newton's method from the height on a sphere.
  const auto gradient = [&](Vector3 p) { return Vector3{p.x, p.y, p.z / polar_squared_}; };
  Vector3 point = start_ + chord_ * fraction + left_ * series(fraction) +
                  up_ * (fraction * (1 - fraction) * length_ * length_ / 2);
  point = point + up_ * ((1 - point.dot(gradient(point))) / (2 * up_.dot(gradient(point))));
  const Vector3 normal = gradient(point).unit();
  constexpr double degrees = 180 / std::numbers::pi;
  const double from_axis = std::sqrt(normal.x * normal.x + normal.y * normal.y);
  return {{std::atan2(normal.y, normal.x) * degrees + 0.0, std::atan2(normal.z, from_axis) * degrees + 0.0},
          normal};
}

/// Searches along this arc by the secant method, and bisects whenever that would leave the bracket.
Point GeodesicArc::crossing(const GeodesicArc& other) const {
  const double at_start = other.estimate_offset(from_), at_end = other.estimate_offset(to_);
  double low = 0, high = 1, slope = at_end - at_start, fraction = -at_start / slope;
  double last_fraction = 0, last_miss = 0;
  for (int step = 1;; ++step) {
    if (!(fraction > low && fraction < high)) fraction = (low + high) / 2;
    const SurfacePoint found = at(fraction);
    const double miss = other.offset_left(found);
    if ((miss > 0) == (at_start > 0)) {
      low = fraction;
    } else {
      high = fraction;
    }
    // After the first steps, what is left is the noise of the geodesic formulas.
    const bool close_enough = std::fabs(miss) <= crossing_accuracy * std::min(step, 4);
    if (close_enough || (high - low) * length_ <= crossing_accuracy || step == max_crossing_steps) {
      return found.degrees;
    }
    if (step > 1) slope = (miss - last_miss) / (fraction - last_fraction);
    last_fraction = fraction;
    last_miss = miss;
    fraction -= miss / slope;
  }
}

}  // namespace hectare::geom::overlay
