#include "io/export/geopackage_writer.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <set>

#include <hectare/operations.hpp>

#include "base/os/paths.hpp"
#include "geom/formats/formats.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/box.hpp"
#include "io/export/geopackage_catalog.hpp"
#include "io/export/geopackage_index.hpp"
#include "io/input/packed.hpp"
#include "io/input/text/cell.hpp"
#include "io/support/geopackage.hpp"
#include "io/support/long_json.hpp"
#include "io/support/messages.hpp"
#include "io/support/sqlite.hpp"
#include "io/support/unique_names.hpp"

namespace hectare::io {
namespace {

// The tables of the schema extension, in which a text column is marked as JSON or as WKT.
constexpr const char* schema_extension = R"(
CREATE TABLE IF NOT EXISTS gpkg_data_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT,
  description TEXT, mime_type TEXT, constraint_name TEXT, CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name),
  CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL,
  value TEXT, min NUMERIC, min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
  CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value));
INSERT INTO gpkg_extensions SELECT column1, NULL, 'gpkg_schema', 'http://www.geopackage.org/spec120/#extension_schema',
  'read-write' FROM (VALUES ('gpkg_data_columns'), ('gpkg_data_column_constraints'))
  WHERE NOT EXISTS (SELECT 1 FROM gpkg_extensions WHERE table_name = column1 AND extension_name = 'gpkg_schema');
)";

struct LayerColumn {
  std::string name{};
  Kinds kinds = 0;
  OutputType output_type = OutputType::plain;
  bool fits_32_bits = true;
};

/// What a GeoPackage must declare before its first row.
struct LayerSchema {
  std::vector<LayerColumn> columns;
  std::optional<std::size_t> geometry;
  std::optional<std::size_t> id;
  std::string key;  ///< The name of the primary key, which is added unless `id` is one.
  std::optional<Srid> srid;
  std::string type_name = "GEOMETRY";
  /// Single geometries are written as their multi type, so that the layer has one type.
  bool to_multi = false;
  Box extent = geom::empty_box;
};

Kinds kinds_of_type(Type type) {
  if (type == Type::integer) return kind::integer;
  if (type == Type::geometry) return kind::geometry;
  if (type == Type::real) return kind::real;
  return type == Type::blob ? kind::blob : kind::text;
}

/// Takes in one value of a column. The column loses its OutputType if the value does not fit that, as one
/// stored through the C++ API may not.
void observe_value(ValueView value, LayerColumn& column) {
  if (value.is_null()) return;
  column.kinds |= value.type() == Type::geometry ? kind::geometry : Cell::of(value).kind;
  if (value.type() == Type::integer)
    column.fits_32_bits &= value.integer() == static_cast<std::int32_t>(value.integer());
  const bool fits =
      column.output_type == OutputType::boolean
          ? value == ValueView(0) || value == ValueView(1)
          : value.type() == Type::text && (column.output_type != OutputType::json || is_json(value.text()));
  if (!fits) column.output_type = OutputType::plain;
}

/// `stored` and `written` are the types of the geometries before and after the cut at the antimeridian.
void choose_layer_type(const std::set<GeometryType>& stored, const std::set<GeometryType>& written,
                       const ColumnInfo& column, bool for_conversion, LayerSchema& schema) {
  // A set holds a single type before its multi type, as WKB numbers them.
  const bool single_and_multi = written.size() == 2 && !geom::has_members(*written.begin()) &&
                                geom::multi_of(*written.begin()) == *written.rbegin();
  schema.to_multi = single_and_multi && (stored.size() == 1 || for_conversion);
  if (written.size() == 1 || schema.to_multi) schema.type_name = geom::type_name(*written.rbegin());
  // A layer without geometries takes the type that its column declares.
  for (int code = 1; written.empty() && code <= static_cast<int>(GeometryType::collection); ++code) {
    const std::string_view name = geom::type_name(static_cast<GeometryType>(code));
    if (base::equals_ignoring_case(name, column.declared_type)) schema.type_name = name;
  }
}

