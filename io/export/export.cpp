// hectare::export_file: picks the format, and writes the text formats.
#include <sqlite3.h>

#include <cmath>

#include <hectare/io.hpp>

#include "base/os/floating_point.hpp"
#include "base/os/paths.hpp"
#include "base/text/utf8.hpp"
#include "io/export/export_format.hpp"
#include "io/export/gdal_writer.hpp"
#include "io/export/geopackage_catalog.hpp"
#include "io/export/geopackage_writer.hpp"
#include "io/export/output_file.hpp"
#include "io/export/replacement.hpp"
#include "io/export/row_source.hpp"
#include "io/output/row_writer.hpp"
#include "io/support/messages.hpp"
#include "io/support/unique_names.hpp"

namespace hectare::io {
namespace {

/// The column that is each feature's "id". A key that the user named is an attribute like any other.
std::optional<std::size_t> feature_id_column(const RowSource& rows) {
  if (rows.table() == nullptr) return {};
  const engine::TableSchema& schema = rows.table()->schema();
  return schema.id_column == schema.find_column("fid") ? schema.id_column : std::nullopt;
}

bool is_geojson(FormatWriter format) {
  return format == FormatWriter::geojson || format == FormatWriter::geojson_lines;
}

/// Counts the values that a table can hold but some formats cannot.
class LossyValues {
 public:
  void count(RowSource::Row row) {
    for (const ValueView& value : row) {
      if (value.type() == Type::real && std::isnan(value.real())) ++nans_;
      if (value.type() == Type::real && std::isinf(value.real())) ++infinite_;
      if (value.type() == Type::text && !base::is_utf8(value.text())) ++texts_;
    }
  }

  void describe(FormatWriter format, std::vector<std::string>& notes) const {
    const bool csv = format == FormatWriter::csv;
    const bool json = is_geojson(format);
    if (nans_ != 0) notes.push_back(plural(nans_, "NaN") + " written as " + (csv ? "the text nan" : "null"));
    if (infinite_ != 0 && (csv || json)) {
      notes.push_back(plural(infinite_, "infinite number") + " written as " +
                      (csv ? "the text inf" : "null"));
    }
    if (texts_ != 0) {
      notes.push_back(plural(texts_, "text") + " not in UTF-8 written " +
                      (json ? "with U+FFFD for each stray byte" : "unchanged, which readers may refuse"));
    }
  }

 private:
  std::uint64_t nans_ = 0;
  std::uint64_t infinite_ = 0;
  std::uint64_t texts_ = 0;
};

/// The names of the columns, made unique. That of the geometry is "WKT", by which GDAL and QGIS know it.
std::vector<std::string> csv_header(const std::vector<std::string>& wanted,
                                    std::optional<std::size_t> geometry, std::vector<std::string>& notes) {
  UniqueNames names;
  std::vector<std::string> header(wanted.size());
  if (geometry) header[*geometry] = names.claim("WKT");
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (i == geometry || !names.is_free(wanted[i])) continue;
    header[i] = wanted[i];
    names.reserve(wanted[i]);
  }
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (!header[i].empty()) continue;
    header[i] = names.claim(wanted[i]);
    notes.push_back("the column " + in_quotes(wanted[i]) + " is written as " + in_quotes(header[i]));
  }
  return header;
}

/// None unless the file is a GeoPackage that can be read.
std::vector<std::string> layers_of_old_geopackage(const std::filesystem::path& path,
                                                  ProgressMonitor& monitor) {
  try {
    // Only a connection that may write can undo what a killed writer left.
    return catalog_layers(
        Sqlite(base::absolute_path(path), SQLITE_OPEN_READWRITE, printable(path.native()), monitor));
  } catch (const Error& error) {
    if (error.code() != ErrorCode::io) throw;
    return {};
  }
}

