// Tells whether a row of values includes its table's id column.
//
// The table API lets a row leave out the id column, and knows such a row by its being one value short. That
// alone is not safe while columns come and go. After ADD COLUMN, the whole rows that a running program goes
// on writing are one short too, and would be stored one column to the right. After DROP COLUMN, its rows
// without an id would be stored one column to the left.
//
// So a connection remembers how it has read rows of each width for each table. It refuses a row that it would
// now read the other way, unless the row's types show that it cannot be of the earlier layout.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/ascii.hpp"
#include "engine/schema/schema.hpp"

namespace hectare::engine {

/// One for each connection. Only the write transaction uses it, so it needs no lock of its own.
class RowLayouts {
 public:
  /// Whether the row leaves out the table's id column. Throws `wrong_value_count` if that is in doubt.
  [[nodiscard]] bool omits_id(const TableSchema& schema, std::span<const ValueView> row);
  /// For a table that the connection has created anew.
  void forget(std::string_view table);

 private:
  struct Layout {
    bool omits_id;
    // Of the columns that the values went to.
    std::vector<std::string> names;
    std::vector<Type> types;
  };

  static Layout layout_of(const TableSchema& schema, bool omits_id);

  /// The first layout of each width.
  std::map<std::string, std::vector<Layout>, base::LessIgnoringCase> by_table_;
};

}  // namespace hectare::engine
