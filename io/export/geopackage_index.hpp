// The spatial index of a GeoPackage's layer, as the extension gpkg_rtree_index defines it: an R-tree of the
// rows' boxes, and the triggers with which an editor keeps it true.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <hectare/geometry.hpp>

#include "io/support/sqlite.hpp"

namespace hectare::io {

class LayerIndex {
 public:
  /// Creates an empty index of the layer's geometry `column`. `key` is the name of its primary key.
  LayerIndex(const Sqlite& file, const std::string& layer, const std::string& column, const std::string& key);

  void add(std::int64_t id, const Box& box);
  /// Adds the triggers. No row may be written afterwards, since they call functions that only a program which
  /// edits GeoPackages defines.
  void finish() const;

 private:
  const Sqlite& file_;
  std::string name_;
  // These three are quoted for SQL.
  std::string table_;
  std::string column_;
  std::string key_;
  std::optional<Sqlite::Statement> insert_;
};

}  // namespace hectare::io
