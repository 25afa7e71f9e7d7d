#include "geom/relate/exact.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>
#include <utility>

#include "geom/relate/box.hpp"

namespace hectare::geom {
namespace {

/// An integer times a power of two, which sums and products of doubles always are.
class Exact {
 public:
  Exact(double value) : digits_(static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent_), 53))) {
    exponent_ -= 53;
  }

  [[nodiscard]] int sign() const { return digits_.sign(); }

  friend Exact operator*(const Exact& a, const Exact& b) {
    return {a.digits_ * b.digits_, a.exponent_ + b.exponent_};
  }
  friend Exact operator-(const Exact& a, const Exact& b) {
    const int exponent = std::min(a.exponent_, b.exponent_);
    return {(a.digits_ << (a.exponent_ - exponent)) - (b.digits_ << (b.exponent_ - exponent)), exponent};
  }
  friend Exact operator+(const Exact& a, const Exact& b) { return a - Exact(-b.digits_, b.exponent_); }

  /// The square root of a / b, of which neither is negative.
  friend double root_of_ratio(const Exact& a, const Exact& b) {
    if (a.sign() == 0) return 0;
    const auto [top, top_exponent] = a.leading();
    const auto [bottom, bottom_exponent] = b.leading();
    const int exponent = top_exponent - bottom_exponent;
    return std::ldexp(std::sqrt(std::ldexp(top / bottom, exponent & 1)), exponent >> 1);
  }

 private:
  using Integer =
      boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;
  Exact(Integer digits, int exponent) : exponent_(exponent), digits_(std::move(digits)) {}

  [[nodiscard]] std::pair<double, int> leading() const {
    const int dropped = std::max(0, static_cast<int>(msb(digits_)) - 63);
    return {static_cast<double>((digits_ >> dropped).convert_to<std::uint64_t>()), exponent_ + dropped};
  }

  int exponent_ = 0;
  Integer digits_;
};

Exact area(Point a, Point b, Point c) {
  return (Exact(b.x) - a.x) * (Exact(c.y) - a.y) - (Exact(b.y) - a.y) * (Exact(c.x) - a.x);
}

/// The product of the vectors from `a` to `b` and from `a` to `c`.
Exact dot(Point a, Point b, Point c) {
  return (Exact(b.x) - a.x) * (Exact(c.x) - a.x) + (Exact(b.y) - a.y) * (Exact(c.y) - a.y);
}

/// Whether a - b is not rounded, and is so moderate that products of such neither overflow nor underflow.
bool subtracts_cleanly(double a, double b) {
  const double difference = a - b, back = difference - a, size = std::fabs(difference);
  return (a - (difference - back)) - (b + back) == 0 && (size == 0 || (size > 0x1p-400 && size < 0x1p400));
}

}  // namespace

int exact_orientation(Point a, Point b, Point c) {
  if (c == a || c == b || (a.y == b.y && a.y == c.y)) return 0;
  if (!(subtracts_cleanly(b.x, a.x) && subtracts_cleanly(c.y, a.y) && subtracts_cleanly(b.y, a.y) &&
        subtracts_cleanly(c.x, a.x))) {
    return area(a, b, c).sign();
  }
  // Rounding keeps the order of the two products, and where it makes them equal their remainders decide.
  const double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
  if (left != right) return compare(left, right);
  return compare(std::fma(b.x - a.x, c.y - a.y, -left), std::fma(b.y - a.y, c.x - a.x, -right));
}

Box crossing_bounds(const Edge& first, const Edge& second) {
  const Box coarse = shared_part(box_between(first.west, first.east), box_between(second.west, second.east));
  // The crossing divides the first edge as the distances of its ends from the second.
  const Estimate west = estimate_area(second.west, second.east, first.west);
  const Estimate east = estimate_area(second.west, second.east, first.east);
  const double total = std::fabs(west.value) + std::fabs(east.value), error = west.error + east.error;
  if (!(total > 2 * error && total < infinity)) return coarse;
  const double share = std::fabs(west.value) / total, doubt = 4 * error / total + 0x1p-49;
  const double dx = first.east.x - first.west.x, dy = first.east.y - first.west.y;
  const Point centre{first.west.x + share * dx, first.west.y + share * dy};
  const Point reach{doubt * std::fabs(dx) + 0x1p-50 * std::fabs(centre.x) + 0x1p-1000,
                    doubt * std::fabs(dy) + 0x1p-50 * std::fabs(centre.y) + 0x1p-1000};
  if (!(reach.x + reach.y < infinity)) return coarse;
  return shared_part(coarse,
                     {centre.x - reach.x, centre.y - reach.y, centre.x + reach.x, centre.y + reach.y});
}

int crossing_orientation(const Edge& first, const Edge& second, Point a, Point b) {
  // The crossing is a weighted mean of the first edge's ends, and area is linear in its last corner.
  const Exact west = area(second.west, second.east, first.west);
  const Exact east = area(second.west, second.east, first.east);
  return (west * area(a, b, first.east) - east * area(a, b, first.west)).sign() * west.sign();
}

double exact_distance(Point p, const Edge& edge) {
  if (dot(edge.west, edge.east, p).sign() <= 0) return root_of_ratio(dot(edge.west, p, p), Exact(1));
  if (dot(edge.east, edge.west, p).sign() <= 0) return root_of_ratio(dot(edge.east, p, p), Exact(1));
  const Exact twice = area(edge.west, edge.east, p);
  return root_of_ratio(twice * twice, dot(edge.west, edge.east, edge.east));
}

}  // namespace hectare::geom