LayerSchema layer_schema_of(RowSource& rows, const GeoPackageOptions& options) {
  LayerSchema schema;
  const std::optional<std::size_t> geometry = rows.find_geometry_column();
  if (!options.as_wkt) schema.geometry = geometry;
  const std::vector<ColumnInfo>& declared = rows.columns();
  UniqueNames names;
  for (const ColumnInfo& column : declared) {
    const bool is_wkt = options.as_wkt && schema.columns.size() == geometry;
    schema.columns.push_back(
        {.name = names.claim(is_wkt ? "WKT" : column.name), .output_type = output_type_of(column)});
  }
  if (rows.table() != nullptr && !options.for_conversion) schema.id = rows.table()->schema().id_column;
  schema.key = schema.id ? schema.columns[*schema.id].name
                         : names.claim(options.for_conversion ? "hectare_row" : "fid");
  std::set<GeometryType> stored;
  std::set<GeometryType> written;
  MapGeometries uncounted(Winding::as_stored);
  rows.each("Reading", RowSource::Order::any, [&](RowSource::Row row) {
    for (std::size_t i = 0; i < row.size(); ++i) observe_value(row[i], schema.columns[i]);
    if (!schema.geometry) return true;
    const ValueView value = row[*schema.geometry];
    note_srid(value, schema.srid);
    Geometry owner;
    const ValueView shape = options.geometries != nullptr ? uncounted.prepare(value, owner) : value;
    if (shape.is_null() || (options.with_placeholders && shape.geometry().empty())) return true;
    stored.insert(value.geometry().type());
    written.insert(shape.geometry().type());
    schema.extent = geom::box_union(schema.extent, geom::vertex_box(shape.geometry()));
    return true;
  });
  // Static types fill in for the columns that held only NULL, and a table's real column may hold only
  // integers.
  for (std::size_t i = 0; i < declared.size(); ++i) {
    if (schema.columns[i].kinds == 0 || rows.table() != nullptr)
      schema.columns[i].kinds |= kinds_of_type(declared[i].type);
  }
  if (schema.geometry) {
    if (!schema.srid) schema.srid = declared[*schema.geometry].srid;
    choose_layer_type(stored, written, declared[*schema.geometry], options.for_conversion, schema);
  }
  return schema;
}

std::string_view sqlite_type(const LayerColumn& column, bool for_conversion) {
  if (column.output_type == OutputType::boolean) return "BOOLEAN";
  if (column.output_type == OutputType::date) return "DATE";
  if (column.output_type == OutputType::datetime || column.output_type == OutputType::timestamp)
    return "DATETIME";
  const Type type = type_for(column.kinds);
  if (type == Type::integer) return for_conversion && column.fits_32_bits ? "MEDIUMINT" : "INTEGER";
  if (type == Type::real) return "REAL";
  return type == Type::blob ? "BLOB" : "TEXT";
}

void create_layer_table(const Sqlite& file, const LayerSchema& schema, const GeoPackageOptions& options) {
  std::string columns;
  for (std::size_t i = 0; i < schema.columns.size(); ++i) {
    columns += (i != 0 ? ", " : "") + sqlite_name(schema.columns[i].name) + " ";
    if (i == schema.geometry) {
      columns += schema.type_name;
    } else if (i == schema.id) {
      columns += "INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL";
    } else {
      columns += sqlite_type(schema.columns[i], options.for_conversion);
    }
  }
  if (!schema.id) columns += ", " + sqlite_name(schema.key) + " INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL";
  file.run("CREATE TABLE " + sqlite_name(options.layer) + " (" + columns + ")");
}

void register_mime_types(const Sqlite& file, const std::string& layer, const LayerSchema& schema) {
  bool created = false;
  for (std::size_t i = 0; i < schema.columns.size(); ++i) {
    const LayerColumn& column = schema.columns[i];
    const bool json = column.output_type == OutputType::json;
    if (i == schema.geometry || (!json && column.kinds != kind::geometry)) continue;
    if (!created) {
      prepare_extensions(file);
      file.run(schema_extension);
    }
    created = true;
    Sqlite::Statement(file,
                      "INSERT INTO gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, ?)")
        .bind(0, layer)
        .bind(1, column.name)
        .bind(2, json ? "application/json" : wkt_mime_type)
        .step();
  }
}

