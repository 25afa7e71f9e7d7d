#include "geom/relate/locator.hpp"

#include <algorithm>
#include <cmath>

namespace hectare::geom {
namespace {

/// Whether an odd number of a ring's edges lie north of a place; none in the cases left to Star.
std::optional<bool> ring_holds(PointSpan ring, const Surface& surface, Point place) {
  bool odd = false;
  Point from = ring.front();
  Box box = box_at(from);
  for (std::size_t i = 1; i < ring.size(); ++i) {
    const Point to = ring[i];
    box = joined(box, box_at(to));
    if (std::min(from.x, to.x) <= place.x && place.x <= std::max(from.x, to.x)) [[unlikely]] {
      const Edge edge = surface.edge(from, to);
      const int height = surface.height(edge, place).value_or(0);
      if (height == 0) return std::nullopt;
      odd ^= height < 0 && place.x != edge.east.x;
    }
    from = to;
  }
  return surface.is_plain(box) ? std::optional(odd) : std::nullopt;
}

}  // namespace

std::optional<Location> locate_in_bytes(Node polygons, const Surface& surface, Point place) {
  bool held = false;
  const bool decided = walk(
      polygons, [](Point) { return false; }, [](PointSpan) { return false; },
      [&](Rings rings) {
        bool odd = false;
        for (const PointSpan ring : rings) {
          const std::optional<bool> in_ring = ring_holds(ring, surface, place);
          if (!in_ring) return false;
          odd ^= *in_ring;
        }
        held |= odd;
        return true;
      });
  if (!decided) return std::nullopt;
  return held ? Location::interior : Location::exterior;
}

Locator::Locator(const Figure& figure)
    : figure_(figure), credit_(32 * (std::ssize(figure.vertices()) + 1024)) {
  const Box& bounds = figure.tree().box(figure.tree().root());
  x_ = {bounds.min_x, steps / (bounds.max_x - bounds.min_x)};
  y_ = {bounds.min_y, steps / (bounds.max_y - bounds.min_y)};
  if (!std::isnormal(x_.scale) || !std::isnormal(y_.scale)) return;
  bounds_ = bounds;
  if (const Surface& surface = figure.surface(); surface.geographic()) {
    // The edges that touch a pole or the antimeridian may be filed under another spelling of it.
    const double x = std::nextafter(surface.half_turn(), 0), y = std::nextafter(surface.pole(), 0);
    bounds_ = shared_part(bounds_, {-x, -y, x, y});
  }
}

Location Locator::locate(Point place) {
  if (const std::optional<Location> known = locate(box_at(place))) return *known;
  return star_.locate(figure_, place);
}

std::optional<Location> Locator::locate(const Box& box) {
  if (!encloses(bounds_, box)) return std::nullopt;
  const std::uint32_t x = x_.step(box.min_x), y = y_.step(box.min_y);
  const std::uint32_t differing = (x ^ x_.step(box.max_x)) | (y ^ y_.step(box.max_y));
  // Room for the one block that this call may add, so that `cell` stays put.
  if (blocks_.size() == blocks_.capacity()) blocks_.reserve(2 * blocks_.size() + 1);
  std::uint32_t* cell = &root_;
  int shift = bits * depth;
  while (*cell >= crossed) {
    if (shift == 0 || differing >> (shift - bits) != 0) return std::nullopt;
    if (*cell < divided) {
      // A kilobyte a block: the grid may grow to about the size of the figure.
      credit_ += 64;
      const bool room = credit_ > 0 && blocks_.size() < 64 + figure_.vertices().size() / 16;
      if (room && ++*cell == divided) *cell += divide(x >> shift << shift, y >> shift << shift, shift - bits);
      return std::nullopt;
    }
    shift -= bits;
    cell = &blocks_[*cell - divided][(x >> shift) % side * side + (y >> shift) % side];
  }
  if (*cell == unasked) settle(cell, (y >> shift) % side, {box.min_x, box.min_y});
  return *cell == inside ? Location::interior : Location::exterior;
}

/// Adds the block whose first step is (x, y) and whose cells are 2^shift steps wide; returns its number.
std::uint32_t Locator::divide(std::uint32_t x, std::uint32_t y, int shift) {
  Block& block = blocks_.emplace_back();
  block.fill(unasked);
  const std::uint32_t last = (side << shift) - 1;
  const auto mark = [&](const Box& box) {
    const std::uint32_t west = std::max(x_.step(box.min_x), x), east = std::min(x_.step(box.max_x), x + last);
    const std::uint32_t south = std::max(y_.step(box.min_y), y),
                        north = std::min(y_.step(box.max_y), y + last);
    --credit_;
    if (west > east || south > north) return;
    credit_ -= (((east - west) >> shift) + 1) * (((north - south) >> shift) + 1);
    for (std::uint32_t i = (west - x) >> shift; i <= (east - x) >> shift; ++i) {
      for (std::uint32_t j = (south - y) >> shift; j <= (north - y) >> shift; ++j)
        block[i * side + j] = crossed;
    }
  };
  const Box window{x_.coordinate(x - 1.0), y_.coordinate(y - 1.0), x_.coordinate(x + last + 2.0),
                   y_.coordinate(y + last + 2.0)};
  const double cell_width = (1U << shift) / x_.scale, cell_height = (1U << shift) / y_.scale;
  figure_.tree().search(window, [&](const Run& run) {
    if (run.edges <= 1 ||
        (run.box.max_x - run.box.min_x < cell_width && run.box.max_y - run.box.min_y < cell_height)) {
      mark(run.box);
    } else {
      for (std::uint32_t at = run.first; at < run.last(); ++at)
        mark(figure_.surface().bounds(figure_.edge(at)));
    }
    return true;
  });
  return static_cast<std::uint32_t>(blocks_.size() - 1);
}

/// Locates a place in a clear cell, for it and for the clear cells next to it in its column.
void Locator::settle(std::uint32_t* cell, std::uint32_t row, Point place) {
  const std::uint32_t state = star_.locate(figure_, place) == Location::exterior ? outside : inside;
  std::uint32_t* column = cell - row;
  for (std::uint32_t j = row; j < side && column[j] == unasked; ++j) column[j] = state;
  for (std::uint32_t j = row; j > 0 && column[j - 1] == unasked; --j) column[j - 1] = state;
}

}  // namespace hectare::geom
