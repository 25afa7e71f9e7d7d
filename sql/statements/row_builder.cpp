#include "sql/statements/row_builder.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {

bool generates_ids(const engine::TableSchema& schema) {
  if (!schema.id_column) return false;
  const engine::ColumnSchema& id = schema.columns[*schema.id_column];
  return id.auto_increment || id.declared_type.empty();
}

RowBuilder::RowBuilder(const Context& context, engine::Table& table, std::span<const std::size_t> columns,
                       std::optional<Zero> zero)
    : table_(table),
      schema_(table.schema()),
      zero_(zero.value_or(context.variables.zero_is_an_id ? Zero::is_an_id : Zero::asks_for_id)),
      value_of_column_(schema_.columns.size()),
      row_(schema_.columns.size()),
      rules_(context, table) {
  converters_.reserve(row_.size());
  for (const engine::ColumnSchema& column : schema_.columns) converters_.emplace_back(column);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (value_of_column_[columns[i]]) {
      throw Error(ErrorCode::column_given_twice,
                  "Column " + in_quotes(schema_.columns[columns[i]].name) + " specified twice");
    }
    value_of_column_[columns[i]] = i;
  }
  if (generates_ids(schema_)) auto_column_ = schema_.id_column;
}

RowView RowBuilder::make(RowView values, std::span<const ast::Expr* const> written) {
  HECTARE_ASSERT(written.empty() || written.size() == values.size());
  generated_id_.reset();
  for (std::size_t column = 0; column < row_.size(); ++column) {
    const std::optional<std::size_t> at = values.empty() ? std::nullopt : value_of_column_[column];
    const bool given = at && (written.empty() || written[*at]->op != Op::default_value);
    if (!schema_.columns[column].generated_as.empty()) {
      if (given) refuse_generated_value(schema_, schema_.columns[column]);
      continue;
    }
    if (column == auto_column_) {
      row_[column] = make_id(given ? converters_[column].convert(values[*at]) : ValueView());
      continue;
    }
    row_[column] = given ? converters_[column].convert(values[*at]) : converters_[column].default_value();
  }
  rules_.apply(row_);
  if (schema_.id_column && row_[*schema_.id_column].is_null()) {
    throw Error(ErrorCode::null_not_allowed,
                "Column " + in_quotes(schema_.columns[*schema_.id_column].name) + " cannot be null");
  }
  return row_;
}

ValueView RowBuilder::make_id(ValueView given) {
  // Rows that wait in a bulk build have not yet raised the table's own count.
  next_id_ = std::max(next_id_, table_.next_id());
  if (given.is_null() || (given.integer() == 0 && zero_ == Zero::asks_for_id)) {
    generated_id_ = next_id_;
    given = converters_[*auto_column_].convert(next_id_);
  }
  next_id_ = engine::next_id_after(next_id_, given.integer());
  return given;
}

TableWriter::TableWriter(const Context& context, engine::Table& table, double expected_rows)
    : table_(table), interruption_(context.interruption), next_bulk_id_(table.next_id()) {
  constexpr double many_rows = 1000;
  if (table.row_count() != 0 || expected_rows < many_rows) return;
  bulk_.emplace(context.transaction_of(table), table, context.sort_bytes);
  batch_.emplace(table.schema());
}

engine::RowId TableWriter::add(RowView row, std::optional<engine::RowId> id) {
  interruption_.check();
  if (!bulk_) return table_.insert(row, id);
  const std::optional<std::size_t> id_column = table_.schema().id_column;
  const engine::RowId row_id = id_column ? row[*id_column].integer() : id.value_or(next_bulk_id_);
  next_bulk_id_ = engine::next_id_after(next_bulk_id_, row_id);
  batch_->add(row, row_id);
  constexpr std::size_t batch_rows = 256;
  if (batch_->size() == batch_rows) {
    bulk_->add(*batch_);
    batch_->clear();
  }
  return row_id;
}

void TableWriter::finish() {
  if (!bulk_) return;
  bulk_->add(*batch_);
  bulk_->finish([&](double /*share*/) { interruption_.check(); });
}

}  // namespace hectare::sql
