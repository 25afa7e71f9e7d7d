#include "geom/operations/offset_curves.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/interruptible_loops.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/operations/segment.hpp"
#include "geom/operations/simplify.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom {
namespace {

/// The edges in a stretch of a line. A path with no more than this keeps all its detail.
constexpr std::size_t stretch_edges = 48;

/// Detail finer than this share of the distance is dropped from a long line; a circle of 32 chords errs by
/// five times as much.
constexpr double finest_detail = 1e-3;

/// The widest notch that is filled, as a share of the distance. That moves the outline out by at most an
/// eighth of its square, which is 0.4%.
constexpr double widest_notch = 0.18;

/// In radians. A curve parallel to a geodesic is not a geodesic, but over this length it is within 0.05% of
/// the distance from one.
constexpr double longest_offset_edge = 0.06;

/// The sine of a turn so nearly straight back that rounding could decide which way it goes.
constexpr double hairpin = 1e-6;

Point rotated(Point direction, Angle turn) {
  return {direction.x * turn.cos - direction.y * turn.sin, direction.x * turn.sin + direction.y * turn.cos};
}

}  // namespace

OffsetCurveBuilder::OffsetCurveBuilder(const Srs& srs, double distance, const BufferStyle& style, Arcs arcs)
    : srs_(srs),
      distance_(distance),
      style_(style),
      arcs_(arcs),
      unit_(srs.geographic ? srs.ellipsoid.radius_m : 1),
      inradius_(std::cos(std::numbers::pi / std::min(style.join_vertices, style.end_vertices))) {}

overlay::Area OffsetCurveBuilder::around_point(Point centre) {
  swept_angle_ = 0;
  if (style_.square_points) {
    for (const Point corner : {Point{-1, -1}, Point{1, -1}, Point{1, 1}, Point{-1, 1}})
      add_offset_point(centre, corner);
  } else {
    const Point start = srs_.geographic ? Point{0, 1} : Point{1, 0};  // As in MySQL.
    add_offset_point(centre, start);
    arc(centre, start, 2 * std::numbers::pi, style_.point_vertices);
  }
  std::vector<Line> curves{finish()};
  return overlay::Area::of_curves(std::move(curves), swept_angle_);
}

void OffsetCurveBuilder::around_line(Line line, Pieces pieces, std::vector<overlay::Area>& areas) {
  const bool is_long = line.size() > stretch_edges;
  line = cleaned_path(is_long ? simplify_path(srs_, line, distance_ * finest_detail) : std::move(line));
  if (line.size() == 1) return areas.push_back(around_point(line[0]));
  const bool closed = CanonicalPoint(srs_, line.front()) == CanonicalPoint(srs_, line.back());
  if (closed && line.size() <= stretch_edges) {
    swept_angle_ = 0;
    std::vector<Line> sides{beside_ring(line, 0)};
    std::ranges::reverse(line);
    sides.push_back(beside_ring(line, 0));
    return areas.push_back(overlay::Area::of_curves(std::move(sides), swept_angle_));
  }
  // Stretches share an edge, so that each corner lies within one of them.
  if (closed) line.push_back(line[1]);
  const std::size_t edges = pieces == Pieces::stretches ? stretch_edges : line.size();
  for (std::size_t first = 0, last = 0; last != line.size(); first += edges - 1) {
    last = std::min(first + edges + 1, line.size());
    areas.push_back(around_stretch({line.data() + first, line.data() + last}, !closed && first == 0,
                                   !closed && last == line.size(), is_long));
  }
}

