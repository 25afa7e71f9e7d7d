#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "geom/exact/predicates.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/overlay/noding_space.hpp"

namespace hectare::geom::overlay {
namespace {

/// Its exponent has room for the product of any three doubles.
using Wide = long double;

double max_norm(Point p) { return std::max(std::fabs(p.x), std::fabs(p.y)); }

/// Where `ab` crosses `cd`, by interpolation along `ab`, which is fast and gives the digits that MySQL
/// prints. Returns nothing if cancellation could make the error as large as the snapping tolerance.
std::optional<Point> interpolated_crossing(Point a, Point b, Point c, Point d) {
  const Wide dx = Wide{b.x} - a.x, dy = Wide{b.y} - a.y, ex = Wide{d.x} - c.x, ey = Wide{d.y} - c.y;
  const Wide terms[] = {(Wide{c.x} - a.x) * ey, (Wide{c.y} - a.y) * ex, dx * ey, dy * ex};
  const auto part = static_cast<double>(terms[0] - terms[1]),
             whole = static_cast<double>(terms[2] - terms[3]);
  Wide error_bound = 0;
  for (const Wide term : terms) error_bound += std::fabs(term) * 2 * std::numeric_limits<Wide>::epsilon();
  bool sure = std::fabs(whole) > 1e-100;
  const auto along_axis = [&](double from, double to) {
    const double step = part * (to - from) / whole, size = std::fabs(from + step);
    sure &= std::isfinite(size) && std::fabs(step) <= size &&
            error_bound * std::fabs((to - from) / whole) <= 0x1p-54 * size;
    return from + step + 0.0;
  };
  const Point found{c.x == d.x ? c.x : along_axis(a.x, b.x), c.y == d.y ? c.y : along_axis(a.y, b.y)};
  return sure && std::isfinite(whole) ? std::optional(found) : std::nullopt;
}

/// The snapping tolerance is relative to the size of the coordinates, as rounding errors are. So clipping by
/// a huge box does not blur a small shape inside it.
class PlanarSpace final : public NodingSpace {
 public:
  explicit PlanarSpace(bool exact) : NodingSpace(exact ? 0 : 0x1p-50) {}

  [[nodiscard]] Line densify(Segment) const override { return {}; }

  [[nodiscard]] Capsule capsule(Segment segment) const override {
    const Point a = point(segment.from);
    const Point b = point(segment.to);
    return {{a.x, a.y}, {b.x, b.y}, 3 * tolerance() * std::max(max_norm(a), max_norm(b)), {0, 0, 1}};
  }

  [[nodiscard]] bool coincide(VertexId first, VertexId second) const override {
    const Point a = point(first);
    const Point b = point(second);
    return max_norm({a.x - b.x, a.y - b.y}) <= 3 * tolerance() * max_norm(a);
  }

  [[nodiscard]] bool clearly_apart(Segment first, Segment second) const override {
    const Point a = point(first.from), b = point(first.to), c = point(second.from), d = point(second.to);
    const double size = std::max(std::max(max_norm(a), max_norm(b)), std::max(max_norm(c), max_norm(d)));
    // Several times both the tolerance and the rounding error of the products below.
    const double margin = 16 * (tolerance() + 0x1p-50) * size;
    if (!(size < 1e150 && size > 1e-130)) return false;
    const auto step = [](Point from, Point to) { return Point{to.x - from.x, to.y - from.y}; };
    const auto cross = [](Point u, Point v) { return u.x * v.y - u.y * v.x; };
    if (const std::optional<Corner> corner = corner_between(first, second)) {
      const Point hub = point(corner->hub);
      const Point u = step(hub, point(corner->first_end)), v = step(hub, point(corner->second_end));
      return std::max(std::fabs(cross(u, v)), -(u.x * v.x + u.y * v.y)) >
             margin * (max_norm(u) + max_norm(v));
    }
    const auto on_one_side = [&](Point from, Point to, Point p, Point q) {
      const Point u = step(from, to);
      const double of_p = cross(u, step(from, p)), of_q = cross(u, step(from, q));
      return std::max(std::min(of_p, of_q), -std::max(of_p, of_q)) > margin * max_norm(u) + 1e-290;
    };
    return on_one_side(a, b, c, d) || on_one_side(c, d, a, b);
  }

