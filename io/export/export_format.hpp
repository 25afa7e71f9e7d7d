// The formats that `export` writes, by name and by extension.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace hectare::io {

enum class FormatWriter : std::uint8_t { csv, geojson, geojson_lines, geopackage, gdal };

/// What GDAL makes of one row in a format.
enum class RowBecomes : std::uint8_t {
  one_feature,
  feature_per_part,  ///< The format lacks some of the types that have parts.
  feature_per_tile,
};

struct ExportFormat {
  std::string_view name;  ///< For --format. It is also the usual extension.
  FormatWriter writer;
  std::string_view gdal_driver{};
  std::string_view gdal_options{};  ///< Arguments for ogr2ogr, with spaces between them.
  /// Of the files that may belong to one data set, indexes included, with spaces between them.
  std::string_view extensions_of_parts{};
  RowBecomes row_becomes = RowBecomes::one_feature;
  bool is_workbook = false;
  bool is_sqlite = false;
  bool has_layers = false;  ///< One file is a container of any number.

  /// Those that GDAL needs to write and read it, as Gdal::run takes them.
  [[nodiscard]] std::string_view gdal_drivers() const {
    return gdal_driver == "MBTiles" ? "MBTiles,MVT,SQLite" : gdal_driver;
  }
};

/// The one that is `named`, or else that of the file's extension. Throws `misuse` if there is none.
const ExportFormat& choose_export_format(const std::filesystem::path& file, const std::string& named);

}  // namespace hectare::io