/// With a sign of 1 it grows the area. With -1 it shrinks it, by growing what is outside and subtracting
/// that.
overlay::Area OffsetCurveBuilder::offset_area(const overlay::Area& area, int sign) {
  overlay::Area result = overlay::Area::of_curves({}, 0);
  double solid_angle = area.solid_angle.value_or(0);
  swept_angle_ = 0;
  for (const Line& original : area.rings) {
    const double signed_angle = srs_.geographic ? approximate_solid_angle(srs_, original) : 0;
    const bool is_clockwise = srs_.geographic ? signed_angle < 0 : planar_ring_area(original).sign() < 0;
    const double size = std::fabs(signed_angle);
    const bool is_shell = !area.is_complement() && &original == &area.rings.front();
    if (!area.is_complement()) solid_angle += is_shell ? size : -size;
    // The curve goes on the right of the ring, which for a hole of a growing area is its inside.
    const bool closes_in = is_shell == (sign < 0);
    if (closes_in && extent_in_distances(original) < 1) {
      swept_angle_ += size;
      continue;
    }
    Line ring = cleaned_path(original);
    if (ring.size() < 3) continue;
    if (is_clockwise != closes_in) std::ranges::reverse(ring);
    if (original.size() > stretch_edges) fill_notches(ring, 1);
    // If a circle of the distance can hold the whole ring, no place need be covered twice.
    const bool fits_in_circle = closes_in && !(extent_in_distances(ring) > 2.1);
    result.rings.push_back(beside_ring(ring, fits_in_circle ? 0 : inradius_ * inradius_));
    result.windings.push_back(sign);
  }
  result.solid_angle = solid_angle + sign * swept_angle_;
  return result;
}

/// Out along the right side of a stretch and back along its left.
overlay::Area OffsetCurveBuilder::around_stretch(Line points, bool line_starts, bool line_ends, bool fill) {
  const bool all_round = !style_.flat_ends && style_.miter_limit <= 0;
  swept_angle_ = 0;
  for (const bool true_end : {line_ends, line_starts}) {
    Line side = points;
    if (fill && all_round) fill_notches(side, 2);
    EdgeNormals before = normals_of(side[0], side[1]);
    add_offset_point(side[0], before.right_at_start);
    for (std::size_t i = 1; i + 1 < side.size(); ++i) {
      const EdgeNormals after = normals_of(side[i], side[i + 1]);
      // A place in the wedge of an inner corner is nearer still to something on either side of it. If every
      // corner and end is round, both of those count it.
      corner(side[i], before, after, all_round ? inradius_ * inradius_ : 0);
      before = after;
    }
    add_offset_point(side.back(), before.right_at_end);
    if (true_end ? !style_.flat_ends : all_round) cap(side.back(), before.right_at_end, true_end);
    std::ranges::reverse(points);
  }
  std::vector<Line> curves{finish()};
  return overlay::Area::of_curves(std::move(curves), swept_angle_);
}

/// Along the right side of a closed ring.
Line OffsetCurveBuilder::beside_ring(const Line& ring, double inner_share) {
  EdgeNormals before = normals_of(ring[ring.size() - 2], ring.front());
  for (std::size_t i = 0; i + 1 < ring.size(); ++i) {
    const EdgeNormals after = normals_of(ring[i], ring[i + 1]);
    corner(ring[i], before, after, inner_share);
    before = after;
  }
  return finish();
}

/// Without repeated vertices, and on an ellipsoid with long edges divided.
Line OffsetCurveBuilder::cleaned_path(Line path) const {
  const auto same_place = [&](Point a, Point b) {
    return CanonicalPoint(srs_, a) == CanonicalPoint(srs_, b);
  };
  path.erase(std::unique(path.begin(), path.end(), same_place), path.end());
  if (!srs_.geographic) return path;
  Line divided{path[0]};
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Point from = path[i - 1], to = path[i];
    const double length_bound =
        (std::fabs(to.x - from.x) + std::fabs(to.y - from.y)) * std::numbers::pi / srs_.half_turn;
    if (length_bound > longest_offset_edge) {
      const int pieces = static_cast<int>(segment_length(srs_, from, to) / unit_ / longest_offset_edge) + 1;
      for (int k = 1; k < pieces; ++k) divided.push_back(point_along(srs_, from, to, 1.0 * k / pieces));
    }
    divided.push_back(to);
  }
  return divided;
}

