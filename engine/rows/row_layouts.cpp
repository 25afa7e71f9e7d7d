#include "engine/rows/row_layouts.hpp"

#include <algorithm>

namespace hectare::engine {
namespace {

bool could_have_type(ValueView value, Type type) {
  const auto is_number = [](Type each) { return each == Type::integer || each == Type::real; };
  const auto is_string = [](Type each) { return each == Type::text || each == Type::blob; };
  return value.is_null() || value.type() == type || (is_number(value.type()) && is_number(type)) ||
         (is_string(value.type()) && is_string(type));
}

Error changed_columns(const TableSchema& schema, std::size_t width, bool omitted_id_before) {
  std::string message = "The columns of table '" + schema.name +
                        "' have changed since this connection wrote rows of " + std::to_string(width) +
                        " values " + (omitted_id_before ? "without an id" : "with their ids") +
                        ", so this row may or may not have one; ";
  if (omitted_id_before) {
    message += "open the database again to write the new columns";
  } else {
    message += "give a value for each of its " + std::to_string(schema.columns.size()) +
               " columns, with NULL for an id that is to be chosen";
  }
  return {ErrorCode::wrong_value_count, message};
}

}  // namespace

RowLayouts::Layout RowLayouts::layout_of(const TableSchema& schema, bool omits_id) {
  Layout layout = {omits_id, {}, {}};
  for (std::size_t column = 0; column < schema.columns.size(); ++column) {
    if (omits_id && column == schema.id_column) continue;
    layout.names.push_back(schema.columns[column].name);
    layout.types.push_back(schema.columns[column].type);
  }
  return layout;
}

bool RowLayouts::omits_id(const TableSchema& schema, std::span<const ValueView> row) {
  const bool is_one_short = schema.id_column && row.size() + 1 == schema.columns.size();
  // The table refuses a row of any other width.
  if (!is_one_short && row.size() != schema.columns.size()) return false;

  std::vector<Layout>& layouts = by_table_[schema.name];
  const auto earlier =
      std::ranges::find(layouts, row.size(), [](const Layout& each) { return each.types.size(); });
  if (earlier == layouts.end()) {
    layouts.push_back(layout_of(schema, is_one_short));
    return is_one_short;
  }
  if (earlier->omits_id == is_one_short) return is_one_short;
  // Both readings put the values in the same columns if all that came or went is the id column.
  const bool is_same_columns = earlier->names == layout_of(schema, is_one_short).names;
  if (!is_same_columns && std::ranges::equal(row, earlier->types, could_have_type))
    throw changed_columns(schema, row.size(), earlier->omits_id);
  return is_one_short;
}

void RowLayouts::forget(std::string_view table) {
  if (const auto found = by_table_.find(table); found != by_table_.end()) by_table_.erase(found);
}

}  // namespace hectare::engine
