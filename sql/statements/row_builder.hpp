// Builds complete rows from values for some of a table's columns, and writes them to the table.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/bulk/bulk_builder.hpp"
#include "sql/context.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/statements/row_rules.hpp"
#include "sql/syntax/ast.hpp"
#include "sql/values/column_type.hpp"

namespace hectare::sql {

/// Whether a row that gives no id gets one. A table made without SQL always does that.
bool generates_ids(const engine::TableSchema& schema);

class RowBuilder {
 public:
  /// What 0 means in an AUTO_INCREMENT column.
  enum class Zero : std::uint8_t { asks_for_id, is_an_id };

  /// Each row will give values for `columns`, in that order.
  /// Without `zero`, the session's sql_mode decides.
  RowBuilder(const Context& context, engine::Table& table, std::span<const std::size_t> columns,
             std::optional<Zero> zero = {});

  /// Converts the values, fills in defaults and the id, and applies the RowRules. A value whose entry in
  /// `written` is the word DEFAULT counts as not given. The row lives as long as the values, and until the
  /// next call.
  RowView make(RowView values, std::span<const ast::Expr* const> written = {});
  /// The id that the last row was given, if it brought none.
  [[nodiscard]] std::optional<engine::RowId> generated_id() const { return generated_id_; }

 private:
  ValueView make_id(ValueView given);

  const engine::Table& table_;
  const engine::TableSchema& schema_;
  Zero zero_;
  std::vector<std::optional<std::size_t>> value_of_column_;
  std::vector<ColumnConverter> converters_;
  std::vector<ValueView> row_;
  RowRules rules_;
  std::optional<std::size_t> auto_column_;
  engine::RowId next_id_ = 0;
  std::optional<engine::RowId> generated_id_;
};

/// Adds rows to a table. It uses a bulk load if the table is empty and many rows are expected.
class TableWriter {
 public:
  TableWriter(const Context& context, engine::Table& table, double expected_rows);

  /// Returns the row's id. In a table without an id column that is `id`, or else the next one.
  engine::RowId add(RowView row, std::optional<engine::RowId> id = std::nullopt);
  void finish();

 private:
  engine::Table& table_;
  Interruption interruption_;
  std::optional<engine::BulkBuilder> bulk_;
  std::optional<engine::RowBatch> batch_;
  engine::RowId next_bulk_id_;
};

}  // namespace hectare::sql
