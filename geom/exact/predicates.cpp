#include "geom/exact/predicates.hpp"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>
#include <cstdint>
#include <utility>

#include "base/assert.hpp"
#include "base/interruption.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom {
namespace {

/// A dyadic rational: an integer times a power of two. Sums and products of doubles are exact in it.
class ExactNumber {
 public:
  ExactNumber(double value)
      : digits_(static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent_), 53))) {
    exponent_ -= 53;
  }

  [[nodiscard]] int sign() const { return digits_.sign(); }

  friend ExactNumber operator*(const ExactNumber& a, const ExactNumber& b) {
    return {a.digits_ * b.digits_, a.exponent_ + b.exponent_};
  }
  friend ExactNumber operator-(const ExactNumber& a, const ExactNumber& b) {
    const int exponent = std::min(a.exponent_, b.exponent_);
    return {(a.digits_ << (a.exponent_ - exponent)) - (b.digits_ << (b.exponent_ - exponent)), exponent};
  }
  friend ExactNumber operator+(const ExactNumber& a, const ExactNumber& b) {
    return a - ExactNumber(-b.digits_, b.exponent_);
  }

  /// The square root of a / b, of which neither is negative.
  friend double root_of_ratio(const ExactNumber& a, const ExactNumber& b) {
    if (a.sign() == 0) return 0;
    const auto [top, top_exponent] = a.leading();
    const auto [bottom, bottom_exponent] = b.leading();
    const int exponent = top_exponent - bottom_exponent;
    return std::ldexp(std::sqrt(std::ldexp(top / bottom, exponent & 1)), exponent >> 1);
  }

  /// The value, truncated to 106 significant bits.
  [[nodiscard]] WideFloat approximate() const {
    if (sign() == 0) return {};
    const Integer magnitude = abs(digits_);
    const int dropped = std::max(0, static_cast<int>(msb(magnitude)) - 105);
    const Integer kept = magnitude >> dropped, upper = kept >> 53, lower = kept - (upper << 53);
    const auto signed_double = [&](const Integer& part) {
      return sign() * static_cast<double>(part.convert_to<std::uint64_t>());
    };
    return WideFloat(DoubleDouble{signed_double(upper) * 0x1p53, signed_double(lower)}, exponent_ + dropped);
  }

 private:
  /// Has room in place for the products of ordinary coordinates, and allocates only beyond that.
  using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<320>,
                                                boost::multiprecision::et_off>;
  ExactNumber(Integer digits, int exponent) : exponent_(exponent), digits_(std::move(digits)) {}

  /// The leading bits of a positive number, and the power of two by which to multiply them.
  [[nodiscard]] std::pair<double, int> leading() const {
    const int dropped = std::max(0, static_cast<int>(msb(digits_)) - 63);
    return {static_cast<double>((digits_ >> dropped).convert_to<std::uint64_t>()), exponent_ + dropped};
  }

  int exponent_ = 0;
  Integer digits_;
};

ExactNumber area(Point a, Point b, Point c) {
  return (ExactNumber(b.x) - a.x) * (ExactNumber(c.y) - a.y) -
         (ExactNumber(b.y) - a.y) * (ExactNumber(c.x) - a.x);
}

/// The dot product of the vectors from `a` to `b` and from `a` to `c`.
ExactNumber dot(Point a, Point b, Point c) {
  return (ExactNumber(b.x) - a.x) * (ExactNumber(c.x) - a.x) +
         (ExactNumber(b.y) - a.y) * (ExactNumber(c.y) - a.y);
}

/// Whether a - b is exact in doubles, and of a size whose products neither overflow nor underflow.
bool difference_is_exact(double a, double b) {
  const DoubleDouble difference = two_difference(a, b);
  const double size = std::fabs(difference.high);
  return difference.low == 0 && (size == 0 || (size > 0x1p-400 && size < 0x1p400));
}

}  // namespace

int exact_orientation(Point a, Point b, Point c) {
  if (c == a || c == b || (a.y == b.y && a.y == c.y) || (a.x == b.x && a.x == c.x)) return 0;
  if (!(difference_is_exact(b.x, a.x) && difference_is_exact(c.y, a.y) && difference_is_exact(b.y, a.y) &&
        difference_is_exact(c.x, a.x))) {
    return area(a, b, c).sign();
  }
  // Rounding is monotonic, so unequal products compare correctly. Equal ones differ by their rounding errors.
  const DoubleDouble left = two_product(b.x - a.x, c.y - a.y), right = two_product(b.y - a.y, c.x - a.x);
  return left.high != right.high ? compare(left.high, right.high) : compare(left.low, right.low);
}

