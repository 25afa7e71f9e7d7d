#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/interruptible_loops.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/overlay/geodesic_arc.hpp"
#include "geom/overlay/noding_space.hpp"

namespace hectare::geom::overlay {
namespace {

/// The snapping tolerance in radians: 0.1 micrometres on the Earth, about ten times the error of the geodesic
/// formulas.
constexpr double globe_tolerance = 1.6e-14;

/// Longer edges, in radians, are divided. Two geodesics this short cannot also cross on the far side of the
/// globe.
constexpr double longest_piece = 0.25;

/// The ellipsoid's normal at a point (its n-vector). Treating these as points on a sphere decides all but the
/// closest side tests without solving a geodesic.
using Normal = Vector3;

class GeodesicSpace final : public NodingSpace {
 public:
  explicit GeodesicSpace(const Srs& srs) : NodingSpace(globe_tolerance), srs_(srs) {}

  VertexId add(Point point) override {
    normals_.push_back(surface_normal(srs_.to_degrees(point)));
    return NodingSpace::add(point);
  }

  [[nodiscard]] Line densify(Segment segment) const override {
    if (chord(segment) <= longest_piece) return {};
    const GeodesicSegment whole = course(segment);
    const GeodesicLine line(srs_.ellipsoid, degrees(segment.from), whole.departure);
    const int pieces = static_cast<int>(whole.metres / srs_.ellipsoid.radius_m / longest_piece) + 1;
    Line points;
    for (int i = 1; i < pieces; ++i) {
      points.push_back(snapped_to_axis(srs_.from_degrees(line.at(whole.metres * i / pieces).point), segment));
    }
    return points;
  }

  [[nodiscard]] Capsule capsule(Segment segment) const override {
    const Normal a = normals_[segment.from];
    const Normal b = normals_[segment.to];
    // An arc is at most an eighth of its squared length from its chord, and a geodesic is far closer to the
    // arc.
    return {a, b, 0.15 * (b - a).dot(b - a) + 3 * tolerance(), a};
  }

  [[nodiscard]] bool coincide(VertexId a, VertexId b) const override {
    return chord({a, b}) <= 3 * tolerance();
  }

  [[nodiscard]] bool clearly_apart(Segment first, Segment second) const override {
    // Only the commonest pair: two edges of a path that meet at an obtuse angle.
    const std::optional<Corner> corner = corner_between(first, second);
    if (!corner) return false;
    const Normal hub = normals_[corner->hub];
    const Vector3 u = normals_[corner->first_end] - hub, v = normals_[corner->second_end] - hub;
    return u.dot(v) < 0 && std::min(u.dot(u), v.dot(v)) > 64 * tolerance() * tolerance();
  }

  [[nodiscard]] Placement place(Segment segment, VertexId vertex) const override {
    const Normal a = normals_[segment.from];
    const Normal pole = a.cross(normals_[segment.to] - a);
    const double rough = pole.dot(normals_[vertex] - a) / pole.size();
    // Mapped to n-vectors, a geodesic has a curvature of at most twice the flattening.
    const double reach = std::max(chord({segment.from, vertex}), chord(segment));
    const double error_bound =
        4 * srs_.ellipsoid.flattening * reach * reach + 2e-15 * reach / pole.size() + 2 * tolerance();
    if (std::fabs(rough) > error_bound) return {rough > 0 ? 1 : -1, false};

    const GeodesicArc edge = arc(segment);
    const double offset = edge.offset_left(place_of(vertex));
    if (std::fabs(offset) > tolerance()) return {offset > 0 ? 1 : -1, false};
    return {0, edge.is_beside(place_of(vertex))};
  }

  [[nodiscard]] Point crossing(Segment first, Segment second) const override {
    if (chord(first) > chord(second)) std::swap(first, second);
    const Point found = srs_.from_degrees(arc(first).crossing(arc(second)));
    return snapped_to_axis(snapped_to_axis(found, first), second);
  }

  [[nodiscard]] double along(Segment segment, VertexId vertex) const override {
    // The chord grows with the distance, but towards the antipodes too slowly to tell vertices apart.
    return chord(segment) < 1.5 ? chord({segment.from, vertex}) : course({segment.from, vertex}).metres;
  }

  void sort_around(VertexId hub, std::span<EdgeEnd> edge_ends) const override {
    if (!sort_on_sphere(hub, edge_ends)) {
      bearings_.clear();
      for (const EdgeEnd edge_end : edge_ends) {
        bearings_.push_back({-course({hub, edge_end.far_end}).departure.radians(), 0, edge_end});
      }
      std::ranges::sort(bearings_, {}, &Bearing::angle);
    }
    std::ranges::transform(bearings_, edge_ends.begin(), &Bearing::edge_end);
  }

