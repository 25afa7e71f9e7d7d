#include "io/export/geopackage_index.hpp"

#include "io/export/geopackage_catalog.hpp"

namespace hectare::io {

LayerIndex::LayerIndex(const Sqlite& file, const std::string& layer, const std::string& column,
                       const std::string& key)
    : file_(file),
      name_("rtree_" + layer + "_" + column),
      table_(sqlite_name(layer)),
      column_(sqlite_name(column)),
      key_(sqlite_name(key)) {
  prepare_extensions(file);
  file.run("CREATE VIRTUAL TABLE " + sqlite_name(name_) + " USING rtree(id, minx, maxx, miny, maxy)");
  Sqlite::Statement(file,
                    "INSERT INTO gpkg_extensions VALUES (?, ?, 'gpkg_rtree_index', "
                    "'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')")
      .bind(0, layer)
      .bind(1, column)
      .step();
  insert_.emplace(file, "INSERT INTO " + sqlite_name(name_) + " VALUES (?, ?, ?, ?, ?)");
}

void LayerIndex::add(std::int64_t id, const Box& box) {
  insert_->bind(0, id).bind(1, box.min_x).bind(2, box.max_x).bind(3, box.min_y).bind(4, box.max_y).step();
}

void LayerIndex::finish() const {
  const std::string index = sqlite_name(name_);
  const std::string shape = "NEW." + column_;
  const std::string present = "(" + shape + " NOTNULL AND NOT ST_IsEmpty(" + shape + "))";
  const std::string absent = "(" + shape + " ISNULL OR ST_IsEmpty(" + shape + "))";
  const std::string same_id = "OLD." + key_ + " = NEW." + key_ + " AND ";
  const std::string new_id = "OLD." + key_ + " != NEW." + key_ + " AND ";
  const std::string put = "INSERT OR REPLACE INTO " + index + " VALUES (NEW." + key_ + ", ST_MinX(" + shape +
                          "), ST_MaxX(" + shape + "), ST_MinY(" + shape + "), ST_MaxY(" + shape + "));";
  const std::string remove = "DELETE FROM " + index + " WHERE id = OLD." + key_ + ";";
  const auto trigger = [&](const char* suffix, const std::string& event, const std::string& when,
                           const std::string& action) {
    file_.run("CREATE TRIGGER " + sqlite_name(name_ + suffix) + " AFTER " + event + " ON " + table_ +
              " WHEN " + when + " BEGIN " + action + " END");
  };
  trigger("_insert", "INSERT", present, put);
  trigger("_update1", "UPDATE OF " + column_, same_id + present, put);
  trigger("_update2", "UPDATE OF " + column_, same_id + absent, remove);
  trigger("_update3", "UPDATE", new_id + present, remove + put);
  trigger("_update4", "UPDATE", new_id + absent,
          "DELETE FROM " + index + " WHERE id IN (OLD." + key_ + ", NEW." + key_ + ");");
  trigger("_delete", "DELETE", "OLD." + column_ + " NOTNULL", remove);
}

}  // namespace hectare::io
