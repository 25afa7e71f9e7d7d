// Double-double arithmetic: a number kept as the sum of two doubles, which has about 106 significant bits.
//
// It rests on two error-free transformations, `two_sum` (Knuth) and `two_product` (Dekker), which give a
// rounded result together with its exact rounding error. They need rounding to nearest, and a compiler that
// neither fuses nor reorders operations.
//
// A result errs by about 2^-104 of the size of the operands, so one that cancels has fewer good bits. The
// range is that of a double: overflow gives an infinity or NaN, and products below 2^-960 lose bits. A caller
// either checks its results for that, or uses WideFloat (wide_float.hpp), which is slower.
#pragma once

namespace hectare::geom {

/// Two doubles that one SIMD instruction computes with at once.
using DoubleLanes = double __attribute__((vector_size(16)));

/// `Real` is double or DoubleLanes. The operators do not normalise, which keeps a running sum fast.
template <class Real>
struct DoubleDoubleOf {
  Real high{};
  Real low{};  ///< The rounding errors that `high` has gathered.

  [[nodiscard]] Real value() const { return high + low; }
};
using DoubleDouble = DoubleDoubleOf<double>;

/// a + b, exactly.
template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> two_sum(Real a, Real b) {
  const Real sum = a + b, b_part = sum - a;
  return {sum, (a - (sum - b_part)) + (b - b_part)};
}

/// a - b, exactly.
template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> two_difference(Real a, Real b) {
  const Real difference = a - b, b_part = a - difference;
  return {difference, (a - (difference + b_part)) + (b_part - b)};
}

/// A number rounded to 26 bits (Veltkamp's splitting). What is left over also fits in 26.
template <class Real>
[[gnu::always_inline]] inline Real upper_half(Real number) {
  const Real scaled = number * (0x1p27 + 1);
  return scaled - (scaled - number);
}

/// a * b, exactly: the products of their halves need no rounding.
template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> two_product(Real a, Real b) {
  const Real a_upper = upper_half(a), a_lower = a - a_upper, b_upper = upper_half(b), b_lower = b - b_upper;
  const Real product = a * b;
  return {product,
          ((a_upper * b_upper - product) + a_upper * b_lower + a_lower * b_upper) + a_lower * b_lower};
}

template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> operator+(DoubleDoubleOf<Real> a, DoubleDoubleOf<Real> b) {
  const DoubleDoubleOf<Real> sum = two_sum(a.high, b.high);
  return {sum.high, a.low + (b.low + sum.low)};
}

template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> operator-(DoubleDoubleOf<Real> a, DoubleDoubleOf<Real> b) {
  const DoubleDoubleOf<Real> difference = two_difference(a.high, b.high);
  return {difference.high, (a.low - b.low) + difference.low};
}

template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> operator*(DoubleDoubleOf<Real> a, DoubleDoubleOf<Real> b) {
  const DoubleDoubleOf<Real> product = two_product(a.high, b.high);
  return {product.high, product.low + (a.high * b.low + a.low * b.high)};
}

/// The same number, with `high` the double nearest to it.
template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> normalised(DoubleDoubleOf<Real> number) {
  return two_sum(number.high, number.low);
}

/// The double nearest to a normalised number.
///
/// Its last 26 bits are rounded away first. They hold the errors of earlier steps, which would otherwise
/// decide a result that is really halfway between two doubles, as the middle of a segment often is.
template <class Real>
[[gnu::always_inline]] inline Real nearest_double(DoubleDoubleOf<Real> number) {
  return number.high + upper_half(number.low);
}

/// By long division. An operand that is the result of cancellation must be normalised first.
template <class Real>
[[gnu::always_inline]] inline DoubleDoubleOf<Real> operator/(DoubleDoubleOf<Real> a, DoubleDoubleOf<Real> b) {
  const Real quotient = a.high / b.high;
  const DoubleDoubleOf<Real> back = two_product(quotient, b.high);
  return {quotient, ((((a.high - back.high) - back.low) + a.low) - quotient * b.low) / b.high};
}

/// By one step of Newton's method from the root of `high`. The number must not be negative, nor the result of
/// cancellation unless it has been normalised since.
[[gnu::always_inline]] inline DoubleDouble square_root(DoubleDouble number) {
  if (number.high == 0) return {};
  const double root = __builtin_sqrt(number.high);
  const DoubleDouble square = two_product(root, root);
  return {root, (((number.high - square.high) - square.low) + number.low) / (2 * root)};
}

inline DoubleDouble lane(DoubleDoubleOf<DoubleLanes> lanes, int index) {
  return {lanes.high[index], lanes.low[index]};
}

}  // namespace hectare::geom
