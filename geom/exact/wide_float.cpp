#include "geom/exact/wide_float.hpp"

#include <cmath>
#include <limits>
#include <utility>

namespace hectare::geom {
namespace {

DoubleDouble times_power_of_two(DoubleDouble number, int exponent) {
  return {std::ldexp(number.high, exponent), std::ldexp(number.low, exponent)};
}

}  // namespace

/// The number must not be zero.
WideFloat WideFloat::with_mantissa_near_one(WideFloat number) {
  const int shift = std::ilogb(number.mantissa_.high);
  number.mantissa_ = times_power_of_two(number.mantissa_, -shift);
  number.exponent_ += shift;
  return number;
}

WideFloat WideFloat::sum_after_aligning(WideFloat a, WideFloat b) {
  if (a.sign() == 0) return b;
  if (b.sign() == 0) return a;
  a = with_mantissa_near_one(a);
  b = with_mantissa_near_one(b);
  if (a.exponent_ < b.exponent_) std::swap(a, b);
  return WideFloat(a.mantissa_ + times_power_of_two(b.mantissa_, b.exponent_ - a.exponent_), a.exponent_);
}

double WideFloat::scaled_to_double(double rounded_mantissa) const {
  const double result = std::ldexp(rounded_mantissa, exponent_);
  if (std::fabs(result) > std::numeric_limits<double>::min()) return result;
  // A subnormal result has now been rounded twice, which can leave it one step from the nearest.
  const DoubleDouble rest{mantissa_.high - std::ldexp(result, -exponent_), mantissa_.low};
  return result + std::ldexp(rest.value(), exponent_);
}

double WideFloat::atan2(WideFloat y, WideFloat x) {
  if (y.exponent_ == x.exponent_ && y.mantissa_.low == 0 && x.mantissa_.low == 0) {
    return std::atan2(y.mantissa_.high, x.mantissa_.high);
  }
  // Halve the angle until it is small. Its bisector is along (length + x, y), and also along
  // (|y|, length - x) or the mirror image of that, which does not cancel where x is negative.
  double factor = 1;
  while (abs(y) * 32 > x) {
    const WideFloat length = square_root(x * x + y * y);
    if (x.sign() >= 0) {
      x += length;
    } else {
      const WideFloat rise = length - x;
      x = abs(y);
      y = y.sign() < 0 ? -rise : rise;
    }
    factor *= 2;
  }
  // Taylor's series. The terms after the first are so small that doubles suffice for them.
  const WideFloat tangent = y / x;
  const double square = (tangent * tangent).to_double();
  double rest = 0;
  for (int power = 15; power >= 3; power -= 2) rest = square * (1.0 / power - rest);
  return ((tangent - tangent * rest) * factor).to_double();
}

}  // namespace hectare::geom
