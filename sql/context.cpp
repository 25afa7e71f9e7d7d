#include "sql/context.hpp"

#include <vector>

#include "sql/axis_order.hpp"
#include "sql/messages.hpp"

namespace hectare::sql {

Value SessionVariables::get(std::string_view name) const {
  const std::lock_guard lock(mutex_);
  const auto found = values_.find(name);
  return found == values_.end() ? Value() : found->second;
}

void SessionVariables::set(std::string_view name, const Value& value) {
  const std::lock_guard lock(mutex_);
  values_.insert_or_assign(std::string(name), value);
}

AxisOrder SessionVariables::axis_order() const {
  const Value name = get("@@axis_order");
  return name.is_null() ? AxisOrder::srid_defined
                        : axis_order_named(name.text()).value_or(AxisOrder::srid_defined);
}

std::vector<Warning> SessionVariables::warnings() const {
  const std::lock_guard lock(mutex_);
  return warnings_;
}

void SessionVariables::warn(ErrorCode code, std::string message) {
  const std::lock_guard lock(mutex_);
  constexpr std::size_t most_kept = 1024;
  if (warnings_.size() < most_kept) warnings_.push_back({code, std::move(message)});
  has_warnings_ = true;
}

void SessionVariables::clear_warnings() {
  if (!has_warnings_) return;
  const std::lock_guard lock(mutex_);
  warnings_.clear();
  has_warnings_ = false;
}

std::shared_ptr<StoredSqlCache> SessionVariables::stored_sql_cache() {
  const std::lock_guard lock(mutex_);
  if (!stored_sql_ || stored_sql_->is_full()) stored_sql_ = std::make_shared<StoredSqlCache>();
  return stored_sql_;
}

engine::Transaction& Context::transaction_of(std::string_view name) const {
  return temporary != nullptr && temporary->find_table(name) != nullptr ? *temporary : *transaction;
}

engine::Transaction& Context::transaction_of(const engine::Table& table) const {
  return temporary != nullptr && temporary->find_table(table.schema().name) == &table ? *temporary
                                                                                      : *transaction;
}

engine::Table& Context::table_or_view(std::string_view name, bool may_be_temporary) const {
  if (engine::Table* found = (may_be_temporary ? transaction_of(name) : *transaction).find_table(name))
    return *found;
  throw Error(ErrorCode::unknown_table, "Table " + in_quotes(name) + " doesn't exist" + suggest_table(name));
}

engine::Table& Context::table(std::string_view name) const {
  engine::Table& found = table_or_view(name);
  if (!found.schema().view) return found;
  throw Error(ErrorCode::wrong_kind_of_table,
              in_quotes(name) + " is a view, not a table; change the tables that it reads");
}

std::string Context::suggest_table(std::string_view name) const {
  const std::vector<std::string> names = transaction->table_names();
  const std::vector<std::string_view> views(names.begin(), names.end());
  return suggestion(name, views);
}

std::size_t column_position(const engine::TableSchema& schema, std::string_view name, ErrorCode code) {
  if (const std::optional<std::size_t> found = schema.find_column(name)) return *found;
  std::vector<std::string_view> names;
  for (const engine::ColumnSchema& column : schema.columns) names.push_back(column.name);
  throw Error(code, "Unknown column " + in_quotes(name) + " in table " + in_quotes(schema.name) +
                        suggestion(name, names));
}

}  // namespace hectare::sql