/// One call of `export_file`.
class Exporter {
 public:
  Exporter(const Database& database, const std::filesystem::path& path, const ExportOptions& options)
      : path_(path),
        raw_(options.raw),
        if_exists_(options.if_exists),
        format_(choose_export_format(path, options.format)),
        rows_(database, options.table, options.query, options.on_progress),
        geometries_(is_geojson(format_.writer) ? Winding::right_hand_rule : Winding::as_stored) {}

  Summary run() {
    summary_.table = rows_.table_name();
    if (if_exists_ == IfExists::append && format_.writer != FormatWriter::geopackage)
      throw_misuse("--append adds a layer to a GeoPackage, so end the name in .gpkg or leave it out");
    std::string name = printable(path_.native());
    if (format_.writer == FormatWriter::gdal) {
      summary_.rows =
          write_with_gdal(rows_, path_, format_, if_exists_, geopackage_options(), summary_.notes);
    } else if (format_.writer == FormatWriter::geopackage) {
      write_to_geopackage(name);
    } else {
      OutputFile file(path_, rows_.database_path());
      name = file.name();
      if (format_.writer == FormatWriter::csv) {
        write_csv(file.output());
      } else {
        write_geojson(file.output());
      }
      file.finish(rows_.monitor());
    }
    geometries_.describe(summary_.notes);
    lossy_.describe(format_.writer, summary_.notes);
    summary_.text = "Exported " + plural(summary_.rows, "row") + " to " + name;
    return std::move(summary_);
  }

 private:
  GeoPackageOptions geopackage_options() {
    return {.layer = !summary_.table.empty() ? summary_.table : path_.stem().native(),
            .geometries = raw_ ? nullptr : &geometries_,
            .on_row = [this](RowSource::Row row) { lossy_.count(row); }};
  }

  void write_to_geopackage(const std::string& name) {
    const GeoPackageOptions options = geopackage_options();
    std::error_code ignored;
    if (if_exists_ == IfExists::append && path_ != "-" && std::filesystem::is_regular_file(path_, ignored)) {
      refuse_to_overwrite(path_, rows_.database_path());
      const WrittenLayer written = append_to_geopackage(rows_, path_, options);
      summary_.rows = written.rows;
      summary_.notes.push_back((written.replaced_layer ? "replaced the layer " : "added the layer ") +
                               in_quotes(options.layer));
      return;
    }
    OutputFile file(path_, rows_.database_path());
    if (file.temporary_path().empty()) throw_misuse("a GeoPackage can only be written to a regular file");
    if (if_exists_ == IfExists::fail) {
      refuse_to_lose_layers(path_, layers_of_old_geopackage(path_, rows_.monitor()),
                            "give --append to add or replace one layer, or --replace to replace the file");
    }
    summary_.rows = write_geopackage(rows_, file.temporary_path(), name, options).rows;
    file.finish(rows_.monitor(), [&](const std::filesystem::path& from, const std::filesystem::path& to) {
      if (if_exists_ != IfExists::append) return replace_sqlite_file(from, to, rows_.monitor());
      create_sqlite_file(from, to);
    });
  }

  /// Warns of a .csvt file beside the export. Such a file is often written by hand, so it is not ours to
  /// remove.
  void note_old_csv_types() {
    const std::filesystem::path types = std::filesystem::path(path_).replace_extension(".csvt");
    std::error_code ignored;
    if (path_ == "-" || !std::filesystem::exists(types, ignored)) return;
    summary_.notes.push_back("GDAL and QGIS will take the types of the columns from the older " +
                             printable(types.native()) + "; remove it if the columns have changed");
  }

  void note_unnamed_system(Srid srid) {
    summary_.notes.push_back("the file does not name its system; load it with --srid " +
                             std::to_string(srid));
  }

