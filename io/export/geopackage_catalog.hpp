// The tables in which a GeoPackage lists its layers and its reference systems.
//
// The file may be another program's, with further tables and columns, or with its own numbers for systems.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <hectare/geometry.hpp>

#include "io/support/sqlite.hpp"

namespace hectare::io {

/// Makes an empty database a GeoPackage 1.2, or adds to a GeoPackage the tables that a layer of features
/// needs. Throws `bad_input` for any other database, which the message calls `name`.
void prepare_catalog(const Sqlite& file, const std::string& name);

/// Adds the table that lists the extensions in use, unless it is there.
void prepare_extensions(const Sqlite& file);

/// Of every kind, tiles included. None if the database is no GeoPackage.
std::vector<std::string> catalog_layers(const Sqlite& file);

/// Removes any layer of features or attributes that has this name in any letter case, with its index and its
/// entries in the catalog. Returns whether there was one. Throws `table_exists` if something else has the
/// name.
bool drop_layer(const Sqlite& file, const std::string& name, const std::string& layer);

/// Returns the file's number for this EPSG system, which is added if need be.
std::int32_t register_system(const Sqlite& file, Srid srid);

}  // namespace hectare::io
