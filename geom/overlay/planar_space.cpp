#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "geom/exact/predicates.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/overlay/noding_space.hpp"

namespace hectare::geom::overlay {
namespace {

double max_norm(Point p) { return std::max(std::fabs(p.x), std::fabs(p.y)); }

/// Where `ab` crosses `cd`, by interpolation along `ab`, which is fast and gives the digits that MySQL
/// prints. Returns nothing if cancellation could make the error as large as the snapping tolerance.
std::optional<Point> interpolated_crossing(Point a, Point b, Point c, Point d) {
  // The crossing is `part / whole` of the way from a to b.
  const double part = cross_product(a, c, c, d).value(), whole = cross_product(a, b, c, d).value();
  // How far they may be out, with much to spare. Beyond this bound the exact method is the more accurate.
  const double error_bound = 0x1p-62 * ((std::fabs(c.x - a.x) + std::fabs(b.x - a.x)) * std::fabs(d.y - c.y) +
                                        (std::fabs(c.y - a.y) + std::fabs(b.y - a.y)) * std::fabs(d.x - c.x));
  bool is_accurate = std::isfinite(whole) && std::fabs(whole) > 1e-100;
  const auto along_axis = [&](double from, double to) {
    const double step = part * (to - from) / whole, size = std::fabs(from + step);
    is_accurate &= std::isfinite(size) && std::fabs(step) <= size &&
                   error_bound * std::fabs((to - from) / whole) <= 0x1p-54 * size;
    return from + step + 0.0;
  };
  const Point found{c.x == d.x ? c.x : along_axis(a.x, b.x), c.y == d.y ? c.y : along_axis(a.y, b.y)};
  return is_accurate ? std::optional(found) : std::nullopt;
}

/// The snapping tolerance is relative to the size of the coordinates, as rounding errors are. So clipping by
/// a huge box does not blur a small shape inside it.
class PlanarSpace final : public NodingSpace {
 public:
  explicit PlanarSpace(Snapping snapping) : NodingSpace(snapping == Snapping::off ? 0 : 0x1p-50) {}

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
    // Segments that share a vertex are apart if they meet at a clear angle, or point away from each other.
    if (const std::optional<Corner> corner = corner_between(first, second)) {
      const Point hub = point(corner->hub);
      const Point u = step(hub, point(corner->first_end)), v = step(hub, point(corner->second_end));
      return std::max(std::fabs(cross(u, v)), -(u.x * v.x + u.y * v.y)) >
             margin * (max_norm(u) + max_norm(v));
    }
    // Others are apart if one lies well to one side of the line through the other.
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

    const WideFloat area = twice_signed_area(a, b, p);
    const int side = area.sign();
    const double start = along(segment, segment.from), here = along(segment, vertex),
                 end = along(segment, segment.to);
    if (here <= start || here >= end) return {side, false};
    if (side == 0) return {0, true};
    // Rounding moves each end of the segment in proportion to its coordinates. This is the area that would
    // result from that, per unit of tolerance. The vertex gets a share of each, by how near it is to that
    // end.
    const WideFloat width = abs(WideFloat(b.x) - a.x), height = abs(WideFloat(b.y) - a.y);
    const auto slack_at = [&](Point q) { return std::fabs(q.x) * height + std::fabs(q.y) * width; };
    const WideFloat before = WideFloat(here) - start, after = WideFloat(end) - here;
    return {side, abs(area) * (before + after) <= tolerance() * (slack_at(a) * after + slack_at(b) * before)};
  }

  [[nodiscard]] Point crossing(Segment first, Segment second) const override {
    if (squared_length(second) < squared_length(first)) std::swap(first, second);
    const Point a = point(first.from);
    const Point b = point(first.to);
    if (const auto quick = interpolated_crossing(a, b, point(second.from), point(second.to))) return *quick;
    return rounded_crossing(a, b, point(second.from), point(second.to));
  }

  /// The coordinate in which the segment is longer, negated if that falls.
  [[nodiscard]] double along(Segment segment, VertexId vertex) const override {
    const double dx = point(segment.to).x - point(segment.from).x;
    const double dy = point(segment.to).y - point(segment.from).y;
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

  [[nodiscard]] WideFloat signed_area(std::span<const VertexId> ring) const override {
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

std::unique_ptr<NodingSpace> make_planar_space(Snapping snapping) {
  return std::make_unique<PlanarSpace>(snapping);
}

}  // namespace hectare::geom::overlay
