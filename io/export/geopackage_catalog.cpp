#include "io/export/geopackage_catalog.hpp"

#include "geom/reprojection/reprojection.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

constexpr const char* core_tables = R"(
PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
  organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
  description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL,
  identifier TEXT UNIQUE, description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
  srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
)";

// A GeoPackage that has only tiles may lack it.
constexpr const char* geometry_columns_table = R"(
CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
  column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
  srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
  PRIMARY KEY (table_name, column_name));
)";

constexpr const char* extensions_table = R"(
CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL,
  definition TEXT NOT NULL, scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name));
)";

/// The tables that describe a layer, in rows with its `table_name`. The last is GDAL's, and caches the count
/// of rows.
constexpr const char* tables_about_layers[] = {"gpkg_extensions",         "gpkg_data_columns",
                                               "gpkg_metadata_reference", "gpkg_geometry_columns",
                                               "gpkg_contents",           "gpkg_ogr_contents"};

/// The first value of a query with one parameter, as text; empty if there is no row.
std::string catalog_value(const Sqlite& file, const std::string& query, ValueView parameter) {
  Sqlite::Statement statement(file, query);
  return statement.bind(0, parameter).step() ? statement.text(0) : "";
}

}  // namespace

void prepare_catalog(const Sqlite& file, const std::string& name) {
  const bool is_empty = !Sqlite::Statement(file, "SELECT 1 FROM sqlite_master").step();
  if (is_empty) {
    file.run(core_tables);
    register_system(file, 4326);  // The standard wants it in every file.
  } else if (!file.has_table("gpkg_contents")) {
    throw_bad_input(name + " is an SQLite database but not a GeoPackage; give the export another name");
  }
  file.run(geometry_columns_table);
}

void prepare_extensions(const Sqlite& file) { file.run(extensions_table); }

std::vector<std::string> catalog_layers(const Sqlite& file) {
  std::vector<std::string> layers;
  if (!file.has_table("gpkg_contents")) return layers;
  // QGIS keeps its styles in a table of attributes.
  Sqlite::Statement list(
      file, "SELECT table_name FROM gpkg_contents WHERE table_name <> 'layer_styles' ORDER BY 1");
  while (list.step()) layers.push_back(list.text(0));
  return layers;
}

bool drop_layer(const Sqlite& file, const std::string& name, const std::string& layer) {
  const std::string about_layer = " WHERE table_name = ? COLLATE NOCASE";
  const std::string kind = catalog_value(
      file, "SELECT type FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type <> 'trigger'", layer);
  const std::string content =
      catalog_value(file, "SELECT lower(data_type) FROM gpkg_contents" + about_layer, layer);
  if (!kind.empty() && content != "features" && content != "attributes" && content != "aspatial") {
    throw Error(ErrorCode::table_exists,
                name + " has a table " + in_quotes(layer) +
                    " that is no layer of features or attributes; export a view with another name");
  }
  const std::string geometry =
      catalog_value(file, "SELECT column_name FROM gpkg_geometry_columns" + about_layer, layer);
  if (!geometry.empty()) file.run("DROP TABLE IF EXISTS " + sqlite_name("rtree_" + layer + "_" + geometry));
  if (!kind.empty()) file.run((kind == "view" ? "DROP VIEW " : "DROP TABLE ") + sqlite_name(layer));
  for (const char* table : tables_about_layers) {
    if (file.has_table(table))
      Sqlite::Statement(file, "DELETE FROM " + sqlite_name(table) + about_layer).bind(0, layer).step();
  }
  return !kind.empty();
}

std::int32_t register_system(const Sqlite& file, Srid srid) {
  Sqlite::Statement known(file,
                          "SELECT srs_id FROM gpkg_spatial_ref_sys WHERE upper(organization) = 'EPSG' "
                          "AND organization_coordsys_id = ?1 ORDER BY srs_id <> ?1");
  if (known.bind(0, srid).step()) return static_cast<std::int32_t>(known.value(0).integer());

  // The EPSG code is the usual number, but the file may have given that to another system.
  auto id = static_cast<std::int32_t>(srid);
  while (!catalog_value(file, "SELECT 1 FROM gpkg_spatial_ref_sys WHERE srs_id = ?", id).empty()) ++id;
  // An extension adds a column for WKT 2, which may not be NULL.
  const bool has_wkt2 = file.has_column("gpkg_spatial_ref_sys", "definition_12_063");
  const std::string definition = geom::system_wkt(srid);
  Sqlite::Statement(file, std::string("INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, "
                                      "organization_coordsys_id, definition") +
                              (has_wkt2 ? ", definition_12_063" : "") + ") VALUES (?, ?, 'EPSG', ?, ?" +
                              (has_wkt2 ? ", 'undefined')" : ")"))
      .bind(0, geom::srs_name(srid))
      .bind(1, id)
      .bind(2, srid)
      .bind(3, definition)
      .step();
  return id;
}

}  // namespace hectare::io
