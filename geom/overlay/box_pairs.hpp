// Finds which of many boxes meet one another.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace hectare::geom::overlay {

/// A finite box in space. Planar boxes leave the third axis at zero.
struct Bounds {
  std::array<double, 3> min{};
  std::array<double, 3> max{};
};

struct BoxItem {
  Bounds bounds;
  std::uint32_t id = 0;
  bool fresh = true;  ///< Pairs of which neither is fresh are not wanted.
};

/// Calls `visit(id, id)` once for each pair that meets, until it returns false; returns whether it never
/// did. Reorders the items.
bool for_each_meeting_pair(std::vector<BoxItem>& items,
                           const std::function<bool(std::uint32_t, std::uint32_t)>& visit);

/// Reorders the items so that neighbours in the list are mostly neighbours in space.
void sort_by_place(std::vector<BoxItem>& items);

}  // namespace hectare::geom::overlay
