// A table that has a geometry column, as the routes see it within one snapshot.
//
// Clients work in map coordinates. Those are longitude and latitude in WGS 84, except for a table whose SRID
// is 0 or unknown: it has no place on the Earth, so its map coordinates are its own.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/database.hpp>

namespace hectare::tools::serve {

/// Whether the SRID is that of a known reference system.
bool is_on_earth(Srid srid);
/// None if a vertex has no place in WGS 84.
std::optional<Geometry> in_map_coordinates(GeometryView geometry);

bool is_boolean(const ColumnInfo& column);

/// It must not outlive its snapshot.
class Layer {
 public:
  /// Throws HttpError if there is no such table, or it has no geometry column.
  static Layer named(const ReadTransaction& snapshot, const std::string& name);
  static std::vector<Layer> all(const ReadTransaction& snapshot);

  /// The box round its rows, in map coordinates; none if there is nothing to draw.
  [[nodiscard]] std::optional<Box> extent() const;
  /// The extent as longitudes and latitudes on the tiles. They draw a table that has no place on the Earth as
  /// if it were in Web Mercator.
  [[nodiscard]] std::optional<Box> extent_on_tiles() const;
  /// A box in the table's own system that holds all of the table that is in a box of map coordinates.
  [[nodiscard]] Box search_window(const Box& box) const;
  /// The box of its R-tree's root. None if it has no R-tree, or an empty one.
  [[nodiscard]] std::optional<Box> index_extent() const;
  /// Converts a box of the R-tree, which is in degrees for any geographic system, to the table's own unit.
  [[nodiscard]] Box from_index_units(const Box& box) const;
  /// Such as "240 rows in WGS 84 (EPSG:4326)".
  [[nodiscard]] std::string description() const;

  std::string name;
  Table table;
  std::vector<ColumnInfo> columns;
  std::size_t geometry_column = 0;  ///< The one that Table's searches use.
  Srid srid = 0;                    ///< The declared one, or else that of the first row.

 private:
  Layer(std::string table_name, Table opened) : name(std::move(table_name)), table(std::move(opened)) {}
  static std::optional<Layer> open(const ReadTransaction& snapshot, const std::string& name);
  /// The box round its rows, in the table's own system.
  [[nodiscard]] std::optional<Box> own_extent() const;
};

}  // namespace hectare::tools::serve
