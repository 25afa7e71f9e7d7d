#include "tools/export/export.hpp"

#include "tools/export/geopackage_writer.hpp"
#include "tools/export/new_file.hpp"
#include "tools/export/selection.hpp"
#include "tools/output/row_writer.hpp"
#include "tools/support/progress.hpp"
#include "tools/support/words.hpp"

namespace hectare::tools {
namespace {

std::string format_of(const ExportOptions& options) {
  if (!options.format.empty()) return options.format;
  const std::string extension = lower_case(options.out.extension().native());
  if (extension == ".csv" || options.out == "-") return "csv";
  if (extension == ".geojson" || extension == ".json") return "geojson";
  if (extension == ".gpkg") return "gpkg";
  for (const char* lines : {".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".ndjson"}) {
    if (extension == lines) return "geojsonl";
  }
  throw UsageError("end the name " + cited(options.out.native()) +
                   " in .csv, .geojson, .geojsonl or .gpkg, or give the --format");
}

GeoJsonOptions geojson_options(const Selection& rows, std::optional<std::size_t> geometry, bool lines) {
  GeoJsonOptions options{.lines = lines, .geometry_column = geometry};
  if (rows.table() == nullptr) return options;
  const engine::TableSchema& schema = rows.table()->schema();
  // A key that the user named is an attribute like any other.
  if (schema.id_column == schema.find_column("fid")) options.id_column = schema.id_column;
  for (const engine::ColumnSchema& column : schema.columns) options.booleans.push_back(is_boolean(column));
  return options;
}

/// Returns the number of rows, and adds to `remarks` what the format could not carry.
std::uint64_t write_text(Selection& rows, const std::string& format, bool raw, Output& out,
                         std::vector<std::string>& remarks) {
  const std::optional<std::size_t> geometry = rows.find_geometry_column();
  std::vector<std::string> names = rows.names();
  std::uint64_t guarded = 0;
  std::unique_ptr<RowWriter> writer;
  if (format == "csv") {
    if (geometry) names[*geometry] = "WKT";  // The name by which GDAL and QGIS know it.
    writer = csv_writer(out, names, {.raw = raw, .mark_reals = true, .guarded = &guarded});
  } else {
    writer = geojson_writer(out, names, geojson_options(rows, geometry, format == "geojsonl"));
  }
  std::optional<Srid> srid;
  const std::uint64_t count = rows.each("Writing", Selection::Order::by_id, [&](Selection::Row row) {
    if (geometry && format != "csv") note_srid(row[*geometry], srid);
    if (geometry && !srid && row[*geometry].type() == Type::geometry) srid = row[*geometry].geometry().srid();
    writer->write(row);
    return true;
  });
  writer->finish();
  if (guarded != 0) {
    remarks.push_back(counted(guarded, "text") +
                      " that a spreadsheet would run got a leading apostrophe; --raw leaves it out");
  }
  const Srid implied = format == "csv" ? 0 : 4326;
  if (srid && srid != implied && (format != "geojson" || srid == 0U)) {
    remarks.push_back("the file does not name its system; load it with --srid " + std::to_string(*srid));
  }
  return count;
}

}  // namespace

void run_export(const ExportOptions& options) {
  const std::string format = format_of(options);
  Selection rows(options.rows);
  NewFile file(options.out, options.rows.database);
  std::vector<std::string> remarks;
  std::uint64_t count = 0;
  if (format == "gpkg") {
    if (file.draft().empty()) throw UsageError("a GeoPackage can only be written to a regular file");
    const std::string layer =
        rows.table() != nullptr ? rows.table()->schema().name : options.out.stem().native();
    count = write_geopackage(rows, layer, file.draft(), file.name());
  } else {
    count = write_text(rows, format, options.raw, file.output(), remarks);
  }
  file.finish();
  report("Exported " + counted(count, "row") + " to " + file.name());
  for (const std::string& remark : remarks) report("  " + remark);
}

}  // namespace hectare::tools
