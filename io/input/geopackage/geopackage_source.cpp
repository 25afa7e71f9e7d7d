// Reads a layer of a GeoPackage. The source steps through SQLite's rows and packs their values into chunks
// (packed.hpp), and the parsers decode the geometries.
#include <algorithm>
#include <cmath>
#include <deque>

#include "base/os/file_status.hpp"
#include "base/os/mapping.hpp"
#include "base/os/paths.hpp"
#include "base/text/ascii.hpp"
#include "io/input/packed.hpp"
#include "io/input/source.hpp"
#include "io/support/geopackage.hpp"
#include "io/support/long_json.hpp"
#include "io/support/messages.hpp"
#include "io/support/sqlite.hpp"
#include "io/support/sqlite_library.hpp"

namespace hectare::io {
namespace {

/// The WKB after the header: "GP", a version, flags, the system's id, and an envelope that the flags size.
std::string_view wkb_of(ValueView value) {
  constexpr std::size_t envelope_bytes[] = {0, 32, 48, 48, 64};
  const std::string_view blob = value.type() == Type::blob ? value.blob() : std::string_view();
  // Bits 1 to 3 of the flags say which dimensions the envelope has.
  const unsigned envelope = blob.size() >= 8 ? (static_cast<unsigned char>(blob[3]) >> 1) & 7 : 0;
  if (!blob.starts_with("GP") || envelope > 4 || blob.size() < 8 + envelope_bytes[envelope]) {
    throw_bad_input("the geometry is not in GeoPackage's format");
  }
  return blob.substr(8 + envelope_bytes[envelope]);
}

/// How a column's values are to be taken, where SQLite's storage class does not say.
Kinds geopackage_kinds(const std::string& type, const std::string& mime_type) {
  const auto has = [name = lowercase(type)](std::string_view word) {
    return name.find(word) != std::string::npos;
  };
  if (mime_type == "application/json") return kind::json;
  if (mime_type == wkt_mime_type) return kind::geometry;
  for (const char* word : {"geom", "point", "linestring", "polygon", "curve", "surface"}) {
    if (has(word)) return kind::geometry;
  }
  if (has("bool")) return kind::boolean;
  if (has("date") || has("timestamp")) return kind::date;
  if (has("time")) return kind::time;
  if (has("int")) return kind::integer;
  if (has("real") || has("floa") || has("doub")) return kind::real;
  if (has("json")) return kind::json;
  if (has("text") || has("char")) return kind::text;
  return has("blob") ? kind::blob : 0;
}

class GeoPackageParser final : public FeatureParser {
 public:
  GeoPackageParser(const std::vector<Field>& fields, const geom::ReadOptions& options)
      : fields_(fields), options_(options) {}

  std::size_t start(Chunk& chunk) override {
    rest_ = chunk.bytes;
    number_ = chunk.first - 1;
    return 0;
  }

  bool next(Feature& feature) override {
    if (rest_.empty()) return false;
    ++number_;
    const ValueView shape = unpack_value(rest_);
    feature.cells.clear();
    other_geometries_.clear();
    for (const Field& field : fields_) {
      Cell& cell = feature.cells.emplace_back(Cell::of(unpack_value(rest_)));
      if (field.declared == kind::boolean && (cell.value == ValueView(0) || cell.value == ValueView(1))) {
        cell.kind = kind::boolean;
      } else if (field.declared == kind::json && cell.kind == kind::text && is_json(cell.value.text())) {
        cell.kind = kind::json;
      } else if (field.declared == kind::geometry && (cell.kind & (kind::text | kind::blob)) != 0) {
        read_further_geometry(cell, feature.notes);
      } else if (cell.kind == kind::real && !std::isfinite(cell.value.real())) {
        cell = {};
        feature.not_finite = true;
      }
    }
    feature.geometry.reset();
    geometry_.clear();
    if (!shape.is_null())
      feature.geometry = geom::read_wkb(wkb_of(shape), options_, geometry_, feature.notes);
    return true;
  }

  std::string place() override { return "feature " + std::to_string(number_); }

