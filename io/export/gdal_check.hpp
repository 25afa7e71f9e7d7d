// Reads back what GDAL has written, since its drivers may leave out a row or a geometry and report success.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/export/export_format.hpp"
#include "io/export/geopackage_writer.hpp"
#include "io/support/gdal.hpp"

namespace hectare::io {

/// Compares the features and the geometries of the `layer` in `path` with the rows that GDAL was `given`.
/// Returns how they differ, if they do. If the format has split rows as it must, that is added to `notes`.
std::optional<std::string> compare_with_rows(const Gdal& gdal, const std::filesystem::path& path,
                                             const std::string& layer, const ExportFormat& format,
                                             const WrittenLayer& given, std::vector<std::string>& notes);

}  // namespace hectare::io
