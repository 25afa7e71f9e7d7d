// The names of the axis orders, in the variable axis_order and in the option 'axis-order=' of WKT and WKB.
#pragma once

#include <cstddef>
#include <iterator>
#include <optional>
#include <string_view>

#include <hectare/options.hpp>

#include "base/text/ascii.hpp"

namespace hectare::sql {

/// In the order of AxisOrder's values.
inline constexpr std::string_view axis_order_names[] = {"srid-defined", "long-lat", "lat-long"};

inline std::string_view axis_order_name(AxisOrder order) {
  return axis_order_names[static_cast<std::size_t>(order)];
}

/// Takes any letter case.
inline std::optional<AxisOrder> axis_order_named(std::string_view name) {
  for (std::size_t i = 0; i < std::size(axis_order_names); ++i) {
    if (base::equals_ignoring_case(name, axis_order_names[i])) return static_cast<AxisOrder>(i);
  }
  return std::nullopt;
}

}  // namespace hectare::sql