WideFloat twice_signed_area(Point a, Point b, Point c) {
  // This is 2^14 times the error of the cross product.
  const double least_reliable = 0x1p-40 * estimate_area(a, b, c).error + 0x1p-900;
  const DoubleDouble twice = cross_product(a, b, a, c);
  if (std::isfinite(twice.value()) && std::fabs(twice.value()) > least_reliable) return WideFloat(twice);
  return exact_orientation(a, b, c) == 0 ? WideFloat() : area(a, b, c).approximate();
}

WideFloat exact_twice_ring_area(PointSpan ring) {
  ExactNumber sum(0);
  for (std::size_t i = 2; i + 1 < ring.size(); ++i) {
    base::check_interruption();
    sum = sum + area(ring.front(), ring[i - 1], ring[i]);
  }
  return sum.approximate();
}

std::array<WideFloat, 2> exact_ring_moments(PointSpan ring) {
  // The centroid of each triangle of a fan is a third of the sum of its corners.
  ExactNumber x(0), y(0);
  for (std::size_t i = 2; i + 1 < ring.size(); ++i) {
    base::check_interruption();
    const Point a = ring.front(), b = ring[i - 1], c = ring[i];
    const ExactNumber twice = area(a, b, c);
    x = x + twice * (ExactNumber(a.x) + b.x + c.x);
    y = y + twice * (ExactNumber(a.y) + b.y + c.y);
  }
  return {x.approximate(), y.approximate()};
}

Point rounded_crossing(Point a, Point b, Point c, Point d) {
  // The crossing is the mean of a and b, each weighted by the other's distance from the line cd.
  const ExactNumber a_weight = area(c, d, b), b_weight = area(d, c, a);
  const WideFloat total = (a_weight + b_weight).approximate();
  HECTARE_ASSERT(total != 0);
  const auto mean = [&](double at_a, double at_b) {
    // Adding zero turns a negative zero into a positive one.
    return ((a_weight * at_a + b_weight * at_b).approximate() / total).to_double() + 0.0;
  };
  return {mean(a.x, b.x), mean(a.y, b.y)};
}

Box crossing_bounds(const Edge& first, const Edge& second) {
  const Box coarse =
      box_intersection(box_between(first.west, first.east), box_between(second.west, second.east));
  // The crossing divides the first edge in the ratio of its ends' distances from the second edge.
  const Estimate west = estimate_area(second.west, second.east, first.west);
  const Estimate east = estimate_area(second.west, second.east, first.east);
  const double total = std::fabs(west.value) + std::fabs(east.value), error = west.error + east.error;
  if (!(total > 2 * error && total < infinity)) return coarse;
  const double fraction = std::fabs(west.value) / total, error_bound = 4 * error / total + 0x1p-49;
  const double dx = first.east.x - first.west.x, dy = first.east.y - first.west.y;
  const Point centre{first.west.x + fraction * dx, first.west.y + fraction * dy};
  const Point margin{error_bound * std::fabs(dx) + 0x1p-50 * std::fabs(centre.x) + 0x1p-1000,
                     error_bound * std::fabs(dy) + 0x1p-50 * std::fabs(centre.y) + 0x1p-1000};
  if (!(margin.x + margin.y < infinity)) return coarse;
  return box_intersection(
      coarse, {centre.x - margin.x, centre.y - margin.y, centre.x + margin.x, centre.y + margin.y});
}

int crossing_orientation(const Edge& first, const Edge& second, Point a, Point b) {
  // The crossing is a weighted mean of the first edge's ends, and area is linear in its last corner.
  const ExactNumber west = area(second.west, second.east, first.west);
  const ExactNumber east = area(second.west, second.east, first.east);
  return (west * area(a, b, first.east) - east * area(a, b, first.west)).sign() * west.sign();
}

double exact_distance(Point p, const Edge& edge) {
  if (dot(edge.west, edge.east, p).sign() <= 0) return root_of_ratio(dot(edge.west, p, p), ExactNumber(1));
  if (dot(edge.east, edge.west, p).sign() <= 0) return root_of_ratio(dot(edge.east, p, p), ExactNumber(1));
  const ExactNumber twice = area(edge.west, edge.east, p);
  return root_of_ratio(twice * twice, dot(edge.west, edge.east, edge.east));
}

}  // namespace hectare::geom