  /// Sums the triangles between the first vertex and each edge on the sphere of normals. The slower, careful
  /// method takes over for a ring that is very large, or so thin that the bending of its edges could change
  /// the sign.
  [[nodiscard]] WideFloat signed_area(std::span<const VertexId> ring) const override {
    const Normal apex = normals_[ring.front()];
    double area = 0, error_bound = 0;
    base::InterruptionTicker ticker;
    for (std::size_t i = 1; i < ring.size(); ++i) {
      ticker.tick();
      const Normal a = normals_[ring[i - 1]], b = normals_[ring[i]];
      if (apex.dot(b) < 0.1) return approximate_solid_angle(srs_, points(ring));
      area += triangle_solid_angle(apex, a, b);
      const double length = (b - a).size();
      error_bound += length * (srs_.ellipsoid.flattening * length * length + 1e-15);
    }
    return std::fabs(area) > error_bound ? area : approximate_solid_angle(srs_, points(ring));
  }
  [[nodiscard]] double total_area() const override { return 4 * std::numbers::pi; }

  [[nodiscard]] bool on_antimeridian(Segment segment) const override {
    const auto on_it = [&](Normal n) { return std::fabs(n.y) <= 3 * tolerance() && n.x <= 3 * tolerance(); };
    return on_it(normals_[segment.from]) && on_it(normals_[segment.to]);
  }

 private:
  struct Bearing {
    double angle;
    double error_bound;
    EdgeEnd edge_end;
  };

  [[nodiscard]] Point degrees(VertexId vertex) const { return srs_.to_degrees(point(vertex)); }
  [[nodiscard]] double chord(Segment s) const { return (normals_[s.to] - normals_[s.from]).size(); }
  [[nodiscard]] GeodesicSegment course(Segment s) const {
    return geodesic_inverse(srs_.ellipsoid, degrees(s.from), degrees(s.to));
  }

  [[nodiscard]] SurfacePoint place_of(VertexId vertex) const { return {degrees(vertex), normals_[vertex]}; }
  [[nodiscard]] GeodesicArc arc(Segment s) const {
    return {srs_.ellipsoid, place_of(s.from), place_of(s.to)};
  }

  /// Fills `bearings_` with the edge ends in anticlockwise order on the sphere of normals. Returns false if
  /// two are so nearly parallel that their geodesics could be in the other order.
  bool sort_on_sphere(VertexId hub, std::span<const EdgeEnd> edge_ends) const {
    const Normal up = normals_[hub];
    const Vector3 x_axis = up.cross(std::fabs(up.z) < 0.9 ? Vector3{0, 0, 1} : Vector3{1, 0, 0}).unit();
    const Vector3 y_axis = up.cross(x_axis);
    bearings_.clear();
    for (const EdgeEnd edge_end : edge_ends) {
      const Vector3 step = normals_[edge_end.far_end] - up;
      const double x = step.dot(x_axis), y = step.dot(y_axis), length = std::fabs(x) + std::fabs(y);
      // A pseudo-angle from -2 to 2, which grows no faster than the angle.
      bearings_.push_back({std::copysign(1 - x / length, y),
                           4 * srs_.ellipsoid.flattening * length + 4e-15 / length, edge_end});
    }
    std::ranges::sort(bearings_, {}, &Bearing::angle);
    Bearing before = bearings_.back();
    before.angle -= 4;
    for (const Bearing& bearing : bearings_) {
      if (!(bearing.angle - before.angle > bearing.error_bound + before.error_bound)) return false;
      before = bearing;
    }
    return true;
  }

  /// Gives a computed point on a meridian or on the equator that coordinate exactly.
  [[nodiscard]] Point snapped_to_axis(Point p, Segment on) const {
    const Point a = point(on.from);
    const Point b = point(on.to);
    const bool equator = a.y == 0 && b.y == 0 && chord(on) < 1.99;  // Farther, geodesics leave it.
    return {a.x == b.x ? a.x : p.x, equator ? 0 : p.y};
  }

  const Srs& srs_;
  std::vector<Normal> normals_;
  mutable std::vector<Bearing> bearings_;  ///< Scratch space of `sort_around`.
};

}  // namespace

std::unique_ptr<NodingSpace> make_geodesic_space(const Srs& srs) {
  return std::make_unique<GeodesicSpace>(srs);
}

}  // namespace hectare::geom::overlay
