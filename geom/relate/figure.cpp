#include "geom/relate/figure.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "geom/geodesic.hpp"

namespace hectare::geom {
namespace {

using std::numbers::pi;

/// The signed area between a great circle and the south pole, on the unit sphere of equal areas.
double area_below(Point from, Point to, double flattening) {
  const auto half_tangent = [&](double degrees) {
    const double latitude = degrees * pi / 180;
    return std::tan((latitude - 2 * flattening / 3 * std::sin(2 * latitude)) / 2);
  };
  const double step = longitude_step(from.x, to.x) * pi / 180;
  const double a = half_tangent(from.y), b = half_tangent(to.y);
  return step + 2 * std::atan2(std::tan(step / 2) * (a + b), 1 + a * b);
}

/// The area, out of 4 pi, that has an odd number of a ring's edges to its north. A geodesic is taken as
/// great circles of about `piece_degrees` of longitude.
double area_under_ring(std::span<const Point> ring, const Srs& srs, double piece_degrees) {
  double area = 0;
  for (std::size_t i = 0; i + 1 < ring.size(); ++i) {
    Point from = srs.to_degrees(ring[i]);
    const Point to = srs.to_degrees(ring[i + 1]);
    if (std::fabs(from.y) == 90 || std::fabs(to.y) == 90) {
      if (from.y == 90 && to.y == 90) area += (to.x - from.x) * pi / 90;
      continue;
    }
    if (const int pieces = static_cast<int>(std::fabs(longitude_step(from.x, to.x)) / piece_degrees);
        pieces > 1) {
      const Course course = geodesic_inverse(srs.ellipsoid, from, to);
      const GeodesicLine line(srs.ellipsoid, from, course.departure);
      for (int piece = 1; piece < pieces; ++piece) {
        const Point next = line.at(course.metres * piece / pieces).point;
        area += area_below(from, next, srs.ellipsoid.flattening);
        from = next;
      }
    }
    area += area_below(from, to, srs.ellipsoid.flattening);
  }
  return std::fabs(area);
}

}  // namespace

void Figure::assign(Node geometry, const Surface& surface) {
  surface_ = surface;
  vertices_.clear();
  vertices_.reserve(geometry.wkb().size() / point_bytes);
  tree_.clear();
  digest_.reset();
  toil_ = 0;
  reach_ = no_box;
  parts_ = polygons_ = lines_ = 0;
  collection_ = geometry.type() == GeometryType::collection;
  walk(
      geometry,
      [&](Point point) {
        add_path({reinterpret_cast<const char*>(&point), 1}, RunKind::dot);
        ++parts_;
      },
      [&](PointSpan line) {
        add_path(line, RunKind::line);
        ++parts_, ++lines_;
      },
      [&](Rings rings) {
        capped_ = false;
        for (const PointSpan ring : rings) add_path(ring, RunKind::ring);
        if (capped_) {
          const double half = surface_.half_turn(), pole = surface_.pole();
          tree_.add({.box = {-half, pole, std::nextafter(half, infinity), pole},
                     .part = parts_,
                     .kind = RunKind::cap});
        }
        ++parts_, ++polygons_;
      });
  tree_.build();
  reach_ = joined(reach_, tree_.box(tree_.root()));
}

void Figure::append(Point vertex, std::size_t first) {
  if (vertices_.size() == first || vertices_.back() != vertex) vertices_.push_back(vertex);
}

void Figure::add_path(PointSpan points, RunKind kind) {
  const auto first = static_cast<std::uint32_t>(vertices_.size());
  const bool plain = add_as_written(points);
  if (!plain) add_geodesics(points, first);
  if (vertices_.size() - first < 2) {
    const Point dot = surface_.place(points.front());
    vertices_.resize(first);
    vertices_.insert(vertices_.end(), 2, dot);
    tree_.add({.box = box_at(dot), .first = first, .part = parts_, .edges = 1, .seeds_first = true});
    if (surface_.at_pole(dot)) reach_ = everywhere;
    return;
  }
  if (kind == RunKind::ring && !plain) {
    append(vertices_[first], first);
    capped_ ^= ring_holds_top(first);
  }
  add_runs(first, kind);
}

/// Adds nothing, and says so, if the path comes near a pole or the antimeridian.
bool Figure::add_as_written(PointSpan points) {
  if (surface_.geographic()) {
    Box box = no_box;
    for (const Point point : points) box = joined(box, box_at(point));
    if (!surface_.is_plain(box)) return false;
  }
  const std::size_t first = vertices_.size();
  vertices_.resize(first + points.size());
  const std::span<Point> added = std::span(vertices_).subspan(first);
  std::memcpy(added.data(), points.data(), added.size_bytes());
  vertices_.resize(vertices_.size() - std::ranges::unique(added).size());
  return true;
}

void Figure::add_geodesics(PointSpan points, std::size_t first) {
  const auto spelled = [&](Point p) { return Point{surface_.meridian(p.x), p.y}; };
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    Point from = spelled(points[i]), to = spelled(points[i + 1]);
    if (surface_.at_pole(from) && surface_.at_pole(to)) {
      if (from.y == to.y) continue;
      from.x = to.x = std::min(from.x, to.x);
      append(from, first);
      append({from.x, 0}, first);
    } else {
      if (surface_.at_pole(from)) from.x = to.x;
      if (surface_.at_pole(to)) to.x = from.x;
      append(from, first);
      if (std::fabs(to.x - from.x) == surface_.half_turn()) {
        const double pole = from.y + to.y >= 0 ? surface_.pole() : -surface_.pole();
        append({from.x, pole}, first);
        append({to.x, pole}, first);
      }
    }
    append(to, first);
  }
}