  [[nodiscard]] Placement place(Segment segment, VertexId vertex) const override {
    const Point a = point(segment.from);
    const Point b = point(segment.to);
    const Point p = point(vertex);
    const double left = (b.x - a.x) * (p.y - a.y);
    const double right = (b.y - a.y) * (p.x - a.x);
    const double error_bound =
        0x1p-50 * (std::fabs(left) + std::fabs(right)) + 1e-290 +
        tolerance() * std::max(max_norm(a), max_norm(b)) * (std::fabs(b.x - a.x) + std::fabs(b.y - a.y));
    if (std::fabs(left - right) > error_bound) return {left > right ? 1 : -1, false};

    const Wide area = twice_signed_area(a, b, p);
    const int side = (area > 0) - (area < 0);
    const Wide before = Wide{along(segment, vertex)} - along(segment, segment.from);
    const Wide after = Wide{along(segment, segment.to)} - along(segment, vertex);
    if (before <= 0 || after <= 0) return {side, false};
    // How far rounding its ends could have moved the segment here, along each axis.
    const Wide slack_x = (std::fabs(a.x) * after + std::fabs(b.x) * before) / (before + after);
    const Wide slack_y = (std::fabs(a.y) * after + std::fabs(b.y) * before) / (before + after);
    const Wide slack = slack_x * std::fabs(Wide{b.y} - a.y) + slack_y * std::fabs(Wide{b.x} - a.x);
    return {side, std::fabs(area) <= tolerance() * slack};
  }

  [[nodiscard]] Point crossing(Segment first, Segment second) const override {
    if (squared_length(second) < squared_length(first)) std::swap(first, second);
    const Point a = point(first.from);
    const Point b = point(first.to);
    if (const auto quick = interpolated_crossing(a, b, point(second.from), point(second.to))) return *quick;
    return rounded_crossing(a, b, point(second.from), point(second.to));
  }

  [[nodiscard]] double along(Segment segment, VertexId vertex) const override {
    const Wide dx = Wide{point(segment.to).x} - point(segment.from).x;
    const Wide dy = Wide{point(segment.to).y} - point(segment.from).y;
    const Point p = point(vertex);
    if (std::fabs(dx) >= std::fabs(dy)) return dx > 0 ? p.x : -p.x;
    return dy > 0 ? p.y : -p.y;
  }

  void sort_around(VertexId hub, std::span<EdgeEnd> edge_ends) const override {
    const Point centre = point(hub);
    const auto lower = [&](EdgeEnd edge_end) {
      const Point p = point(edge_end.far_end);
      return p.y < centre.y || (p.y == centre.y && p.x < centre.x);
    };
    std::sort(edge_ends.begin(), edge_ends.end(), [&](EdgeEnd a, EdgeEnd b) {
      return lower(a) != lower(b) ? lower(b) : place({hub, a.far_end}, b.far_end).side > 0;
    });
  }

  [[nodiscard]] long double signed_area(std::span<const VertexId> ring) const override {
    return planar_ring_area(points(ring));
  }
  [[nodiscard]] double total_area() const override { return 0; }
  [[nodiscard]] bool on_antimeridian(Segment) const override { return false; }

 private:
  [[nodiscard]] double squared_length(Segment segment) const {
    const Point a = point(segment.from), b = point(segment.to);
    return (b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y);
  }
};

}  // namespace

std::unique_ptr<NodingSpace> make_planar_space(bool exact) { return std::make_unique<PlanarSpace>(exact); }

}  // namespace hectare::geom::overlay