/// Returns the file's number for the layer's reference system.
std::int32_t register_layer(const Sqlite& file, const std::string& layer, const LayerSchema& schema) {
  constexpr std::int32_t undefined_system = -1;
  const Srid srid = schema.srid.value_or(0);
  const std::int32_t srs_id =
      srid != 0 && geom::find_srs(srid) != nullptr ? register_system(file, srid) : undefined_system;
  Sqlite::Statement contents(
      file,
      "INSERT INTO gpkg_contents (table_name, identifier, data_type, srs_id, min_x, min_y, "
      "max_x, max_y) VALUES (?1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)");
  contents.bind(0, layer).bind(1, schema.geometry ? "features" : "attributes").bind(2, srs_id);
  if (const Box& box = schema.extent; !geom::is_empty(box)) {
    contents.bind(3, box.min_x).bind(4, box.min_y).bind(5, box.max_x).bind(6, box.max_y);
  }
  contents.step();
  if (!schema.geometry) return srs_id;
  Sqlite::Statement(file, "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)")
      .bind(0, layer)
      .bind(1, schema.columns[*schema.geometry].name)
      .bind(2, schema.type_name)
      .bind(3, srs_id)
      .step();
  return srs_id;
}

/// The WKB after GeoPackage's header: "GP", a version, flags, the system's id, and perhaps an envelope.
Blob geometry_blob(GeometryView geometry, std::int32_t srs_id, std::string& out) {
  constexpr char little_endian = 1;
  constexpr char with_envelope = 2;
  constexpr char empty = 16;
  char flags = with_envelope;
  if (geometry.type() == GeometryType::point) flags = 0;
  if (geometry.empty()) flags = empty;
  out = {'G', 'P', 0, static_cast<char>(flags | little_endian)};
  pack(out, srs_id);
  if (flags == with_envelope) {
    const Box box = geom::vertex_box(geometry);
    for (const double bound : {box.min_x, box.max_x, box.min_y, box.max_y}) pack(out, bound);
  }
  out += geometry.wkb();
  return {out};
}

/// The value of any column but the layer's geometry. It may view `buffer`.
ValueView attribute_value(ValueView value, const LayerColumn& column, std::optional<Srid> layer_srid,
                          std::string& buffer) {
  if (value.type() == Type::geometry) {
    const Srid srid = value.geometry().srid();
    buffer = srid != layer_srid.value_or(0) && srid != 0 ? "SRID=" + std::to_string(srid) + ";" : "";
    buffer += value.geometry().wkt();
    return buffer;
  }
  const bool has_time =
      column.output_type == OutputType::datetime || column.output_type == OutputType::timestamp;
  return has_time && !value.is_null()
             ? iso_datetime(value.text(), {.utc = true, .milliseconds = true}, buffer)
             : value;
}

/// A geometry of the layer's type, all of whose vertices are at one corner of the layer's extent.
Geometry placeholder_for(const LayerSchema& schema) {
  const Point corner =
      geom::is_empty(schema.extent) ? Point{0, 0} : Point{schema.extent.min_x, schema.extent.min_y};
  const std::string vertex = format_real(corner.x) + " " + format_real(corner.y);
  const std::string line = "(" + vertex + "," + vertex + "," + vertex + "," + vertex + ")";
  const std::string& type = schema.type_name;
  if (type == "GEOMETRYCOLLECTION") return Geometry::from_wkt(type + "(POINT(" + vertex + "))");
  std::string wkt = "POINT(" + vertex + ")";
  if (type.ends_with("LINESTRING")) wkt = "LINESTRING" + line;
  if (type.ends_with("POLYGON")) wkt = "POLYGON(" + line + ")";
  const Geometry single = Geometry::from_wkt(wkt);
  return type.starts_with("MULTI") ? to_multi(single) : single;
}

bool is_blank_cell(ValueView value) {
  if (value.type() == Type::text) return value.text().empty();
  return value.is_null() || (value.type() == Type::blob && value.blob().empty());
}

