#include "geom/overlay/clip_window.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/interruption.hpp"
#include "geom/flat_maps/box_polygons.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/planar/planar.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom::overlay {
namespace {

constexpr unsigned west_region = 1, east_region = 2, south_region = 4, north_region = 8;

/// Many segments that stick far out of the window would cross one another quadratically often out there.
/// After this many they are cut short, although that may change the last digit of where they cross the other
/// shape.
constexpr std::size_t most_uncut_segments = 32;

/// 1 if a ring runs anticlockwise, and -1 if not.
int ring_direction(const Srs& srs, PointSpan ring) {
  if (!srs.geographic) return planar_ring_area(ring).sign() >= 0 ? 1 : -1;
  // The area on the map nearly always decides, and needs no trigonometry. Each geodesic stays within the box
  // of its ends, plus a bulge of less than its width squared in radians.
  double area = 0, error_bound = 0;
  const double radians = std::numbers::pi / srs.half_turn;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const Point a = ring[i - 1], b = ring[i];
    const double width = std::fabs(b.x - a.x);
    area += (a.x - b.x) * ((a.y + b.y) / 2 - ring.front().y);
    error_bound += width * (std::fabs(b.y - a.y) / 2 + width * width * radians) + 1e-20;
  }
  const bool decided = std::fabs(area) > error_bound && std::fabs(area) < srs.half_turn * srs.half_turn / 4;
  return (decided ? area : approximate_solid_angle(srs, ring)) >= 0 ? 1 : -1;
}

}  // namespace

ClipWindow::ClipWindow(const Srs& srs, const Box& box) : srs_(srs) {
  if (!srs.geographic) {
    // The margins are many times the noder's snapping tolerance.
    const double margin = 0x1p-45 * std::max({-box.min_x, box.max_x, -box.min_y, box.max_y});
    limits_ = {box.min_x - margin, box.min_y - margin, box.max_x + margin, box.max_y + margin};
    centre_ = {box.min_x / 2 + box.max_x / 2, box.min_y / 2 + box.max_y / 2};
    radius_ = 0.55 * std::hypot(box.max_x - box.min_x, box.max_y - box.min_y) + margin;
    return;
  }
  constexpr double margin = 1e-9;
  const double half_width = longitude_span(srs, box) / 2 + margin, radians = std::numbers::pi / srs.half_turn;
  middle_x_ = std::remainder(box.min_x + half_width - margin, 2 * srs.half_turn);
  max_step_ = std::clamp(half_width, 0.01, 2.0);
  // The latitude from which an edge two steps wide bulges just up to a parallel, if it bulges that way at
  // all.
  const auto below = [&](double y) {
    if (y <= 0) return y - margin;
    const double half_span = max_step_ * radians / (1 - srs.ellipsoid.flattening);
    return std::atan(std::tan(std::min(y * radians, 1.57)) * std::cos(half_span)) / radians - margin;
  };
  limits_ = {-half_width, below(box.min_y), half_width, -below(-box.max_y)};
  centre_ = surface_normal(srs.to_degrees({middle_x_, (box.min_y + box.max_y) / 2}));
  const double widest_parallel = std::cos(std::clamp(0.0, box.min_y, box.max_y) * radians);
  radius_ = 1.1 * radians * std::hypot(half_width * widest_parallel, (box.max_y - box.min_y) / 2 + margin);
}

template <ClipWindow::Space Kind>
inline ClipWindow::Outcode ClipWindow::outcode(Point point) const {
  double x = point.x;
  const unsigned north_or_south =
      (point.y < limits_.min_y ? south_region : 0) | (point.y > limits_.max_y ? north_region : 0);
  if constexpr (Kind == Space::ellipsoid) {
    x -= middle_x_;
    if (std::fabs(x) > srs_.half_turn) x -= std::copysign(2 * srs_.half_turn, x);
    if (2 * std::fabs(point.y) == srs_.half_turn) return {x, north_or_south};  // A pole is in neither lune.
  }
  return {x, north_or_south | (x < limits_.min_x ? west_region : 0) | (x > limits_.max_x ? east_region : 0)};
}

template <ClipWindow::Space Kind>
Line ClipWindow::reduce_ring(PointSpan ring) const {
  Line kept{ring.front()};
  Outcode anchor = outcode<Kind>(ring[0]), here = outcode<Kind>(ring[1]);
  double west = std::min(anchor.x, here.x), east = std::max(anchor.x, here.x);
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    const Outcode next = outcode<Kind>(ring[i + 1]);
    unsigned shared = anchor.regions & here.regions & next.regions;
    if constexpr (Kind == Space::ellipsoid) {
      west = std::min(west, next.x);
      east = std::max(east, next.x);
      const bool in_lune = (shared & (west_region | east_region)) != 0;
      if (!in_lune && std::max(std::fabs(here.x - anchor.x), std::fabs(next.x - anchor.x)) > max_step_)
        shared = 0;
    }
    if (shared == 0) {
      kept.push_back(ring[i]);
      anchor = here;
    }
    here = next;
  }
  kept.push_back(ring.back());
  if (Kind == Space::plane || east - west < srs_.half_turn) return kept;
  // A ring's interior is its smaller side. That is certain to stay the same side only if a hemisphere holds
  // the ring.
  Box box = empty_box;
  for (const Point point : ring) box = box_union(box, box_at(point));
  return box.min_y >= 0 || box.max_y <= 0 || box.max_x - box.min_x < srs_.half_turn ? kept : decode(ring);
}