/// Drops each vertex that turns right between two that are close together, as in Graham's scan. It keeps
/// `fixed` vertices at each end.
void OffsetCurveBuilder::fill_notches(Line& path, std::size_t fixed) {
  double mouth = widest_notch * distance_ / unit_;
  if (srs_.geographic) mouth = std::min(mouth, longest_offset_edge);
  const auto is_notch = [&](Vector3 a, Vector3 b, Vector3 c) {
    const Vector3 in = b - a, out = c - b;
    if (!((c - a).dot(c - a) < mouth * mouth)) return false;
    const double lengths = in.size() * out.size(),
                 turn = in.cross(out).dot(srs_.geographic ? b : Vector3{0, 0, 1});
    // On an ellipsoid the normals have rounding errors, and turn slightly along a geodesic.
    const double noise =
        srs_.geographic ? (in.size() + out.size()) * (1e-15 + srs_.ellipsoid.flattening * lengths) : 0;
    return turn < -hairpin * lengths - noise;
  };
  std::vector<Vector3> stack;
  for (std::size_t i = 0; i < path.size(); ++i) {
    ticker_.tick();
    const Vector3 next = in_space(path[i]);
    while (stack.size() > fixed && i + fixed <= path.size() &&
           is_notch(stack.end()[-2], stack.back(), next)) {
      if (srs_.geographic) swept_angle_ -= triangle_solid_angle(stack.end()[-2], stack.back(), next);
      stack.pop_back();
    }
    path[stack.size()] = path[i];
    stack.push_back(next);
  }
  path.resize(stack.size());
}

Vector3 OffsetCurveBuilder::in_space(Point point) const {
  return srs_.geographic ? surface_normal(srs_.to_degrees(point)) : Vector3{point.x, point.y};
}

/// The longest side of a ring's box in space, as a multiple of the distance.
double OffsetCurveBuilder::extent_in_distances(const Line& ring) const {
  Vector3 low = in_space(ring[0]), high = low;
  base::InterruptionTicker ticker;
  for (const Point point : ring) {
    ticker.tick();
    const Vector3 v = in_space(point);
    low = {std::min(low.x, v.x), std::min(low.y, v.y), std::min(low.z, v.z)};
    high = {std::max(high.x, v.x), std::max(high.y, v.y), std::max(high.z, v.z)};
  }
  const double radius = srs_.geographic ? std::sin(distance_ / unit_) : distance_;
  return std::max({high.x - low.x, high.y - low.y, high.z - low.z}) / radius;
}

OffsetCurveBuilder::EdgeNormals OffsetCurveBuilder::normals_of(Point from, Point to) const {
  if (srs_.geographic) {
    const GeodesicSegment edge = geodesic_inverse(srs_.ellipsoid, srs_.to_degrees(from), srs_.to_degrees(to));
    return {{edge.departure.cos, -edge.departure.sin}, {edge.arrival.cos, -edge.arrival.sin}, edge.metres};
  }
  const double length = require_finite(std::hypot(to.x - from.x, to.y - from.y), "ST_Buffer");
  const Point right{(to.y - from.y) / length, (from.x - to.x) / length};
  return {right, right, length};
}

/// Draws the curve past a vertex, on the right of the path. A right turn makes an inner corner, which is cut
/// where the two offset lines meet if the edges are long enough, and otherwise goes in as far as
/// `inner_share` of the distance from the vertex. A left turn makes an outer corner, which gets a mitre or an
/// arc.
void OffsetCurveBuilder::corner(Point at, const EdgeNormals& before, const EdgeNormals& after,
                                double inner_share) {
  const Point a = before.right_at_end, b = after.right_at_start;
  const double sine = a.x * b.y - a.y * b.x, cosine = a.x * b.x + a.y * b.y;
  const Point sum{a.x + b.x, a.y + b.y};
  if (std::fabs(sine) <= (srs_.geographic ? 1e-9 : 0) && cosine > 0) return add_offset_point(at, a);
  if (sine < (cosine > 0 ? 0 : -hairpin)) {
    // How far along each edge the two offset lines meet.
    const double spread = srs_.geographic ? unit_ * std::tan(distance_ / unit_) : distance_;
    const double reach = -sine * spread / std::min(1.0, 1 + cosine);
    if (cosine > -0.99 && 2 * reach <= std::min(before.length, after.length))
      return add_offset_point(at, sum, 1 / (1 + cosine));
    add_offset_point(at, a);
    add_offset_point(at, a, inner_share);
    if (inner_share != 0) add_offset_point(at, b, inner_share);
    return add_offset_point(at, b);
  }
  const double limit = std::max(style_.miter_limit, 1.0);
  const bool mitred = style_.miter_limit > 0;
  if (mitred && (1 + cosine) * limit * limit >= 2) return add_offset_point(at, sum, 1 / (1 + cosine));
  const double radians = std::atan2(std::fabs(sine), cosine);
  add_offset_point(at, a);
  if (mitred && limit > 1) {
    limited_mitre(at, a, b, radians);
  } else {
    arc(at, a, radians, style_.join_vertices);
  }
  add_offset_point(at, b);
}