 private:
  /// A value that is no geometry stays what it is, and so decides its column's type.
  void read_further_geometry(Cell& cell, geom::ReadNotes& notes) {
    const std::optional<Srid> named = notes.srid;
    std::string& bytes = other_geometries_.emplace_back();
    try {
      if (cell.kind == kind::blob) {
        cell = {kind::geometry, geom::read_wkb(wkb_of(cell.value), options_, bytes, notes),
                cell.value.blob()};
      } else if (const std::string_view text = cell.value.text(); text.starts_with("SRID=")) {
        cell = {kind::geometry, geom::read_wkt(text, {.lenient = true}, bytes, notes), text, trait::own_srid};
      } else {
        cell = {kind::geometry, geom::read_wkt(text, options_, bytes, notes), text};
      }
    } catch (const Error&) {
      other_geometries_.pop_back();
    }
    notes.srid = named;
  }

  const std::vector<Field>& fields_;
  geom::ReadOptions options_;
  std::string_view rest_;
  std::uint64_t number_ = 0;
  std::string geometry_;
  std::deque<std::string> other_geometries_;
};

/// Where the header says whether the database has a write-ahead log: 2 if so, else 1.
constexpr std::size_t journal_bytes_at = 18;

/// Whether SQLite can open the file by its name without creating a log beside it.
bool opens_by_name(const base::File& file) {
  const auto named = base::FileIdentity::at(file.path().c_str());
  if (!named || *named != base::FileIdentity::of(file)) return false;
  return read_head(file, journal_bytes_at + 1).ends_with('\1') || base::path_exists(file.path() + "-wal");
}

class GeoPackageSource final : public FeatureSource {
 public:
  GeoPackageSource(const base::File& file, ProgressMonitor& monitor) {
    name = file.path();
    if (opens_by_name(file)) {
      database_.emplace(base::absolute_path(name), SQLITE_OPEN_READONLY, name, monitor);
    } else {
      open_mapped(file, monitor);
    }
    if (database_->has_table("gpkg_geometry_columns"))
      list_layers("SELECT table_name FROM gpkg_geometry_columns ORDER BY 1");
    feature_layers_ = layers_.size();
    if (database_->has_table("gpkg_contents")) {
      // QGIS keeps its styles in a table of attributes.
      list_layers(
          "SELECT table_name FROM gpkg_contents WHERE lower(data_type) IN ('attributes', 'aspatial') "
          "AND table_name <> 'layer_styles' ORDER BY 1");
    } else if (layers_.empty()) {
      throw_bad_input(name + " is an SQLite database but not a GeoPackage");
    }
  }

  [[nodiscard]] const std::vector<std::string>& layers() const { return layers_; }

  /// Plain tables need choosing only if there is no one layer of features.
  void open_layer(const std::string& wanted, std::string_view left_out) {
    const std::size_t chosen =
        wanted.empty() && feature_layers_ == 1 ? 0 : choose_layer(name, layers_, wanted);
    if (wanted.empty() && layers_.size() > 1) {
      notes.push_back("left out the tables " + quoted_list({layers_.begin() + 1, layers_.end()}) +
                      "; load each with --layer");
    }
    has_geometry = chosen < feature_layers_;
    if (!has_geometry) notes.emplace_back("found no geometry: the layer is a table of attributes");
    describe(layers_[chosen], has_geometry ? describe_geometry(layers_[chosen]) : "", left_out);
  }

  bool read(Chunk& chunk) override {
    chunk.bytes.clear();
    chunk.first = read_ + 1;
    while (chunk.bytes.size() < chunk_bytes && !ended_) {
      ended_ = !rows_->step();
      if (ended_) break;
      ++read_;
      for (int i = 0; i <= std::ssize(fields); ++i) pack_value(chunk.bytes, rows_->value(i));
    }
    return !chunk.bytes.empty();
  }

  void rewind() override {
    rows_->reset();
    read_ = 0;
    ended_ = false;
  }

  std::optional<double> progress() const override {
    return static_cast<double>(read_) / std::max(static_cast<double>(count_), 1.0);
  }

  std::unique_ptr<FeatureParser> parser(const std::vector<Field>& /*known*/,
                                        const geom::ReadOptions& options) const override {
    return std::make_unique<GeoPackageParser>(fields, options);
  }

