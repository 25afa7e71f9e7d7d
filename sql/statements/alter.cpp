// ALTER TABLE, and CREATE and DROP INDEX, which the parser turns into it.
#include <algorithm>
#include <numeric>

#include "engine/schema/column_info.hpp"
#include "sql/statements/row_builder.hpp"
#include "sql/statements/schema_editor.hpp"
#include "sql/statements/statements.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using AlterationKind = ast::Alteration::Kind;
using Sources = std::vector<std::optional<std::size_t>>;

/// What the old rows get in a new NOT NULL column that has no default: as in MySQL, zero or an empty string.
ValueView implicit_value(const engine::ColumnSchema& column) {
  if (!column.not_null || !column.generated_as.empty() || column.default_value || column.auto_increment ||
      column.type == Type::geometry)
    return {};
  return column.type < Type::text ? ValueView(0) : ValueView("");
}

/// Whether a column needs SQL's conversions or defaults, so that the engine cannot simply copy the rows.
bool needs_conversion(const engine::TableSchema& before, const engine::TableSchema& after,
                      const Sources& sources) {
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const engine::ColumnSchema& column = after.columns[i];
    if (!column.generated_as.empty() &&
        (!sources[i] || column.generated_as != before.columns[*sources[i]].generated_as))
      return true;
    if (!sources[i]) {
      if (defaults_to_now(column) || column.auto_increment || !implicit_value(column).is_null()) return true;
    } else if (engine::column_type_text(column) != engine::column_type_text(before.columns[*sources[i]]) ||
               (i == after.id_column && sources[i] != before.id_column)) {
      return true;
    }
  }
  return false;
}

/// Gives the table a temporary name, so that its replacement can be created.
engine::Table& rename_aside(engine::Transaction& transaction, const engine::TableSchema& table,
                            std::string_view successor) {
  engine::TableSchema schema = table;
  schema.name = "#old";
  while (transaction.find_table(schema.name) != nullptr || base::equals_ignoring_case(schema.name, successor))
    schema.name += '#';
  Sources same(schema.columns.size());
  std::iota(same.begin(), same.end(), std::size_t{0});
  transaction.alter_table(table.name, schema, same);
  return transaction.table(schema.name);
}

/// Copies the rows into a new table, through SQL's conversions and defaults.
///
/// Each row keeps its id, and a new AUTO_INCREMENT column shows it. The exception is a statement that makes
/// another column the id column: the values in that column are the ids from then on.
void convert_table(const Context& context, const engine::TableSchema& before,
                   const engine::TableSchema& after, const Sources& sources) {
  engine::Transaction& transaction = context.transaction_of(before.name);
  const engine::Table& old_table = rename_aside(transaction, before, after.name);
  engine::Table& table = transaction.create_table(after);
  const bool adds_auto_increment = generates_ids(after) && !sources[*after.id_column];
  const bool keeps_ids = !after.id_column || adds_auto_increment ||
                         (before.id_column && sources[*after.id_column] == before.id_column);
  if (keeps_ids) table.reserve_ids_below(old_table.next_id());

  std::vector<std::size_t> given;
  std::vector<ValueView> values;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (!after.columns[i].generated_as.empty()) continue;
    const bool shows_id = adds_auto_increment && i == after.id_column;
    if (!sources[i] && !shows_id && implicit_value(after.columns[i]).is_null()) continue;
    given.push_back(i);
    values.push_back(implicit_value(after.columns[i]));
  }
  RowBuilder builder(context, table, given,
                     keeps_ids ? RowBuilder::Zero::is_an_id : RowBuilder::Zero::asks_for_id);
  TableWriter writer(context, table, static_cast<double>(old_table.row_count()));
  std::vector<ValueView> old_row(before.columns.size());
  std::uint64_t changed_ids = 0;
  for (const auto rows = keeps_ids ? old_table.scan() : old_table.scan_by_id();
       const engine::Record* record = rows->next();) {
    record->values(old_row);
    for (std::size_t i = 0; i < given.size(); ++i) {
      if (sources[given[i]]) values[i] = old_row[*sources[given[i]]];
      if (adds_auto_increment && given[i] == after.id_column) values[i] = record->id();
    }
    if (writer.add(builder.make(values), record->id()) != record->id()) ++changed_ids;
  }
  writer.finish();
  transaction.drop_table(std::string(old_table.schema().name));
  if (changed_ids == 0) return;
  context.variables.warn(ErrorCode::wrong_value,
                         "Column " + in_quotes(after.columns[*after.id_column].name) +
                             " now gives the rows of " + in_quotes(after.name) + " their ids, and " +
                             std::to_string(changed_ids) +
                             " of them had another; use a UNIQUE key instead to keep the ids");
}

/// Throws unless the stored rows meet the table's constraints.
void check_stored_rows(const Context& context, engine::Table& table) {
  RowRules rules(context, table);
  std::vector<ValueView> row(table.schema().columns.size());
  for (const auto rows = table.scan_by_id(); const engine::Record* record = rows->next();) {
    context.interruption.check();
    record->values(row);
    rules.apply(row);
  }
}

}  // namespace

std::uint64_t execute(const Context& context, const ast::AlterTable& alter) {
  const engine::TableSchema before = context.table(alter.table).schema();
  engine::Transaction& transaction = context.transaction_of(alter.table);
  SchemaEditor editor(context, before);
  for (const ast::Alteration& change : alter.alterations) editor.apply(change);
  editor.add_constraints(alter.constraints);
  const engine::TableSchema after = editor.finished();
  if (needs_conversion(before, after, editor.sources())) {
    convert_table(context, before, after, editor.sources());
  } else {
    transaction.alter_table(before.name, after, editor.sources());
    if (!alter.constraints.checks.empty()) check_stored_rows(context, transaction.table(after.name));
  }

  engine::Table& table = transaction.table(after.name);
  bool copies_rows = false;
  for (const ast::Alteration& change : alter.alterations) {
    if (change.kind == AlterationKind::auto_increment) table.reserve_ids_below(change.next_id);
    copies_rows = copies_rows || change.kind == AlterationKind::add_column ||
                  change.kind == AlterationKind::change_column ||
                  change.kind == AlterationKind::drop_column || change.kind == AlterationKind::add_index;
  }
  return copies_rows ? table.row_count() : 0;
}

}  // namespace hectare::sql
