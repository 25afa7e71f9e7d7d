// Writes rows as a layer of a GeoPackage, with its R-tree index.
//
// A first pass over the rows learns what the layer must declare: its geometry type, its extent and the types
// of a query's columns. A second pass writes them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/export/row_source.hpp"
#include "io/output/portable_values.hpp"

namespace hectare::io {

struct GeoPackageOptions {
  std::string layer;
  /// Without it, geometries are written as stored.
  MapGeometries* geometries = nullptr;
  /// The file only carries the rows to ogr2ogr. It then has no index, the table's key is an attribute,
  /// integers are declared as small as they are, and a mix of a type and its multi type is all multi, as most
  /// formats need.
  bool for_conversion = false;
  /// Every geometry is WKT in a plain table, as a spreadsheet needs.
  bool as_wkt = false;
  /// A missing or empty geometry is written as a small one of the layer's type, within the layer's extent.
  bool with_placeholders = false;
  std::function<void(RowSource::Row)> on_row{};  ///< It sees each row that is written.
};

struct WrittenLayer {
  std::uint64_t rows = 0;
  std::optional<std::string> geometry_column = {};
  std::uint64_t geometries = 0;  ///< The rows whose geometry is neither missing nor empty.
  /// The count of last rows that hold only NULL and empty text.
  std::uint64_t trailing_blank_rows = 0;
  std::vector<bool> is_placeholder = {};  ///< For each row, if placeholders were asked for.
  bool replaced_layer = false;
};

/// `path` is an empty file, which messages call `name`. After an error it must be discarded.
WrittenLayer write_geopackage(RowSource& rows, const std::filesystem::path& path, const std::string& name,
                              const GeoPackageOptions& options);

/// Adds the layer to a GeoPackage where it lies, in place of any layer of its name. That is one transaction
/// of SQLite's, so other programs may have the file open, and an error or a kill leaves its layers as they
/// were.
WrittenLayer append_to_geopackage(RowSource& rows, const std::filesystem::path& path,
                                  const GeoPackageOptions& options);

}  // namespace hectare::io
