// A floating-point number with about 106 significant bits and an exponent that cannot overflow or underflow.
//
// Coordinates range from 5e-324 to 1.8e308, so their products do not fit in a double, and a formula of
// several steps in doubles misses the last digit. Written in WideFloat and rounded once at the end, it has
// neither fault, and gives the same answer on every processor.
//
// An operation takes some thirty instructions. So a loop over the vertices of a geometry first tries doubles
// or DoubleDouble, and comes here, or to exact integers, only if its result is out of their range.
#pragma once

#include <cmath>
#include <compare>

#include "geom/exact/double_double.hpp"

namespace hectare::geom {

/// Always finite: do not make one from an infinity or NaN, or divide by zero.
class WideFloat {
 public:
  WideFloat() = default;
  WideFloat(double value) : mantissa_{value, 0} { keep_in_range(); }
  /// The mantissa times two to the exponent.
  explicit WideFloat(DoubleDouble mantissa, int exponent = 0)
      : mantissa_(normalised(mantissa)), exponent_(exponent) {
    keep_in_range();
  }

  /// The nearest double, which may be zero or infinite.
  [[nodiscard]] double to_double() const {
    const double rounded = nearest_double(mantissa_);
    return exponent_ == 0 ? rounded : scaled_to_double(rounded);
  }
  [[nodiscard]] int sign() const {
    return static_cast<int>(mantissa_.high > 0) - static_cast<int>(mantissa_.high < 0);
  }

  friend WideFloat operator-(WideFloat a) {
    a.mantissa_ = {-a.mantissa_.high, -a.mantissa_.low};
    return a;
  }
  friend WideFloat operator+(const WideFloat& a, const WideFloat& b) {
    return a.exponent_ == b.exponent_ ? WideFloat(a.mantissa_ + b.mantissa_, a.exponent_)
                                      : sum_after_aligning(a, b);
  }
  friend WideFloat operator-(const WideFloat& a, const WideFloat& b) { return a + -b; }
  friend WideFloat operator*(const WideFloat& a, const WideFloat& b) {
    return WideFloat(a.mantissa_ * b.mantissa_, a.exponent_ + b.exponent_);
  }
  friend WideFloat operator/(const WideFloat& a, const WideFloat& b) {
    return WideFloat(a.mantissa_ / b.mantissa_, a.exponent_ - b.exponent_);
  }
  WideFloat& operator+=(const WideFloat& other) { return *this = *this + other; }

  friend std::partial_ordering operator<=>(const WideFloat& a, const WideFloat& b) {
    if (a.exponent_ != b.exponent_) return sum_after_aligning(a, -b).mantissa_.high <=> 0.0;
    if (a.mantissa_.high != b.mantissa_.high) return a.mantissa_.high <=> b.mantissa_.high;
    return a.mantissa_.low <=> b.mantissa_.low;
  }
  friend bool operator==(const WideFloat& a, const WideFloat& b) { return std::is_eq(a <=> b); }

  friend WideFloat abs(const WideFloat& number) { return number.mantissa_.high < 0 ? -number : number; }
  friend WideFloat square_root(const WideFloat& number) {
    const int odd = number.exponent_ & 1;
    const DoubleDouble mantissa{number.mantissa_.high * (1 + odd), number.mantissa_.low * (1 + odd)};
    return WideFloat(square_root(mantissa), (number.exponent_ - odd) / 2);
  }

  /// As std::atan2, rounded once. The two must not both be zero.
  static double atan2(WideFloat y, WideFloat x);

 private:
  /// Between these, the product or quotient of two mantissas and its rounding error are normal doubles.
  static constexpr double least_mantissa = 0x1p-400, greatest_mantissa = 0x1p400;

  void keep_in_range() {
    const double size = std::fabs(mantissa_.high);
    if (size > greatest_mantissa || (size < least_mantissa && size != 0)) [[unlikely]] {
      *this = with_mantissa_near_one(*this);
    }
  }
  static WideFloat with_mantissa_near_one(WideFloat number);
  static WideFloat sum_after_aligning(WideFloat a, WideFloat b);
  [[nodiscard]] double scaled_to_double(double rounded_mantissa) const;

  DoubleDouble mantissa_;  ///< Normalised, and either zero or in range.
  /// It stays 0 for numbers of ordinary size, which is the fast path.
  int exponent_ = 0;
};

}  // namespace hectare::geom
