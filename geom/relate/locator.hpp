// Two short cuts to where a point lies. Each gives the answer of Star::locate, or none.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "geom/relate/star.hpp"

namespace hectare::geom {

/// One pass over the bytes of polygons, which beats indexing them for a single point. None for other
/// types, for a point on a ring, and near the antimeridian or a pole.
std::optional<Location> locate_in_bytes(Node polygons, const Surface& surface, Point place);

/// A grid over a figure that divides itself where it is asked often. All of a cell that no edge comes
/// near lies on one side, so the first place located there answers for the rest.
class Locator {
 public:
  /// The figure must outlive the locator.
  explicit Locator(const Figure& figure);

  Location locate(Point place);
  /// Where all of a box lies, if it falls within one cell that no edge comes near.
  std::optional<Location> locate(const Box& box);

 private:
  static constexpr int bits = 4, side = 1 << bits, depth = 5;
  static constexpr std::uint32_t steps = 1U << (bits * depth);

  // A cell is one of these; or up to `divided`, a count of its uses while edges come near it; or from
  // there on, the number of the block that divides it.
  static constexpr std::uint32_t inside = 0, outside = 1, unasked = 2, crossed = 3, divided = crossed + 12;
  using Block = std::array<std::uint32_t, side * side>;

  /// Maps coordinates to whole steps, keeping their order.
  struct Axis {
    double origin = 0, scale = 0;
    [[nodiscard]] std::uint32_t step(double coordinate) const {
      return static_cast<std::uint32_t>(std::clamp((coordinate - origin) * scale, 0.0, steps - 1.0));
    }
    [[nodiscard]] double coordinate(double step) const { return origin + step / scale; }
  };

  std::uint32_t divide(std::uint32_t x, std::uint32_t y, int shift);
  void settle(std::uint32_t* cell, std::uint32_t row, Point place);

  const Figure& figure_;
  Star star_;
  Box bounds_ = no_box;  // Of the grid; empty if there is none.
  Axis x_, y_;
  std::uint32_t root_ = crossed;
  std::vector<Block> blocks_;
  // Cells that dividing may still mark. Where long edges cross most cells, it would cost more than it saves.
  std::int64_t credit_;
};

}  // namespace hectare::geom
