#include "geom/relate/point_in_polygon.hpp"

#include <algorithm>
#include <cmath>

#include "base/assert.hpp"

namespace hectare::geom {
namespace {

/// Whether an odd number of a ring's edges lie north of a point. Returns nothing in the cases left to
/// EdgeStar.
std::optional<bool> ring_contains(PointSpan ring, const Surface& surface, Point place) {
  bool odd = false;
  Point from = ring.front();
  Box box = box_at(from);
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const Point to = ring[i];
    box = box_union(box, box_at(to));
    if (std::min(from.x, to.x) <= place.x && place.x <= std::max(from.x, to.x)) [[unlikely]] {
      const Edge edge = surface.edge(from, to);
      const int position = surface.side_if_spanned(edge, place).value_or(0);
      if (position == 0) return std::nullopt;
      odd ^= position < 0 && place.x != edge.east.x;
    }
    from = to;
  }
  return surface.avoids_seams(box) ? std::optional(odd) : std::nullopt;
}

}  // namespace

std::optional<Location> locate_unindexed(Node polygons, const Surface& surface, Point place) {
  bool held = false;
  const bool decided = walk(
      polygons, [](Point) { return false; }, [](PointSpan) { return false; },
      [&](Rings rings) {
        bool odd = false;
        for (const PointSpan ring : rings) {
          const std::optional<bool> in_ring = ring_contains(ring, surface, place);
          if (!in_ring) return false;
          odd ^= *in_ring;
        }
        held |= odd;
        return true;
      });
  if (!decided) return std::nullopt;
  return held ? Location::interior : Location::exterior;
}

PointInPolygonLocator::PointInPolygonLocator(const IndexedGeometry& shape)
    : shape_(shape), work_budget_(32 * (std::ssize(shape.vertices()) + 1024)) {
  const Box& bounds = shape.index().box(shape.index().root());
  x_ = {bounds.min_x, steps / (bounds.max_x - bounds.min_x)};
  y_ = {bounds.min_y, steps / (bounds.max_y - bounds.min_y)};
  if (!std::isnormal(x_.scale) || !std::isnormal(y_.scale)) return;
  bounds_ = bounds;
  if (const Surface& surface = shape.surface(); surface.geographic()) {
    // Leave out the seams, where an edge may be indexed under other coordinates than the query's.
    const double x = std::nextafter(surface.half_turn(), 0), y = std::nextafter(surface.pole(), 0);
    bounds_ = box_intersection(bounds_, {-x, -y, x, y});
  }
}

Location PointInPolygonLocator::locate(Point place) {
  if (const std::optional<Location> known = locate(box_at(place))) return *known;
  return star_.locate(shape_, place);
}

std::optional<Location> PointInPolygonLocator::locate(const Box& box) {
  if (!box_covers(bounds_, box)) return std::nullopt;
  const std::uint32_t x = x_.step(box.min_x), y = y_.step(box.min_y);
  // The box lies in one cell for as long as its corners agree in the leading bits of their grid positions.
  const std::uint32_t differing = (x ^ x_.step(box.max_x)) | (y ^ y_.step(box.max_y));
  // Reserve room for the one block that this call may add, so that `cell` stays valid.
  if (blocks_.size() == blocks_.capacity()) blocks_.reserve(2 * blocks_.size() + 1);
  // Descend through the cells that have edges. A cell is 2^shift positions wide.
  std::uint32_t* cell = &root_;
  int shift = bits * depth;
  while (*cell >= crossed) {
    if (shift == 0 || differing >> (shift - bits) != 0) return std::nullopt;
    if (*cell < divided) {
      // A block takes a kilobyte, so this keeps the grid to about the size of the geometry.
      work_budget_ += 64;
      const bool room = work_budget_ > 0 && blocks_.size() < 64 + shape_.vertices().size() / 16;
      if (!room) return std::nullopt;
      ++*cell;  // Count this query, and subdivide the cell once it has had enough.
      if (*cell == divided) *cell = divided + divide(x >> shift << shift, y >> shift << shift, shift - bits);
      return std::nullopt;
    }
    shift -= bits;
    cell = &blocks_[*cell - divided][(x >> shift) % side * side + (y >> shift) % side];
  }
  if (*cell == unknown) classify(cell, (y >> shift) % side, {box.min_x, box.min_y});
  return *cell == inside ? Location::interior : Location::exterior;
}

/// Adds a block with its corner at grid position (x, y) and cells 2^shift wide, and marks the cells that
/// edges may pass through. Returns the block's number.
std::uint32_t PointInPolygonLocator::divide(std::uint32_t x, std::uint32_t y, int shift) {
  Block& block = blocks_.emplace_back();
  block.fill(unknown);
  const std::uint32_t last = (side << shift) - 1;
  const auto mark = [&](const Box& box) {
    const std::uint32_t west = std::max(x_.step(box.min_x), x), east = std::min(x_.step(box.max_x), x + last);
    const std::uint32_t south = std::max(y_.step(box.min_y), y),
                        north = std::min(y_.step(box.max_y), y + last);
    --work_budget_;
    if (west > east || south > north) return;
    work_budget_ -= (((east - west) >> shift) + 1) * (((north - south) >> shift) + 1);
    for (std::uint32_t i = (west - x) >> shift; i <= (east - x) >> shift; ++i) {
      for (std::uint32_t j = (south - y) >> shift; j <= (north - y) >> shift; ++j)
        block[i * side + j] = crossed;
    }
  };
  const Box window{x_.coordinate(x - 1.0), y_.coordinate(y - 1.0), x_.coordinate(x + last + 2.0),
                   y_.coordinate(y + last + 2.0)};
  const double cell_width = (1U << shift) / x_.scale, cell_height = (1U << shift) / y_.scale;
  shape_.index().search(window, [&](const Chain& chain) {
    if (chain.edges <= 1 ||
        (chain.box.max_x - chain.box.min_x < cell_width && chain.box.max_y - chain.box.min_y < cell_height)) {
      mark(chain.box);
    } else {
      for (std::uint32_t at = chain.first; at < chain.last(); ++at)
        mark(shape_.surface().bounds(shape_.edge(at)));
    }
    return true;
  });
  return static_cast<std::uint32_t>(blocks_.size() - 1);
}

/// Locates a point in a cell without edges, and records the answer there and in the adjoining edge-free cells
/// of its column.
void PointInPolygonLocator::classify(std::uint32_t* cell, std::uint32_t row, Point place) {
  HECTARE_ASSERT(*cell == unknown && row < side);
  const std::uint32_t state = star_.locate(shape_, place) == Location::exterior ? outside : inside;
  std::uint32_t* column = cell - row;
  for (std::uint32_t j = row; j < side && column[j] == unknown; ++j) column[j] = state;
  for (std::uint32_t j = row; j > 0 && column[j - 1] == unknown; --j) column[j - 1] = state;
}

}  // namespace hectare::geom
