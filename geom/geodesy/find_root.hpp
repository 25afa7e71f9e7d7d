#pragma once

#include <cmath>

namespace hectare::geom {

/// Finds an x in [low, high] at which `f`, which changes sign once there, is within `tolerance` of zero. If
/// `f` does not change sign, returns the end where it is nearer to zero. The method is regula falsi with the
/// Illinois modification.
template <class Function>
double find_root(const Function& f, double low, double high, double tolerance) {
  double at_low = f(low), at_high = f(high);
  if (!(at_low * at_high < 0)) return std::fabs(at_low) <= std::fabs(at_high) ? low : high;
  // From here `high` is the latest guess, and may be either end of the bracket.
  for (int round = 1; round <= 200; ++round) {
    // Bisecting on alternate rounds bounds the work on a function that is nearly a step.
    const double share = round > 8 && round % 2 == 0 ? 0.5 : at_low / (at_low - at_high);
    const double x = low + share * (high - low), value = f(x);
    if (std::fabs(value) <= tolerance || x == low || x == high) return x;
    if ((value < 0) == (at_high < 0)) {
      at_low /= 2;
    } else {
      low = high;
      at_low = at_high;
    }
    high = x;
    at_high = value;
  }
  return high;
}

}  // namespace hectare::geom
