// CSV sniffing: finds the delimiter, the header, the geometry columns and the decimal mark from a sample.
//
// The sample is split with each likely delimiter in turn. For each, the header is the widest of the leading
// rows whose names or values identify a geometry. The candidate under which the most rows parse as data wins.
// If no delimiter gives a geometry, the file is a plain table, and the one that gives the most rows one width
// wins.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/io.hpp>

namespace hectare::io {

struct CsvLayout {
  char delimiter = ',';
  char decimal_mark = '.';
  /// The user gave the mark, so numbers with thousands separators are not ambiguous.
  bool thousands = false;
  /// The names of the columns, in the file's own bytes. Without a header they are all empty.
  std::vector<std::string> header;
  std::size_t header_offset = 0;  ///< What comes before is a title.
  std::size_t data_offset = 0;
  /// The column of geometries, or of x coordinates; none in a plain table.
  std::optional<std::size_t> geometry;
  /// The column of y coordinates, if geometries are points in two columns.
  std::optional<std::size_t> y;
  bool lon_lat = false;  ///< The names of those two columns say that they hold degrees.
  /// Further columns of geometries, which become attributes.
  std::vector<std::size_t> other_geometries;
};

/// Throws `bad_input`, naming the option that would settle it, if the coordinates are ambiguous, or if the
/// options are about a geometry and there is none.
CsvLayout find_csv_layout(std::string_view sample, const LoadOptions& options);

enum class GeometryNotation : std::uint8_t { none, wkt, hex, geojson };

/// Whether a field is one of the ways in which databases and statistics programs write a missing value.
bool is_missing(std::string_view field);

/// Tells how a field writes a geometry, from its first characters alone.
GeometryNotation notation_of(std::string_view field);

}  // namespace hectare::io
