#include "geom/relate/indexed_geometry.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "base/assert.hpp"
#include "base/interruptible_loops.hpp"
#include "geom/geodesy/geodesic.hpp"

namespace hectare::geom {
namespace {

using std::numbers::pi;

/// The signed area between a great-circle arc and the south pole, on the authalic unit sphere.
double area_below(Point from, Point to, double flattening) {
  const auto half_tangent = [&](double degrees) {
    const double latitude = degrees * pi / 180;
    return std::tan((latitude - 2 * flattening / 3 * std::sin(2 * latitude)) / 2);
  };
  const double step = longitude_difference(from.x, to.x) * pi / 180;
  const double a = half_tangent(from.y), b = half_tangent(to.y);
  return step + 2 * std::atan2(std::tan(step / 2) * (a + b), 1 + a * b);
}

/// The solid angle of the region that has an odd number of a ring's edges to its north. Each geodesic is
/// approximated by great-circle arcs that span about `piece_degrees` of longitude.
double area_under_ring(std::span<const Point> ring, const Srs& srs, double piece_degrees) {
  double area = 0;
  base::InterruptionTicker ticker;
  for (std::size_t i = 0; i + 1 < ring.size(); ++i) {
    ticker.tick();
    Point from = srs.to_degrees(ring[i]);
    const Point to = srs.to_degrees(ring[i + 1]);
    if (std::fabs(from.y) == 90 || std::fabs(to.y) == 90) {
      if (from.y == 90 && to.y == 90) area += (to.x - from.x) * pi / 90;
      continue;
    }
    if (const int pieces = static_cast<int>(std::fabs(longitude_difference(from.x, to.x)) / piece_degrees);
        pieces > 1) {
      const GeodesicSegment course = geodesic_inverse(srs.ellipsoid, from, to);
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

void IndexedGeometry::assign(Node geometry, const Surface& surface) {
  surface_ = surface;
  vertices_.clear();
  vertices_.reserve(geometry.wkb().size() / point_bytes);
  index_.clear();
  pruning_.reset();
  search_work_ = 0;
  outer_bounds_ = empty_box;
  parts_ = polygons_ = lines_ = 0;
  collection_ = geometry.type() == GeometryType::collection;
  walk(
      geometry,
      [&](Point point) {
        add_path({reinterpret_cast<const char*>(&point), 1}, ChainKind::point);
        ++parts_;
      },
      [&](PointSpan line) {
        add_path(line, ChainKind::line);
        ++parts_;
        ++lines_;
      },
      [&](Rings rings) {
        capped_ = false;
        for (const PointSpan ring : rings) add_path(ring, ChainKind::ring);
        if (capped_) {
          const double half = surface_.half_turn(), pole = surface_.pole();
          index_.add({.box = {-half, pole, std::nextafter(half, infinity), pole},
                      .part = parts_,
                      .kind = ChainKind::cap});
        }
        ++parts_;
        ++polygons_;
      });
  index_.build();
  outer_bounds_ = box_union(outer_bounds_, index_.box(index_.root()));
}

void IndexedGeometry::append(Point vertex, std::size_t first) {
  if (vertices_.size() == first || vertices_.back() != vertex) vertices_.push_back(vertex);
}

void IndexedGeometry::add_path(PointSpan points, ChainKind kind) {
  ticker_.tick();
  const auto first = static_cast<std::uint32_t>(vertices_.size());
  const bool plain = add_as_written(points);
  if (!plain) add_geodesics(points, first);
  if (vertices_.size() - first < 2) {
    const Point point = surface_.canonical(points.front());
    vertices_.resize(first);
    vertices_.insert(vertices_.end(), 2, point);
    index_.add({.box = box_at(point), .first = first, .part = parts_, .edges = 1, .examine_first = true});
    if (surface_.at_pole(point)) outer_bounds_ = infinite_box;
    return;
  }
  if (kind == ChainKind::ring && !plain) {
    append(vertices_[first], first);
    capped_ ^= ring_contains_north_pole(first);
  }
  add_chains(first, kind);
}

/// Copies a path's vertices unchanged. Returns false, and adds nothing, if the path may touch a seam.
bool IndexedGeometry::add_as_written(PointSpan points) {
  if (surface_.geographic()) {
    Box box = empty_box;
    for (const Point point : points) box = box_union(box, box_at(point));
    if (!surface_.avoids_seams(box)) return false;
  }
  const std::size_t first = vertices_.size();
  vertices_.resize(first + points.size());
  const std::span<Point> added = std::span(vertices_).subspan(first);
  std::memcpy(added.data(), points.data(), added.size_bytes());
  vertices_.resize(vertices_.size() - std::ranges::unique(added).size());
  return true;
}

/// Copies a path's vertices, and adds those that the invariants need at the poles. An edge between opposite
/// meridians goes over the nearer pole, and one from pole to pole gets a vertex on the equator.
void IndexedGeometry::add_geodesics(PointSpan points, std::size_t first) {
  const auto canonical_x = [&](Point p) { return Point{surface_.canonical_x(p.x), p.y}; };
  for (std::size_t i = 0; i + 1 < points.size(); ++i) {
    Point from = canonical_x(points[i]), to = canonical_x(points[i + 1]);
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

/// Whether the ring contains the north pole, approached along the antimeridian. Counting edges to the north
/// always puts that point outside, so such a ring needs a cap to make its smaller side the interior.
bool IndexedGeometry::ring_contains_north_pole(std::uint32_t first) {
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
  outer_bounds_ = infinite_box;
  // Great circles decide, unless the ring so nearly halves the globe that its geodesics must be followed.
  double area = area_under_ring(ring, surface_.srs(), 360);
  if (std::fabs(area - 2 * pi) < 1) area = area_under_ring(ring, surface_.srs(), 1);
  return area > 2 * pi + 1e-9;
}

/// Indexes the path that runs from the vertex `first` to the last one. An edge on a seam is a chain by
/// itself.
void IndexedGeometry::add_chains(std::uint32_t first, ChainKind kind) {
  const auto last = static_cast<std::uint32_t>(vertices_.size() - 1);
  HECTARE_ASSERT(last > first && (kind != ChainKind::ring || vertices_[first] == vertices_[last]));
  const double half = surface_.half_turn();
  const auto on_seam = [&](Point a, Point b) {
    return surface_.geographic() && (std::fabs(b.x - a.x) > half || (a.x == half && b.x == half) ||
                                     surface_.at_pole(a) || surface_.at_pole(b));
  };
  for (std::uint32_t at = first; at < last;) {
    ticker_.tick(Chain::max_edges);
    Chain chain{.box = box_at(vertices_[at]),
                .first = at,
                .part = parts_,
                .kind = kind,
                .examine_first = at == first};
    double width = 0;
    for (; at < last && chain.edges < Chain::max_edges && !on_seam(vertices_[at], vertices_[at + 1]); ++at) {
      chain.box = box_union(chain.box, box_at(vertices_[at + 1]));
      width = std::max(width, std::fabs(vertices_[at + 1].x - vertices_[at].x));
      ++chain.edges;
    }
    const bool plain = chain.edges != 0;
    if (!plain) ++at;
    chain.examine_last = at == last && kind == ChainKind::line;
    if (plain) {
      chain.box = surface_.with_bulge(chain.box, width);
      index_.add(chain);
    } else {
      add_seam_edge(chain);
    }
  }
}

/// Indexes an edge that touches a pole, or lies along or across the antimeridian.
void IndexedGeometry::add_seam_edge(Chain chain) {
  const Point from = vertices_[chain.first], to = vertices_[chain.first + 1];
  if (surface_.at_pole(from) || surface_.at_pole(to)) outer_bounds_ = infinite_box;
  if (surface_.at_pole(from) && from.y == to.y) {
    if (chain.kind == ChainKind::ring && from.y > 0) {
      index_.add({.box = box_between(from, to), .part = chain.part, .kind = ChainKind::cap});
    }
    return;
  }
  const Edge single = edge(chain.first);
  chain.edges = 1;
  chain.box = surface_.bounds(single);
  chain.wraps = single.wraps();
  if (chain.wraps) {
    Chain west_side = chain;
    west_side.box.min_x = single.west.x;
    west_side.box.max_x = surface_.half_turn();
    index_.add(west_side);
    chain.box.min_x = -surface_.half_turn();
    chain.box.max_x = single.east.x;
  } else {
    // A shape may be cut along this edge, in which case the two sides cancel and the real boundary starts at
    // one of its ends. So both ends must be examined.
    chain.examine_first = chain.examine_last = true;
  }
  index_.add(chain);
}

}  // namespace hectare::geom
