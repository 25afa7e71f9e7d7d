#include "geom/tiles/snap_rounding.hpp"

#include <algorithm>
#include <compare>
#include <cstdint>
#include <optional>
#include <tuple>

#include "base/interruptible_loops.hpp"
#include "geom/overlay/box_pairs.hpp"
#include "geom/overlay/overlay.hpp"

namespace hectare::geom::tiles {
namespace {

__extension__ using Int128 = __int128;

constexpr std::size_t max_grid_crossings = 1'000'000;
/// A ring up to this long is first tested edge against edge, which is quicker than an overlay.
constexpr std::size_t short_ring_points = 48;

struct GridPoint {
  GridPoint(std::int64_t at_x, std::int64_t at_y) : x(at_x), y(at_y) {}
  GridPoint(Point point) : x(static_cast<std::int64_t>(point.x)), y(static_cast<std::int64_t>(point.y)) {}
  [[nodiscard]] Point point() const { return {static_cast<double>(x), static_cast<double>(y)}; }
  friend GridPoint operator-(GridPoint a, GridPoint b) { return {a.x - b.x, a.y - b.y}; }
  friend auto operator<=>(const GridPoint&, const GridPoint&) = default;

  std::int64_t x;
  std::int64_t y;
};

Int128 grid_cross(GridPoint a, GridPoint b) { return Int128{a.x} * b.y - Int128{a.y} * b.x; }
Int128 grid_dot(GridPoint a, GridPoint b) { return Int128{a.x} * b.x + Int128{a.y} * b.y; }
int sign_of(Int128 number) { return (number > 0) - (number < 0); }

struct GridEdge {
  GridPoint from;
  GridPoint to;