/// A ring's interior is its smaller side. Counting edges to the north finds the side without the north
/// pole (at the antimeridian); this says whether that is the wrong one.
bool Figure::ring_holds_top(std::uint32_t first) {
  const std::span<const Point> ring = vertices().subspan(first);
  const double half = surface_.half_turn();
  double turns = 0, west = ring[0].x, east = west;
  bool touches_pole = false;
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const double step = ring[i].x - ring[i - 1].x;
    if (std::fabs(step) > half) turns -= std::copysign(2 * half, step);
    west = std::min(west, ring[i].x + turns);
    east = std::max(east, ring[i].x + turns);
    touches_pole |= surface_.at_pole(ring[i]);
  }
  if (east - west < half && !touches_pole) return false;
  reach_ = everywhere;
  double area = area_under_ring(ring, surface_.srs(), 360);
  if (std::fabs(area - 2 * pi) < 1) area = area_under_ring(ring, surface_.srs(), 1);
  return area > 2 * pi + 1e-9;
}

void Figure::add_runs(std::uint32_t first, RunKind kind) {
  const auto last = static_cast<std::uint32_t>(vertices_.size() - 1);
  const double half = surface_.half_turn();
  const auto special = [&](Point a, Point b) {
    return surface_.geographic() && (std::fabs(b.x - a.x) > half || (a.x == half && b.x == half) ||
                                     surface_.at_pole(a) || surface_.at_pole(b));
  };
  for (std::uint32_t at = first; at < last;) {
    Run run{
        .box = box_at(vertices_[at]), .first = at, .part = parts_, .kind = kind, .seeds_first = at == first};
    double width = 0;
    for (; at < last && run.edges < Run::max_edges && !special(vertices_[at], vertices_[at + 1]); ++at) {
      run.box = joined(run.box, box_at(vertices_[at + 1]));
      width = std::max(width, std::fabs(vertices_[at + 1].x - vertices_[at].x));
      ++run.edges;
    }
    const bool plain = run.edges != 0;
    if (!plain) ++at;
    run.seeds_last = at == last && kind == RunKind::line;
    if (plain) {
      run.box = surface_.with_bulge(run.box, width);
      tree_.add(run);
    } else {
      add_special_edge(run);
    }
  }
}

/// An edge that touches a pole, or lies along or across the antimeridian.
void Figure::add_special_edge(Run run) {
  const Point from = vertices_[run.first], to = vertices_[run.first + 1];
  if (surface_.at_pole(from) || surface_.at_pole(to)) reach_ = everywhere;
  if (surface_.at_pole(from) && from.y == to.y) {
    if (run.kind == RunKind::ring && from.y > 0) {
      tree_.add({.box = box_between(from, to), .part = run.part, .kind = RunKind::cap});
    }
    return;
  }
  const Edge single = edge(run.first);
  run.edges = 1;
  run.box = surface_.bounds(single);
  run.wraps = single.wraps();
  if (run.wraps) {
    Run west_side = run;
    west_side.box.min_x = single.west.x;
    west_side.box.max_x = surface_.half_turn();
    tree_.add(west_side);
    run.box.min_x = -surface_.half_turn();
    run.box.max_x = single.east.x;
  } else {
    // Maps are cut here, and the two sides of a cut cancel. The true boundary starts at one of its ends.
    run.seeds_first = run.seeds_last = true;
  }
  tree_.add(run);
}

}  // namespace hectare::geom
