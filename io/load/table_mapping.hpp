// The mapping from a file's fields to a table's columns, and from its reference system to the table's.
//
// It is a pure function of the options, the inferred schema and any existing table, so the loader can
// recompute it whenever inference learns more, and compare the result with the mapping that it has been
// encoding for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <hectare/io.hpp>

#include "engine/schema/schema.hpp"
#include "io/load/schema_inference.hpp"

namespace hectare::io {

struct TableMapping {
  engine::TableSchema schema;
  std::optional<std::size_t> geometry_column;  ///< None if the file has no geometry.
  /// For each field, its column; none if it is left out.
  std::vector<std::optional<std::size_t>> columns;
  /// For each field that goes into a column of dates or times, the order of its day and month.
  std::vector<std::optional<DateOrder>> date_orders;
  /// The system that the file's coordinates are read in, and the one that they are stored in.
  Srid file_srid = 0;
  Srid table_srid = 0;
  /// The definition of the file's system, if coordinates are reprojected.
  std::string project_from;
  /// The SRID that geometries must name, if they name one.
  std::optional<Srid> named_srid;
  /// What the user should know of these choices.
  std::vector<std::string> notes;
  /// When appending, what each column holds if the file lacks it. Empty for a new table.
  std::vector<Value> defaults;
  /// Rows are inserted singly, which is slow but tells which of them the table refuses.
  bool row_by_row = false;

  /// Whether rows encoded for one mapping serve the other.
  [[nodiscard]] bool encodes_as(const TableMapping& other) const;
};

/// The table that rows are appended to.
struct ExistingTable {
  engine::TableSchema schema;
  std::optional<std::size_t> geometry_column;
  std::optional<Srid> srid;
  std::vector<Value> defaults;
};

/// Plans a new table, or else the use of `existing`. Throws `bad_input` if the file cannot go there.
TableMapping map_to_table(const FeatureSource& source, const SchemaInference& inference,
                          const LoadOptions& options, const std::optional<ExistingTable>& existing);

}  // namespace hectare::io
