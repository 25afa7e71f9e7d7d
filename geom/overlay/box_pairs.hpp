// Finds which of many boxes meet one another.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "geom/overlay/space.hpp"

namespace hectare::geom::overlay {

struct BoxItem {
  Bounds bounds;
  std::uint32_t id = 0;
  bool fresh = true;  ///< Pairs of which neither is fresh are not wanted.
};

/// Calls `visit(id, id)` once for each pair that meets, until it returns false; returns whether it never
/// did. Reorders the items. If they are the boxes of sticks, `stick_of(id)` lets it pass over most pairs
/// whose boxes meet but whose sticks do not; among the rays of a star those grow with the square of their
/// number.
bool for_each_meeting_pair(std::vector<BoxItem>& items,
                           const std::function<bool(std::uint32_t, std::uint32_t)>& visit,
                           const std::function<Stick(std::uint32_t)>& stick_of = {});

/// Reorders the items so that neighbours in the list are mostly neighbours in space.
void sort_by_place(std::vector<BoxItem>& items);

}  // namespace hectare::geom::overlay
