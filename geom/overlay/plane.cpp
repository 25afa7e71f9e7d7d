#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "geom/operations/ring_area.hpp"
#include "geom/overlay/surface.hpp"

namespace hectare::geom::overlay {
namespace {

/// Its exponent has room for the product of any three doubles.
using Wide = long double;

/// A sum of products of doubles, kept without error as parts that share no bits (Shewchuk's expansions).
class ExactSum {
 public:
  /// Adds `factor` times twice the signed area of a triangle.
  void add_triangle(Point a, Point b, Point c, double factor) {
    for (const auto& [p, q] : {std::pair{a, b}, std::pair{b, c}, std::pair{c, a}}) {
      add_product(p.x, q.y, factor);
      add_product(-p.y, q.x, factor);
    }
  }
  [[nodiscard]] Wide value() const {
    Wide sum = 0;
    for (std::size_t i = 0; i < size_; ++i) sum += parts_[i];
    return sum;
  }

 private:
  /// Dekker's product: the rounded one and its error.
  static std::array<Wide, 2> product(Wide a, Wide b) {
    constexpr Wide splitter = (1ULL << ((std::numeric_limits<Wide>::digits + 1) / 2)) + 1;
    const Wide a_high = a * splitter - (a * splitter - a);
    const Wide b_high = b * splitter - (b * splitter - b);
    const Wide a_low = a - a_high;
    const Wide b_low = b - b_high;
    return {a * b, a_high * b_high - a * b + a_high * b_low + a_low * b_high + a_low * b_low};
  }
  void add_product(double a, double b, double c) {
    for (const Wide partial : product(a, b)) {
      if (partial == 0) continue;
      for (const Wide term : product(partial, c)) add(term);
    }
  }
  void add(Wide carry) {
    if (carry == 0) return;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const Wide sum = carry + parts_[i];
      const Wide taken = sum - carry;
      const Wide error = (carry - (sum - taken)) + (parts_[i] - taken);
      if (error != 0) parts_[kept++] = error;
      carry = sum;
    }
    if (carry != 0) parts_[kept++] = carry;
    size_ = kept;
  }

  std::array<Wide, 48> parts_;  ///< Two triangles of six products of four terms.
  std::size_t size_ = 0;
};

/// Of a triangle: exact in its sign, and within a few percent.
Wide twice_area(Point a, Point b, Point c) {
  const Wide left = (Wide{b.x} - a.x) * (Wide{c.y} - a.y), right = (Wide{b.y} - a.y) * (Wide{c.x} - a.x);
  const Wide doubt = 64 * std::numeric_limits<Wide>::epsilon() * (std::fabs(left) + std::fabs(right));
  if (std::fabs(left - right) >= doubt) return left - right;
  ExactSum sum;
  sum.add_triangle(a, b, c, 1);
  return sum.value();
}

double magnitude(Point p) { return std::max(std::fabs(p.x), std::fabs(p.y)); }

/// Where `ab` crosses `cd`, by plain interpolation along `ab`, which is quick and gives the digits that
/// MySQL prints. None if cancellation could put it as far out as the tolerance.
std::optional<Point> interpolated_crossing(Point a, Point b, Point c, Point d) {
  const Wide dx = Wide{b.x} - a.x, dy = Wide{b.y} - a.y, ex = Wide{d.x} - c.x, ey = Wide{d.y} - c.y;
  const Wide terms[] = {(Wide{c.x} - a.x) * ey, (Wide{c.y} - a.y) * ex, dx * ey, dy * ex};
  const auto part = static_cast<double>(terms[0] - terms[1]),
             whole = static_cast<double>(terms[2] - terms[3]);
  Wide doubt = 0;
  for (const Wide term : terms) doubt += std::fabs(term) * 2 * std::numeric_limits<Wide>::epsilon();
  bool sure = std::fabs(whole) > 1e-100;
  const auto along_axis = [&](double from, double to) {
    const double step = part * (to - from) / whole, size = std::fabs(from + step);
    sure &= std::isfinite(size) && std::fabs(step) <= size &&
            doubt * std::fabs((to - from) / whole) <= 0x1p-54 * size;
    return from + step + 0.0;
  };
  const Point found{c.x == d.x ? c.x : along_axis(a.x, b.x), c.y == d.y ? c.y : along_axis(a.y, b.y)};
  return sure && std::isfinite(whole) ? std::optional(found) : std::nullopt;
}

/// The tolerance is a share of the coordinates' size, as their rounding is, so that a vast window does not
/// blur a small shape inside it.
class Plane final : public Surface {
 public:
  explicit Plane(bool exact) : Surface(exact ? 0 : 0x1p-50) {}