/// The transaction is the caller's.
WrittenLayer write_layer(RowSource& rows, const Sqlite& file, const LayerSchema& schema,
                         const GeoPackageOptions& options) {
  create_layer_table(file, schema, options);
  const std::int32_t srs_id = register_layer(file, options.layer, schema);
  register_mime_types(file, options.layer, schema);
  std::optional<LayerIndex> index;
  if (schema.geometry && !options.for_conversion)
    index.emplace(file, options.layer, schema.columns[*schema.geometry].name, schema.key);
  std::string marks = "?";
  for (std::size_t i = 1; i < schema.columns.size(); ++i) marks += ", ?";
  Sqlite::Statement insert(file, "INSERT INTO " + sqlite_name(options.layer) + " VALUES (" + marks +
                                     (schema.id ? ")" : ", NULL)"));
  std::vector<std::string> buffers(schema.columns.size());
  const Geometry placeholder = options.with_placeholders ? placeholder_for(schema) : Geometry();
  WrittenLayer written;
  if (schema.geometry) written.geometry_column = schema.columns[*schema.geometry].name;

  // Indexes and counts the layer's geometry of one row, and returns what is stored for it.
  const auto layer_geometry = [&](ValueView value, std::int64_t id, std::string& buffer) -> ValueView {
    const bool is_missing = value.is_null() || value.geometry().empty();
    if (options.with_placeholders) written.is_placeholder.push_back(is_missing);
    if (options.with_placeholders && is_missing) return geometry_blob(placeholder, srs_id, buffer);
    if (value.is_null()) return value;
    if (!is_missing) ++written.geometries;
    if (index && !is_missing) index->add(id, geom::vertex_box(value.geometry()));
    if (schema.to_multi) return geometry_blob(to_multi(value.geometry()), srs_id, buffer);
    return geometry_blob(value.geometry(), srs_id, buffer);
  };
  rows.each("Writing", RowSource::Order::by_id, [&](RowSource::Row row) {
    ++written.rows;
    const std::int64_t id = schema.id ? row[*schema.id].integer() : static_cast<std::int64_t>(written.rows);
    bool is_blank = true;
    for (std::size_t i = 0; i < row.size(); ++i) {
      Geometry owner;
      ValueView value = options.geometries != nullptr ? options.geometries->prepare(row[i], owner) : row[i];
      value = i == schema.geometry ? layer_geometry(value, id, buffers[i])
                                   : attribute_value(value, schema.columns[i], schema.srid, buffers[i]);
      is_blank = is_blank && is_blank_cell(value);
      // GDAL's OpenDocument driver writes such text as a formula.
      if (options.as_wkt && value.type() == Type::text && value.text().starts_with("of:=")) {
        buffers[i] = "'" + std::string(value.text());
        value = buffers[i];
      }
      insert.bind(static_cast<int>(i), value);
    }
    insert.step();
    written.trailing_blank_rows = is_blank ? written.trailing_blank_rows + 1 : 0;
    if (options.on_row) options.on_row(row);
    return true;
  });
  if (index) index->finish();
  return written;
}

}  // namespace

WrittenLayer write_geopackage(RowSource& rows, const std::filesystem::path& path, const std::string& name,
                              const GeoPackageOptions& options) {
  const LayerSchema schema = layer_schema_of(rows, options);
  const Sqlite file(path, SQLITE_OPEN_READWRITE, name, rows.monitor());
  // The file is discarded unless it is finished, so it needs no journal.
  file.run("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -131072; BEGIN");
  prepare_catalog(file, name);
  WrittenLayer written = write_layer(rows, file, schema, options);
  file.run("COMMIT");
  return written;
}

WrittenLayer append_to_geopackage(RowSource& rows, const std::filesystem::path& path,
                                  const GeoPackageOptions& options) {
  const LayerSchema schema = layer_schema_of(rows, options);
  const std::string name = printable(path.native());
  // After an error, closing the connection rolls back.
  const Sqlite file(base::absolute_path(path), SQLITE_OPEN_READWRITE, name, rows.monitor());
  file.run("PRAGMA cache_size = -131072; BEGIN IMMEDIATE");
  prepare_catalog(file, name);
  const bool replaced_layer = drop_layer(file, name, options.layer);
  WrittenLayer written = write_layer(rows, file, schema, options);
  written.replaced_layer = replaced_layer;
  rows.monitor().check_now();
  file.run("COMMIT");
  return written;
}

}  // namespace hectare::io