  void write_csv(base::Output& out) {
    const std::optional<std::size_t> geometry = rows_.find_geometry_column();
    const std::vector<OutputType> types = output_types_of(rows_.columns());
    std::uint64_t escaped_formulas = 0;
    const auto writer = csv_writer(out, csv_header(rows_.names(), geometry, summary_.notes),
                                   {.raw = raw_, .mark_reals = true, .escaped_formulas = &escaped_formulas});
    std::optional<Srid> srid;
    std::vector<ValueView> values;
    std::vector<Geometry> owners(types.size());
    std::vector<std::string> buffers(types.size());
    summary_.rows = rows_.each("Writing", RowSource::Order::by_id, [&](RowSource::Row row) {
      if (geometry && !srid && row[*geometry].type() == Type::geometry)
        srid = row[*geometry].geometry().srid();
      values.assign(row.begin(), row.end());
      for (std::size_t i = 0; i < row.size() && !raw_; ++i) {
        const bool zoned = types[i] == OutputType::timestamp && row[i].type() == Type::text;
        values[i] = zoned ? iso_datetime(row[i].text(), {.utc = true}, buffers[i])
                          : geometries_.prepare(row[i], owners[i]);
      }
      writer->write(values);
      lossy_.count(row);
      return true;
    });
    writer->finish();
    if (escaped_formulas != 0) {
      summary_.notes.push_back(plural(escaped_formulas, "text") +
                               " that a spreadsheet would run got a leading apostrophe; --raw leaves it out");
    }
    if (srid.value_or(0) != 0) note_unnamed_system(*srid);
    note_old_csv_types();
  }

  void write_geojson(base::Output& out) {
    const std::optional<std::size_t> geometry = rows_.find_geometry_column();
    const bool lines = format_.writer == FormatWriter::geojson_lines;
    const auto writer = geojson_writer(out, rows_.names(),
                                       {.lines = lines,
                                        .geometry_column = geometry,
                                        .id_column = feature_id_column(rows_),
                                        .types = output_types_of(rows_.columns()),
                                        .geometries = raw_ ? nullptr : &geometries_,
                                        .srid = geometry ? rows_.columns()[*geometry].srid : std::nullopt});
    std::optional<Srid> srid;
    summary_.rows = rows_.each("Writing", RowSource::Order::by_id, [&](RowSource::Row row) {
      if (geometry) note_srid(row[*geometry], srid);
      writer->write(row);
      lossy_.count(row);
      return true;
    });
    writer->finish();
    if (srid.value_or(4326) == 4326) return;
    if (lines || srid == 0U) return note_unnamed_system(*srid);
    summary_.notes.push_back(srid_label(*srid) +
                             " is named in a crs member, which RFC 7946 lacks; for a strict reader, "
                             "export a --query with ST_Transform(g, 4326)");
  }

  const std::filesystem::path& path_;
  bool raw_;
  IfExists if_exists_;
  const ExportFormat& format_;
  RowSource rows_;
  MapGeometries geometries_;
  LossyValues lossy_;
  Summary summary_;
};

}  // namespace
}  // namespace hectare::io

namespace hectare {

Summary export_file(const Database& database, const std::filesystem::path& file,
                    const ExportOptions& options) {
  const base::DefaultFloatingPoint arithmetic;
  return io::Exporter(database, file, options).run();
}

void ExportOptions::check_format(const std::filesystem::path& file) const {
  io::choose_export_format(file, format);
}

std::uint64_t write_rows(const Rows& rows, TextFormat format,
                         const std::function<void(std::string_view)>& write) {
  const base::DefaultFloatingPoint arithmetic;
  base::Output out(write);
  const std::vector<std::string> names = rows.column_names();
  io::MapGeometries geometries(io::Winding::right_hand_rule);
  std::unique_ptr<io::RowWriter> writer;
  if (format == TextFormat::json) {
    writer = io::json_writer(out, names);
  } else if (format == TextFormat::geojson) {
    writer = io::geojson_writer(out, names,
                                {.types = io::output_types_of(rows.columns()), .geometries = &geometries});
  } else {
    writer = io::csv_writer(out, names, {.header = format == TextFormat::csv});
  }
  std::uint64_t count = 0;
  for (const Row& row : rows) {
    writer->write(row.views());
    ++count;
  }
  writer->finish();
  out.flush();
  return count;
}

}  // namespace hectare