  [[nodiscard]] Line waypoints(Segment) const override { return {}; }

  [[nodiscard]] Stick stick(Segment segment) const override {
    const Point a = point(segment.from);
    const Point b = point(segment.to);
    return {{a.x, a.y}, {b.x, b.y}, 3 * tolerance() * std::max(magnitude(a), magnitude(b)), {0, 0, 1}};
  }

  [[nodiscard]] bool coincide(VertexId first, VertexId second) const override {
    const Point a = point(first);
    const Point b = point(second);
    return magnitude({a.x - b.x, a.y - b.y}) <= 3 * tolerance() * magnitude(a);
  }

  [[nodiscard]] Placement place(Segment segment, VertexId vertex) const override {
    const Point a = point(segment.from);
    const Point b = point(segment.to);
    const Point p = point(vertex);
    const double left = (b.x - a.x) * (p.y - a.y);
    const double right = (b.y - a.y) * (p.x - a.x);
    const double doubt =
        0x1p-50 * (std::fabs(left) + std::fabs(right)) + 1e-290 +
        tolerance() * std::max(magnitude(a), magnitude(b)) * (std::fabs(b.x - a.x) + std::fabs(b.y - a.y));
    if (std::fabs(left - right) > doubt) return {left > right ? 1 : -1, false};

    const Wide area = twice_area(a, b, p);
    const int side = (area > 0) - (area < 0);
    const Wide before = Wide{along(segment, vertex)} - along(segment, segment.from);
    const Wide after = Wide{along(segment, segment.to)} - along(segment, vertex);
    if (before <= 0 || after <= 0) return {side, false};
    // How far rounding its ends could have moved the segment here, along each axis.
    const Wide play_x = (std::fabs(a.x) * after + std::fabs(b.x) * before) / (before + after);
    const Wide play_y = (std::fabs(a.y) * after + std::fabs(b.y) * before) / (before + after);
    const Wide play = play_x * std::fabs(Wide{b.y} - a.y) + play_y * std::fabs(Wide{b.x} - a.x);
    return {side, std::fabs(area) <= tolerance() * play};
  }

  [[nodiscard]] Point crossing(Segment first, Segment second) const override {
    if (squared_length(second) < squared_length(first)) std::swap(first, second);
    const Point a = point(first.from);
    const Point b = point(first.to);
    if (const auto quick = interpolated_crossing(a, b, point(second.from), point(second.to))) return *quick;
    // The mean of one segment's ends, each weighted by the other's distance from the second segment. Only
    // the last division rounds.
    const auto weighted = [&](double at_a, double at_b) {
      ExactSum sum;
      sum.add_triangle(point(second.from), point(second.to), b, at_a);
      sum.add_triangle(point(second.from), point(second.to), a, -at_b);
      return sum.value();
    };
    const Wide weight = weighted(1, 1);
    // Adding zero turns a negative zero into a plain one.
    return {static_cast<double>(weighted(a.x, b.x) / weight) + 0.0,
            static_cast<double>(weighted(a.y, b.y) / weight) + 0.0};
  }

  [[nodiscard]] double along(Segment segment, VertexId vertex) const override {
    const Wide dx = Wide{point(segment.to).x} - point(segment.from).x;
    const Wide dy = Wide{point(segment.to).y} - point(segment.from).y;
    const Point p = point(vertex);
    if (std::fabs(dx) >= std::fabs(dy)) return dx > 0 ? p.x : -p.x;
    return dy > 0 ? p.y : -p.y;
  }

  void sort_around(VertexId hub, std::span<Spoke> spokes) const override {
    const Point centre = point(hub);
    const auto lower = [&](Spoke spoke) {
      const Point p = point(spoke.far_end);
      return p.y < centre.y || (p.y == centre.y && p.x < centre.x);
    };
    std::sort(spokes.begin(), spokes.end(), [&](Spoke a, Spoke b) {
      return lower(a) != lower(b) ? lower(b) : place({hub, a.far_end}, b.far_end).side > 0;
    });
  }

  [[nodiscard]] long double signed_area(PointSpan ring) const override { return planar_ring_area(ring); }
  [[nodiscard]] double total_area() const override { return 0; }

 private:
  [[nodiscard]] double squared_length(Segment segment) const {
    const Point a = point(segment.from), b = point(segment.to);
    return (b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y);
  }
};

}  // namespace

std::unique_ptr<Surface> make_plane(bool exact) { return std::make_unique<Plane>(exact); }

}  // namespace hectare::geom::overlay
