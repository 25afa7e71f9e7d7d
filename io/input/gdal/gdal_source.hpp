// Reads the formats that only GDAL knows.
//
// ogrinfo lists the layers, and ogr2ogr converts the chosen one into a temporary GeoPackage, which keeps its
// types and its reference system. A sheet of a workbook becomes CSV instead, because its coordinates, titles
// and totals have to be found as in any CSV file.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/input/source.hpp"

namespace hectare::io {

struct GdalFormat {
  std::string_view title;      ///< For messages, such as "FlatGeobuf".
  std::string_view extension;  ///< One by which GDAL knows it.
  std::string_view drivers;    ///< The only ones of GDAL's that may read it, as Gdal::run takes them.
  bool is_workbook = false;
};

/// From the first bytes of a file, or else its name. None for the formats that Hectare reads itself.
std::optional<GdalFormat> detect_gdal_format(const std::string& name, std::string_view head);
/// From the extension of a file's name alone, in any letter case.
std::optional<GdalFormat> gdal_format_named(const std::string& name);
/// For an extension in lower case, such as ".gdb".
std::optional<GdalFormat> gdal_format_with_extension(std::string_view extension);

/// For a file or a folder that GDAL can open where it is, together with the files beside it.
std::unique_ptr<FeatureSource> open_with_gdal(const std::filesystem::path& path, const GdalFormat& format,
                                              const ReadContext& context);
/// For a file that may have no name. If `member` is given, the file is a zip archive and that is its data
/// set.
std::unique_ptr<FeatureSource> open_with_gdal(const base::File& file, const GdalFormat& format,
                                              const ReadContext& context, const std::string& member = {});

}  // namespace hectare::io