/// A mitre that is too long is rounded off at its limit, so that it neither passes that nor cuts into the
/// buffer.
void OffsetCurveBuilder::limited_mitre(Point at, Point from, Point to, double radians) {
  const double limit = style_.miter_limit;
  const Angle to_limit{std::sqrt(1 - 1 / (limit * limit)), 1 / limit};
  add_offset_point(at, rotated(from, to_limit), limit);
  arc(at, rotated(from, to_limit), radians - 2 * to_limit.radians(), style_.join_vertices, limit);
  add_offset_point(at, rotated(to, {-to_limit.sin, to_limit.cos}), limit);
}

/// Draws the half circle round the end of a stretch. `true_end` says that the whole line ends there too.
void OffsetCurveBuilder::cap(Point end, Point right, bool true_end) {
  if (true_end) return arc(end, right, std::numbers::pi, style_.end_vertices);
  // Where the line goes on, the cap stays inside the corner that the next stretch draws.
  add_offset_point(end, right, inradius_);
  arc(end, right, std::numbers::pi, style_.join_vertices, inradius_);
  add_offset_point(end, right, -inradius_);
}

/// Draws an arc anticlockwise from a direction, without its two ends, at `share` of the distance.
void OffsetCurveBuilder::arc(Point centre, Point from, double radians, int per_circle, double share) {
  const int steps = static_cast<int>(std::ceil(radians / (2 * std::numbers::pi) * per_circle - 1e-9));
  if (arcs_ == Arcs::counted) {
    counted_vertices_ += static_cast<std::size_t>(std::max(steps - 1, 0));
    return;
  }
  for (int i = 1; i < steps; ++i) {
    add_offset_point(centre, rotated(from, Angle::from_degrees(radians / std::numbers::pi * 180 * i / steps)),
                     share);
  }
}

/// Adds the point at `direction` times `share` of the distance from a vertex.
void OffsetCurveBuilder::add_offset_point(Point from, Point direction, double share) {
  ticker_.tick();
  if (!srs_.geographic) {
    curve_.push_back({require_finite(from.x + direction.x * (share * distance_), "ST_Buffer"),
                      require_finite(from.y + direction.y * (share * distance_), "ST_Buffer")});
    return;
  }
  // The figure round a vertex is drawn in a gnomonic projection, where geodesics are straight. Mitres and the
  // sides of squares then touch the circle of the distance, as they do on the plane.
  const double scale = share * std::hypot(direction.x, direction.y);
  const double metres = unit_ * std::atan(scale * std::tan(distance_ / unit_));
  const Angle azimuth = Angle::towards(direction.y, direction.x);
  const Point point =
      share == 0
          ? from
          : srs_.from_degrees(geodesic_direct(srs_.ellipsoid, srs_.to_degrees(from), azimuth, metres).point);
  if (curve_.empty()) {
    first_vertex_ = last_vertex_ = in_space(from);
    first_offset_ = last_offset_ = in_space(point);
  }
  curve_.push_back(point);
  sweep_to(in_space(from), in_space(point));
}

/// Adds the quadrilateral between the last vertex and its offset point and these two to `swept_angle_`.
void OffsetCurveBuilder::sweep_to(Vector3 vertex, Vector3 offset) {
  swept_angle_ += triangle_solid_angle(last_vertex_, last_offset_, offset) +
                  triangle_solid_angle(last_vertex_, offset, vertex);
  last_vertex_ = vertex;
  last_offset_ = offset;
}

/// Closes the current curve, and hands it over.
Line OffsetCurveBuilder::finish() {
  if (srs_.geographic) sweep_to(first_vertex_, first_offset_);
  curve_.push_back(curve_.front());
  if (arcs_ == Arcs::counted) counted_vertices_ += curve_.size() - 1;
  return std::exchange(curve_, {});
}

}  // namespace hectare::geom
