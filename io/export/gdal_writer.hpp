// Writes the formats that only GDAL knows: the rows go into a temporary GeoPackage, and ogr2ogr converts
// that.
//
// The result may be several files, or a folder. It is made in a hidden folder beside its place, and moved
// there only once it has been read back and found to hold every row.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/export/export_format.hpp"
#include "io/export/geopackage_writer.hpp"

namespace hectare::io {

/// Returns the number of rows, and adds GDAL's warnings to `notes`. `if_exists` is not `append`.
std::uint64_t write_with_gdal(RowSource& rows, const std::filesystem::path& path, const ExportFormat& format,
                              IfExists if_exists, GeoPackageOptions options, std::vector<std::string>& notes);

}  // namespace hectare::io
