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

enum class ResultFormat : std::uint8_t { table, vertical, tsv, csv, json, geojson };

/// `name` is one of those that ShellOptions::format may hold, and not empty.
ResultFormat result_format_named(std::string_view name);

struct PrintOptions {
  ResultFormat format;
  bool with_header;  ///< Whether a table, TSV or CSV begins with the names of the columns.
  /// The formats of files (CSV, JSON and GeoJSON) put longitude first whatever this says.
  AxisOrder axis_order;
};

/// Returns the number of rows. It does not flush `out`.
std::uint64_t print_result(const Rows& rows, base::Output& out, const PrintOptions& options);

}  // namespace hectare::tools
