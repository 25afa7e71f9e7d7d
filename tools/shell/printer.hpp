// Prints the rows of a result in one of the shell's formats.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include <hectare/options.hpp>
#include <hectare/rows.hpp>

#include "base/files/output.hpp"

namespace hectare::tools {

/// Up to this much of a result is held back until it is complete, so that a query that fails prints nothing.
inline constexpr std::size_t held_output_bytes = std::size_t{64} << 20;

/// `format` is one of ShellOptions', or "vertical". It does not flush `out`. Returns the number of rows.
/// The formats of files (CSV, JSON and GeoJSON) put longitude first whatever the axis order.
std::uint64_t print_result(const Rows& rows, base::Output& out, std::string_view format, bool header,
                           AxisOrder axis_order);

}  // namespace hectare::tools