  [[nodiscard]] GridPoint direction() const { return to - from; }
  /// The product of the sides on which the other's ends lie: negative if they lie on opposite sides.
  [[nodiscard]] int separates(const GridEdge& other) const {
    return sign_of(grid_cross(direction(), other.from - from)) *
           sign_of(grid_cross(direction(), other.to - from));
  }
  [[nodiscard]] overlay::Bounds bounds() const {
    const Point a = from.point(), b = to.point();
    return {{std::min(a.x, b.x), std::min(a.y, b.y), 0}, {std::max(a.x, b.x), std::max(a.y, b.y), 0}};
  }
};

/// True only for a simple ring. It may be false for a simple one with collinear edges.
bool is_plainly_simple(const Line& ring) {
  const std::size_t edges = ring.size() - 1;
  for (std::size_t i = 0; i < edges; ++i) {
    const GridEdge edge{ring[i], ring[i + 1]};
    const GridPoint onward = GridPoint(ring[(i + 2) % edges]) - edge.to;
    if (grid_cross(edge.direction(), onward) == 0 && grid_dot(edge.direction(), onward) < 0) return false;
    for (std::size_t k = i + 2; k < (i == 0 ? edges - 1 : edges); ++k) {
      const GridEdge other{ring[k], ring[k + 1]};
      if (edge.separates(other) <= 0 && other.separates(edge) <= 0) return false;
    }
  }
  return true;
}

/// The grid point nearest to where two edges cross, if they do so away from their ends.
std::optional<GridPoint> rounded_crossing(const GridEdge& a, const GridEdge& b) {
  if (a.separates(b) >= 0 || b.separates(a) >= 0) return std::nullopt;
  const int sign = sign_of(grid_cross(a.direction(), b.direction()));
  const Int128 part = sign * grid_cross(b.from - a.from, b.direction());
  const Int128 whole = sign * grid_cross(a.direction(), b.direction());
  const auto rounded = [&](std::int64_t length) {
    const Int128 numerator = 2 * part * length + whole, denominator = 2 * whole;
    return static_cast<std::int64_t>(numerator / denominator - (numerator % denominator < 0 ? 1 : 0));
  };
  return GridPoint(a.from.x + rounded(a.direction().x), a.from.y + rounded(a.direction().y));
}

/// Whether an edge passes through a pixel whose centre is in the edge's box. Of its four corners a pixel owns
/// only the lowest, as `round_to_grid` has it.
bool passes_pixel(const GridEdge& edge, GridPoint centre) {
  const GridPoint direction = edge.direction();
  const Int128 offset = 2 * grid_cross(direction, centre - edge.from);
  const std::int64_t reach = std::abs(direction.x) + std::abs(direction.y);
  return (offset < reach && offset > -reach) || offset == direction.x - direction.y;
}

std::vector<overlay::BoxItem> boxes_of_edges(const std::vector<GridEdge>& edges) {
  std::vector<overlay::BoxItem> items;
  items.reserve(edges.size());
  for (const GridEdge& edge : edges)
    items.push_back({edge.bounds(), static_cast<std::uint32_t>(items.size())});
  return items;
}

std::vector<GridPoint> hot_pixels(const std::vector<GridEdge>& edges) {
  std::vector<GridPoint> pixels;
  for (const GridEdge& edge : edges) pixels.push_back(edge.from);
  std::vector<overlay::BoxItem> items = boxes_of_edges(edges);
  const bool finished = overlay::for_each_overlapping_pair(items, [&](std::uint32_t a, std::uint32_t b) {
    if (const auto crossing = rounded_crossing(edges[a], edges[b])) pixels.push_back(*crossing);
    return pixels.size() - edges.size() <= max_grid_crossings;
  });
  if (!finished)
    throw Error(ErrorCode::too_large, "A polygon crosses itself over a million times in one tile");
  std::ranges::sort(pixels, base::interruptible());
  pixels.erase(std::unique(pixels.begin(), pixels.end()), pixels.end());
  return pixels;
}

/// A hot pixel through which an edge is bent.
struct Bend {
  std::uint32_t edge;
  GridPoint pixel;
};

/// In the order of the edges, and along each.
std::vector<Bend> find_bends(const std::vector<GridEdge>& edges) {
  const std::vector<GridPoint> pixels = hot_pixels(edges);
  std::vector<overlay::BoxItem> items = boxes_of_edges(edges);
  for (overlay::BoxItem& item : items) item.changed = false;  // So that pairs of two edges are skipped.
  for (const GridPoint pixel : pixels)
    items.push_back({GridEdge{pixel, pixel}.bounds(), static_cast<std::uint32_t>(items.size())});
  std::vector<Bend> bends;
  overlay::for_each_overlapping_pair(items, [&](std::uint32_t a, std::uint32_t b) {
    if (a > b) std::swap(a, b);
    if (a >= edges.size() || b < edges.size()) return true;
    const GridPoint pixel = pixels[b - edges.size()];
    if (pixel != edges[a].from && pixel != edges[a].to && passes_pixel(edges[a], pixel))
      bends.push_back({a, pixel});
    return true;
  });
  std::ranges::sort(bends, base::interruptible(), [&](const Bend& bend) {
    return std::tuple(bend.edge, grid_dot(edges[bend.edge].direction(), bend.pixel));
  });
  return bends;
}

std::vector<Polygon> snap_and_overlay(const std::vector<Line>& rings) {
  std::vector<GridEdge> edges;
  for (const Line& ring : rings) {
    for (std::size_t i = 1; i < ring.size(); ++i) edges.push_back({ring[i - 1], ring[i]});
  }
  const std::vector<Bend> bends = find_bends(edges);
  overlay::Area curves{.rings = {}, .windings = std::vector<int>(rings.size(), 1)};
  auto bend = bends.begin();
  std::uint32_t edge = 0;
  for (const Line& ring : rings) {
    Line bent{ring.front()};
    for (std::size_t i = 1; i < ring.size(); ++i, ++edge) {
      for (; bend != bends.end() && bend->edge == edge; ++bend) bent.push_back(bend->pixel.point());
      bent.push_back(ring[i]);
    }
    curves.rings.push_back(std::move(bent));
  }
  overlay::Overlay region(srs_of(0));
  region.add_areas({&curves, 1}, 0);
  std::vector<Polygon> polygons;
  for (overlay::Area& area : region.result(overlay::SetOperation::union_of).areas)
    polygons.push_back(std::move(area.rings));
  return polygons;
}

}  // namespace

int grid_area_sign(PointSpan ring) {
  Int128 sum = 0;
  for (std::size_t i = 1; i < ring.size(); ++i) sum += grid_cross(ring[i - 1], ring[i]);
  return sign_of(sum);
}

std::vector<Polygon> polygons_on_grid(std::vector<Line> rings) {
  std::vector<Polygon> polygons;
  if (rings.size() == 1 && rings[0].size() <= short_ring_points && is_plainly_simple(rings[0])) {
    polygons.push_back(std::move(rings));
  } else if (!rings.empty()) {
    polygons = snap_and_overlay(rings);
  }
  for (Polygon& polygon : polygons) {
    for (Line& ring : polygon) {
      if ((grid_area_sign(ring) > 0) != (&ring == &polygon.front())) std::ranges::reverse(ring);
    }
  }
  return polygons;
}

}  // namespace hectare::geom::tiles
