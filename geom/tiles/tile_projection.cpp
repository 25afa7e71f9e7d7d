#include "geom/tiles/tile_projection.hpp"

#include <algorithm>
#include <cmath>

#include <hectare/tiles.hpp>

#include "base/interruptible_loops.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/tiles/web_mercator.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom::tiles {
namespace {

/// Tile units are clamped to this, so that clipping cannot overflow.
constexpr double farthest_unit = 1e100;
constexpr int max_bisections = 40;

/// The longitude moved by whole turns to within half a turn of `near`.
double unwrapped(double longitude, double near) {
  return std::fabs(longitude - near) <= 180 ? longitude
                                            : longitude + 360 * std::round((near - longitude) / 360);
}

/// The vertices in degrees, with no jump in longitude. A pole has every longitude, so a vertex there takes
/// that of the vertex before it and then that of the one after it.
Line unwrap_longitudes(const Srs& srs, PointSpan points) {
  Line line;
  line.reserve(points.size());
  for (const Point stored : points) {
    Point point = srs.to_degrees(stored);
    if (!line.empty()) {
      const Point last = line.back();
      point.x = std::fabs(point.y) == 90 ? last.x : unwrapped(point.x, last.x);
      if (std::fabs(last.y) == 90) line.push_back({point.x, last.y});
    }
    line.push_back(point);
  }
  return line;
}

/// The latitude of the pole on the smaller side of a ring that goes round the globe.
double enclosed_pole(const Line& ring) {
  double sum = 0;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    sum += (ring[i].x - ring[i - 1].x) *
           (Angle::from_degrees(ring[i].y).sin + Angle::from_degrees(ring[i - 1].y).sin);
  }
  return (sum > 0) == (ring.back().x > ring.front().x) ? 90 : -90;
}

Box box_of_line(const Line& line) {
  Box box = empty_box;
  for (const Point point : line) box = box_union(box, box_at(point));
  return box;
}

}  // namespace

TileProjection::TileProjection(const Srs& srs, const Box& bounds, double extent, const Box& window)
    : srs_(srs),
      origin_{bounds.min_x, bounds.max_y},
      units_per_metre_{extent / (bounds.max_x - bounds.min_x), extent / (bounds.max_y - bounds.min_y)},
      window_(window) {}

Point TileProjection::scale(Point metres) const {
  return {std::clamp((metres.x - origin_.x) * units_per_metre_.x, -farthest_unit, farthest_unit),
          std::clamp((origin_.y - metres.y) * units_per_metre_.y, -farthest_unit, farthest_unit)};
}

TileProjection::Vertex TileProjection::vertex_at(Point degrees) const {
  return {degrees, scale(to_web_mercator(degrees))};
}

Point TileProjection::project(Point point) const {
  return srs_.geographic ? vertex_at(srs_.to_degrees(point)).projected : scale(point);
}

std::pair<double, double> TileProjection::turns_in_window(double min_x, double max_x) const {
  // However wide the window is, the world is drawn once, with a margin for the buffers of its outer tiles.
  const double turn = world_width_m * units_per_metre_.x;
  const double middle = scale({0, 0}).x;
  const double reach = turn * (window_.max_x - window_.min_x > 2 * turn ? 0.5 : 1);
  const double left = std::max(window_.min_x, middle - reach);
  const double right = std::min(window_.max_x, middle + reach);
  if (!(left <= right)) return {1, 0};
  return {std::ceil((left - max_x) / turn), std::floor((right - min_x) / turn)};
}

/// Appends the vertices after `from`. The sagitta bounds how far the geodesic is from straight, in tile
/// units.
void TileProjection::append_geodesic(const Vertex& from, const Vertex& to, int depth, Line& out) const {
  // In Mercator no geodesic curves more sharply than a circle of the globe's radius.
  const double radius = mercator_radius_m * std::min(units_per_metre_.x, units_per_metre_.y);
  const double dx = to.projected.x - from.projected.x, dy = to.projected.y - from.projected.y;
  const double sagitta = (dx * dx + dy * dy) / (8 * radius);
  const auto may_show = [&] {
    if (sagitta > radius / 32) return true;  // The bound holds only for shorter edges.
    const Box box = box_between(from.projected, to.projected);
    const auto [first, last] = turns_in_window(box.min_x, box.max_x);
    return first <= last && box.min_y - 2 * sagitta <= window_.max_y &&
           box.max_y + 2 * sagitta >= window_.min_y;
  };
  if (sagitta > 0.5 && depth < max_bisections && from.degrees.x != to.degrees.x &&
      std::fabs(from.degrees.y) != 90 && may_show()) {
    const GeodesicSegment edge = geodesic_inverse(srs_.ellipsoid, from.degrees, to.degrees);
    const Point half = geodesic_direct(srs_.ellipsoid, from.degrees, edge.departure, edge.metres / 2).point;
    const Vertex middle = vertex_at({unwrapped(half.x, (from.degrees.x + to.degrees.x) / 2), half.y});
    append_geodesic(from, middle, depth + 1, out);
    append_geodesic(middle, to, depth + 1, out);
  } else {
    out.push_back(to.projected);
  }
}

Line TileProjection::project_geographic(PointSpan points, PathKind kind) const {
  Line degrees = unwrap_longitudes(srs_, points);
  // Longitude changes one way along a geodesic, so the vertices bound it.
  const Box box = box_of_line(degrees);
  const auto x_of = [&](double longitude) { return scale({longitude / 360 * world_width_m, 0}).x; };
  if (const auto [first, last] = turns_in_window(x_of(box.min_x), x_of(box.max_x)); first > last) return {};

  if (kind == PathKind::ring && degrees.back() != degrees.front()) {
    const Point start = degrees.front(), end = degrees.back();
    if (std::fabs(start.y) != 90) {
      const double pole = enclosed_pole(degrees);
      degrees.insert(degrees.end(), {{end.x, pole}, {start.x, pole}});
    }
    degrees.push_back(start);
  }
  Vertex from = vertex_at(degrees.front());
  Line line;
  line.reserve(degrees.size());
  line.push_back(from.projected);
  base::InterruptionTicker ticker;
  for (std::size_t i = 1; i < degrees.size(); ++i) {
    ticker.tick();
    const Vertex to = vertex_at(degrees[i]);
    append_geodesic(from, to, 0, line);
    from = to;
  }
  return line;
}

void TileProjection::project(PointSpan points, PathKind kind,
                             const std::function<void(Line&&)>& visit) const {
  base::check_interruption();
  if (!srs_.geographic) {
    Line line = decode(points);
    for (Point& point : line) point = scale(point);
    if (boxes_intersect(box_of_line(line), window_)) visit(std::move(line));
    return;
  }
  Line line = project_geographic(points, kind);
  const Box box = box_of_line(line);
  if (box.min_y > window_.max_y || box.max_y < window_.min_y) return;
  const auto [first, last] = turns_in_window(box.min_x, box.max_x);
  if (first == 0 && last == 0) return visit(std::move(line));
  for (double turns = first; turns <= last; ++turns) {
    Line moved = line;
    for (Point& point : moved) point.x += turns * world_width_m * units_per_metre_.x;
    visit(std::move(moved));
  }
}

}  // namespace hectare::geom::tiles