 private:
  /// Has SQLite read the file as a database in memory, which needs no name and no log.
  void open_mapped(const base::File& file, ProgressMonitor& monitor) {
    const std::size_t size = regular_file_size(file).value_or(0);
    constexpr std::size_t header_bytes = 100;
    if (size < header_bytes) throw_bad_input(name + " is cut short");
    auto map = base::Mapping::copy_on_write(file, size);
    if (!map) throw base::system_error(map.error(), "read", name);
    map_ = std::move(*map);
    auto* const bytes = reinterpret_cast<unsigned char*>(map_->data());
    // Our private view says that there is no log, for writers and for readers.
    bytes[journal_bytes_at] = 1;
    bytes[journal_bytes_at + 1] = 1;
    database_.emplace(":memory:", SQLITE_OPEN_READWRITE, name, monitor);
    const auto length = static_cast<sqlite3_int64>(size);
    database_->check(sqlite().sqlite3_deserialize(database_->handle(), "main", bytes, length, length,
                                                  SQLITE_DESERIALIZE_READONLY));
  }

  void list_layers(const std::string& query) {
    for (Sqlite::Statement list(*database_, query); list.step();) layers_.push_back(list.text(0));
  }

  /// Sets the reference system, and returns the name of the layer's geometry column.
  std::string describe_geometry(const std::string& layer) {
    // An extension adds a column for WKT 2, and `definition` may then be "undefined".
    const bool has_wkt2 = database_->has_column("gpkg_spatial_ref_sys", "definition_12_063");
    Sqlite::Statement about(
        *database_,
        std::string("SELECT column_name, srs_id, organization, organization_coordsys_id, definition, ") +
            (has_wkt2 ? "definition_12_063" : "NULL") +
            " FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?");
    if (!about.bind(0, layer).step()) throw_bad_input(name + ": the list of layers is damaged");
    if (about.text(1) != "0" && about.text(1) != "-1") {  // The standard's two undefined systems.
      crs = SourceCrs::defined_by(about.text(2) + ":" + about.text(3));
      for (const int wkt : {4, 5}) {
        if (crs.stated == 0U && about.text(wkt).find('[') != std::string::npos)
          crs = SourceCrs::defined_by(about.text(wkt));
      }
    }
    return about.text(0);
  }

  /// Lists the fields, and prepares the query that reads the geometry and then each of them.
  void describe(const std::string& layer, const std::string& geometry, std::string_view left_out) {
    std::string select = "SELECT " + (has_geometry ? sqlite_name(geometry) : "NULL");
    std::string order;
    const std::string mime_type =
        database_->has_table("gpkg_data_columns")
            ? "(SELECT mime_type FROM gpkg_data_columns d WHERE d.table_name = ?1 AND d.column_name = c.name)"
            : "NULL";
    // Unlike table_info, table_xinfo lists generated columns. A `hidden` of 1 marks the internals of a
    // virtual table.
    Sqlite::Statement columns(*database_, "SELECT c.name, c.type, c.pk, " + mime_type +
                                              " FROM pragma_table_xinfo(?1) c WHERE c.hidden <> 1");
    for (columns.bind(0, layer); columns.step();) {
      const std::string column = columns.text(0);
      if (has_geometry && base::equals_ignoring_case(column, geometry)) continue;
      const bool key = columns.text(2) == "1";
      if (key) order = " ORDER BY " + sqlite_name(column);
      if (!left_out.empty() && column == left_out) continue;
      const std::string type = lowercase(columns.text(1));
      const Kinds declared = geopackage_kinds(type, columns.text(3));
      fields.push_back({.name = column,
                        .declared = declared,
                        .holds_ids = key,
                        .declared_traits = declared == kind::date && type != "date" ? trait::with_time : 0});
      select += ", " + sqlite_name(column);
    }
    rows_.emplace(*database_, select + " FROM " + sqlite_name(layer) + order);
    Sqlite::Statement count(*database_, "SELECT count(*) FROM " + sqlite_name(layer));
    if (count.step()) count_ = count.value(0).integer();
  }

  std::optional<base::Mapping> map_;
  std::optional<Sqlite> database_;
  std::optional<Sqlite::Statement> rows_;
  std::vector<std::string> layers_;
  std::size_t feature_layers_ = 0;  ///< They come first.
  std::int64_t count_ = 0;
  std::uint64_t read_ = 0;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<FeatureSource> open_geopackage(const base::File& file, const ReadContext& context,
                                               std::string_view left_out) {
  auto source = std::make_unique<GeoPackageSource>(file, context.monitor);
  source->open_layer(context.options.layer, left_out);
  return source;
}

std::vector<std::string> geopackage_layers(const base::File& file, const ReadContext& context) {
  return GeoPackageSource(file, context.monitor).layers();
}

}  // namespace hectare::io
