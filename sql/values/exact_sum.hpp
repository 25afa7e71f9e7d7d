// Exact summation of doubles, by Shewchuk's expansions ("Adaptive Precision Floating-Point Arithmetic and
// Fast Robust Geometric Predicates", 1997). The result does not depend on the order of the terms.
//
// Nor does overflow: 1e308 + 1e308 - 1e308 must not fail in one order and succeed in another. So whole
// multiples of a very large unit are carried out of the expansion into a count, and come back only when it is
// read.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace hectare::sql {

/// A sum that is rounded only when it is read. It is held as terms that do not overlap, smallest first.
class ExactSum {
 public:
  void add(double x) {
    grow(without_carry(x));
    terms_.back() = without_carry(terms_.back());
  }

  void add(const ExactSum& other) {
    carried_units_ += other.carried_units_;
    for (const double term : other.terms_) add(term);
  }

  void add_integer(__int128 number) {
    while (number != 0) {
      const auto part = static_cast<double>(number);
      add(part);
      number -= static_cast<__int128>(part);
    }
  }

  void add_product(double a, double b) {
    const double product = a * b;
    add(product);
    if (std::isfinite(product)) add(std::fma(a, b, -product));
  }

  /// Numbers whose exact sum this is. One is not finite if the sum is out of range.
  [[nodiscard]] std::vector<double> terms() const { return with_carry_returned().terms_; }
  [[nodiscard]] std::size_t heap_bytes() const { return terms_.capacity() * sizeof(double); }
  [[nodiscard]] bool empty() const { return terms_.empty(); }

  /// Not finite if the sum is out of range.
  [[nodiscard]] double rounded() const {
    return carried_units_ == 0 ? rounded_terms() : with_carry_returned().rounded_terms();
  }

 private:
  static constexpr double carry_unit = 0x1p1000;

  /// Shewchuk's GROW-EXPANSION, dropping zeros.
  void grow(double x) {
    std::size_t kept = 0;
    for (double y : terms_) {
      if (std::abs(x) < std::abs(y)) std::swap(x, y);
      const double high = x + y;
      const double low = y - (high - x);
      if (low != 0 && std::isfinite(high)) terms_[kept++] = low;
      x = high;
    }
    terms_.resize(kept + 1);
    terms_[kept] = x;
  }

  /// Carries the whole units out of a number, and returns the rest. Both steps are exact.
  double without_carry(double x) {
    if (std::abs(x) < carry_unit || !std::isfinite(x)) return x;
    const double units = std::trunc(x / carry_unit);
    carried_units_ += units;
    return x - units * carry_unit;
  }

  [[nodiscard]] ExactSum with_carry_returned() const {
    ExactSum whole = *this;
    if (carried_units_ == 0) return whole;
    // In two halves, since the units alone may be just out of range where the sum is not.
    const double half = carried_units_ * (carry_unit / 2);
    whole.grow(half);
    whole.grow(half);
    whole.carried_units_ = 0;
    return whole;
  }

  [[nodiscard]] double rounded_terms() const {
    double total = 0;
    double lost = 0;
    std::size_t left = terms_.size();
    while (left > 0 && lost == 0) {
      const double term = terms_[--left];
      const double before = std::exchange(total, total + term);
      lost = term - (total - before);
    }
    // If exactly half a unit was lost, the terms below it decide which way the tie really leans.
    const bool leans = left > 0 && std::signbit(lost) == std::signbit(terms_[left - 1]);
    return leans && (total + 2 * lost) - total == 2 * lost ? total + 2 * lost : total;
  }

  std::vector<double> terms_;
  double carried_units_ = 0;  ///< A whole number. It stays exact for 2^29 terms of the largest size.
};

}  // namespace hectare::sql
