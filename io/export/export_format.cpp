#include "io/export/export_format.hpp"

#include <algorithm>

#include "io/support/gdal.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// A dBASE table has no type for a date with a time, and GDAL would drop the time.
constexpr std::string_view shapefile_options = "-lco ENCODING=UTF-8 -mapFieldType DateTime=String";

constexpr std::string_view shapefile_parts =
    "shp shx dbf prj cpg qpj qix sbn sbx fbn fbx ain aih ixs mxs idm";

constexpr ExportFormat export_formats[] = {
    {"csv", FormatWriter::csv},
    {"geojson", FormatWriter::geojson},
    {"json", FormatWriter::geojson},
    {"geojsonl", FormatWriter::geojson_lines},
    {"geojsons", FormatWriter::geojson_lines},
    {"geojsonseq", FormatWriter::geojson_lines},
    {"jsonl", FormatWriter::geojson_lines},
    {"ndjson", FormatWriter::geojson_lines},
    {"gpkg", FormatWriter::geopackage},
    {"shp", FormatWriter::gdal, "ESRI Shapefile", shapefile_options, shapefile_parts},
    {"shz", FormatWriter::gdal, "ESRI Shapefile", shapefile_options},
    {"zip", FormatWriter::gdal, "ESRI Shapefile", shapefile_options},
    {"fgb", FormatWriter::gdal, "FlatGeobuf"},
    {.name = "gdb", .writer = FormatWriter::gdal, .gdal_driver = "OpenFileGDB", .has_layers = true},
    {"kml", FormatWriter::gdal, "LIBKML"},
    {"kmz", FormatWriter::gdal, "LIBKML"},
    {"gpx", FormatWriter::gdal, "GPX", "-dsco GPX_USE_EXTENSIONS=YES -t_srs EPSG:4326"},
    {"gml", FormatWriter::gdal, "GML", {}, "gml xsd gfs"},
    {.name = "xlsx",
     .writer = FormatWriter::gdal,
     .gdal_driver = "XLSX",
     .is_workbook = true,
     .has_layers = true},
    {.name = "ods",
     .writer = FormatWriter::gdal,
     .gdal_driver = "ODS",
     .is_workbook = true,
     .has_layers = true},
    {"tab", FormatWriter::gdal, "MapInfo File", {}, "tab dat map id", RowBecomes::feature_per_part},
    {"mif", FormatWriter::gdal, "MapInfo File", {}, "mif mid", RowBecomes::feature_per_part},
    {"dxf", FormatWriter::gdal, "DXF", {}, {}, RowBecomes::feature_per_part},
    {.name = "sqlite",
     .writer = FormatWriter::gdal,
     .gdal_driver = "SQLite",
     .gdal_options = "-dsco SPATIALITE=YES -lco LAUNDER=NO",
     .is_sqlite = true,
     .has_layers = true},
    {.name = "mbtiles",
     .writer = FormatWriter::gdal,
     .gdal_driver = "MBTiles",
     .row_becomes = RowBecomes::feature_per_tile,
     .is_sqlite = true,
     .has_layers = true},
    {"gmt", FormatWriter::gdal, "OGR_GMT"},
    {"jml", FormatWriter::gdal, "JML"}};

const ExportFormat* find_export_format(const std::string& name) {
  if (name == "parquet" || name == "geoparquet") throw_misuse(parquet_advice);
  const auto* const found = std::ranges::find(export_formats, name, &ExportFormat::name);
  return found != std::end(export_formats) ? found : nullptr;
}

const ExportFormat& export_format_named(std::string_view name) {
  if (const ExportFormat* const format = find_export_format(lowercase(name))) return *format;
  std::string names;
  for (const ExportFormat& format : export_formats)
    names.append(names.empty() ? "" : "|").append(format.name);
  throw_misuse("--format: " + in_quotes(name) + " is not one of " + names);
}

}  // namespace

const ExportFormat& choose_export_format(const std::filesystem::path& file, const std::string& named) {
  if (!named.empty() || file == "-") return export_format_named(named.empty() ? "csv" : named);
  const std::string extension =
      lowercase((file.has_filename() ? file : file.parent_path()).extension().native());
  if (const ExportFormat* const format = find_export_format(extension.substr(extension.empty() ? 0 : 1)))
    return *format;
  throw_misuse("end the name " + in_quotes(file.native()) +
               " in .csv, .geojson, .geojsonl, .gpkg, .shp, .fgb, .kml or .xlsx, or give the --format");
}

}  // namespace hectare::io