void ClipWindow::add_polygon(Rings rings, std::vector<Area>& areas) const {
  Area area;
  std::vector<PointSpan> originals;
  for (const PointSpan ring : rings) {
    Line reduced = srs_.geographic ? reduce_ring<Space::ellipsoid>(ring) : reduce_ring<Space::plane>(ring);
    if (reduced.size() < 4) continue;
    area.rings.push_back(std::move(reduced));
    originals.push_back(ring);
  }
  if (area.rings.empty()) return;
  // A reduced ring may run either way round. That matters only where one ring is subtracted from another.
  for (std::size_t i = 0; originals.size() > 1 && i < originals.size(); ++i) {
    const bool is_shell = originals[i].data() == rings.front().data();
    area.windings.push_back(ring_direction(srs_, originals[i]) * (is_shell ? 1 : -1));
  }
  areas.push_back(std::move(area));
}

/// The part of a segment that may be in the disc round the window, which can extend past its ends; or none.
std::optional<ClipWindow::Fractions> ClipWindow::near_part(Point from, Point to) const {
  base::check_interruption();
  double length = 0, along = 0, aside = 0, reach = radius_;
  if (srs_.geographic) {
    const Vector3 a = surface_normal(srs_.to_degrees(from)), b = surface_normal(srs_.to_degrees(to));
    if (radius_ > 0.2 || a.dot(b) < 0) return Fractions{0, 1};
    const Vector3 pole = a.cross(b - a), left = pole.unit();
    length = std::atan2(pole.size(), a.dot(b));
    along = std::atan2(centre_.dot(left.cross(a)), centre_.dot(a));
    aside = centre_.dot(left);
    reach += 2 * srs_.ellipsoid.flattening * length * length;  // For the difference from a great circle.
  } else {
    const Vector3 step{to.x - from.x, to.y - from.y}, to_centre = centre_ - Vector3{from.x, from.y};
    length = step.size();
    along = step.unit().dot(to_centre);
    aside = step.unit().cross(to_centre).z;
    reach += 0x1p-45 * (length + std::fabs(along));
  }
  if (!std::isnormal(length * length) || !(length > 4 * reach)) return Fractions{0, 1};
  const Fractions range{(along - reach) / length, (along + reach) / length};
  if (std::fabs(aside) > reach || range.first >= 1 || range.second <= 0) return std::nullopt;
  return range;
}

Point ClipWindow::point_at(Point from, Point to, double fraction) const {
  if (!(fraction > 0 && fraction < 1)) return fraction >= 1 ? to : from;
  if (!srs_.geographic) return planar::interpolate(from, to, fraction);
  const GeodesicSegment whole = geodesic_inverse(srs_.ellipsoid, srs_.to_degrees(from), srs_.to_degrees(to));
  return srs_.from_degrees(
      geodesic_direct(srs_.ellipsoid, srs_.to_degrees(from), whole.departure, whole.metres * fraction).point);
}

template <ClipWindow::Space Kind>
void ClipWindow::limit_line(PointSpan line, std::vector<Line>& lines) {
  std::size_t reached = SIZE_MAX;  // The vertex at which the last stretch ends.
  Outcode to = outcode<Kind>(line[0]);
  for (std::size_t i = 1; i < line.size(); ++i) {
    const Outcode from = to;
    to = outcode<Kind>(line[i]);
    const unsigned shared = from.regions & to.regions;
    if ((shared & (west_region | east_region)) != 0) continue;
    if (shared != 0 && (Kind == Space::plane || std::fabs(to.x - from.x) <= 2 * max_step_)) continue;
    std::optional<Fractions> part =
        (from.regions | to.regions) == 0 ? Fractions{0, 1} : near_part(line[i - 1], line[i]);
    if (!part) continue;
    if (*part != Fractions{0, 1}) {
      ++long_segments_;
      if (long_segments_ <= most_uncut_segments) part = {0, 1};
    }
    if (reached != i - 1 || part->first > 0) lines.push_back({point_at(line[i - 1], line[i], part->first)});
    lines.back().push_back(point_at(line[i - 1], line[i], part->second));
    if (part->second >= 1) reached = i;
  }
}

void ClipWindow::add_line(PointSpan line, std::vector<Line>& lines) {
  if (srs_.geographic) {
    limit_line<Space::ellipsoid>(line, lines);
  } else {
    limit_line<Space::plane>(line, lines);
  }
}

}  // namespace hectare::geom::overlay
