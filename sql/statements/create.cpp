// CREATE TABLE, perhaps from a query, and the statements that act on whole tables.
#include <algorithm>

#include "engine/schema/column_info.hpp"
#include "sql/bind/binder.hpp"
#include "sql/bind/collation.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/transform.hpp"
#include "sql/execute/query_rows.hpp"
#include "sql/plan/planner.hpp"
#include "sql/statements/row_builder.hpp"
#include "sql/statements/schema_editor.hpp"
#include "sql/statements/statements.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

/// The column for a query's output, from its static type.
engine::ColumnSchema column_for(const Expr& output) {
  const Expr& expr = unwrapped(output);
  engine::ColumnSchema column{.name = {}, .type = Type::null};
  if (expr.op == Op::call) column.type = expr.function->result;
  if (expr.op == Op::call && expr.function->name == "ROUND") {
    column.type = column_for(*expr.args[0]).type == Type::integer ? Type::integer : Type::real;
  }
  if (expr.op == Op::literal) column.type = expr.slot->type();
  if (expr.op >= Op::equal && expr.op <= Op::like) column.type = Type::integer;
  if (is_arithmetic(expr.op)) {
    const auto is_real = [](const ExprPtr& arg) { return column_for(*arg).type == Type::real; };
    const bool real = expr.op == Op::divide || std::any_of(expr.args.begin(), expr.args.end(), is_real);
    column.type = real && (expr.op <= Op::divide || expr.op == Op::modulo || expr.op == Op::negate)
                      ? Type::real
                      : Type::integer;
  }
  if (expr.op != Op::column) return column;
  const Source& source = *expr.source;
  if (source.table != nullptr) {
    column = source.table->schema().columns[expr.column];
    column.declared_type = engine::column_type_text(column);
    column.auto_increment = column.updates_to_now = false;
    column.generated_as.clear();
  } else if (const Expr* value = typical_value(source, expr.column); value == nullptr) {
    column.type = source.transform->columns[expr.column].type;
  } else if (source.parts.size() == 1) {
    column = column_for(*value);
  }
  column.not_null = column.not_null && !source.outer_joined && !source.transform;
  return column;
}

/// The type that holds values of both.
Type wider(Type a, Type b) {
  if (a == Type::null || b == Type::null || a == b) return std::max(a, b);
  return std::min(std::max(a, b), Type::blob);
}

/// Makes a computed column of dates or times wide enough for a value's decimals of a second.
void widen(LogicalType& type, ValueView value) {
  if (type.kind == LogicalType::Kind::none || type.kind > LogicalType::Kind::time ||
      value.type() != Type::text)
    return;
  const std::size_t point = value.text().find('.');
  if (point != std::string_view::npos)
    type.places = std::max(type.places, static_cast<int>(value.text().size() - point - 1));
}

/// The rows of a query, and columns that can hold them.
struct QueryResult {
  std::vector<engine::ColumnSchema> columns;
  Spool rows;
};

QueryResult select(const Context& context, const ast::Query& syntax) {
  const std::unique_ptr<Query> query = bind_query(context, syntax);
  QueryResult selection{{}, Spool(query->outputs.size(), context.sort_bytes)};
  std::vector<engine::ColumnSchema>& columns = selection.columns;
  std::vector<LogicalType> logical_types;
  for (std::size_t i = 0; i < query->outputs.size(); ++i) {
    logical_types.push_back(value_type(*query->outputs[i]));
    columns.emplace_back(column_for(*query->outputs[i])).name = query->names[i];
    if (query->grouped() && query->group_keys.empty()) columns.back().not_null = false;
  }
  plan_query(*query, {.repeatable_order = true});
  QueryRows rows(*query);
  for (rows.open(); rows.next();) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      columns[i].type = wider(columns[i].type, rows.row()[i].type());
      widen(logical_types[i], rows.row()[i]);
    }
    selection.rows.add(rows.row());
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    engine::ColumnSchema& column = columns[i];
    if (column.declared_type.empty()) column.declared_type = declaration_of(logical_types[i]);
    if (column.type == Type::null) column.type = Type::text;
    column.declared_type = engine::column_type_text(column);
    if (const base::Collation collation = logical_types[i].collation; collation != column.collation())
      column.collation_name = collation == base::Collation::binary ? "utf8mb4_bin" : "utf8mb4_0900_ai_ci";
  }
  return selection;
}

engine::Transaction& transaction_for(const Context& context, const ast::CreateTable& create) {
  return create.temporary ? *context.temporary : *context.transaction;
}

engine::Table& create_table(const Context& context, const ast::CreateTable& create,
                            std::span<const engine::ColumnSchema> selected) {
  SchemaEditor editor(
      context,
      {.name = std::string(create.table), .columns = {}, .collation_name = std::string(create.collation)});
  for (const ast::ColumnDef& column : create.columns) editor.add_column(column);
  for (const engine::ColumnSchema& column : selected) {
    const auto declares = [&](const ast::ColumnDef& each) {
      return base::equals_ignoring_case(each.schema.name, column.name);
    };
    if (std::none_of(create.columns.begin(), create.columns.end(), declares)) editor.add_column({column});
  }
  for (const ast::IndexDef& index : create.indexes) editor.add_index(index);
  editor.add_constraints(create.constraints);
  engine::Table& table = transaction_for(context, create).create_table(editor.finished());
  const RowRules must_bind(context, table);
  if (create.auto_increment) table.reserve_ids_below(*create.auto_increment);
  return table;
}

std::uint64_t create_from_query(const Context& context, const ast::CreateTable& create) {
  QueryResult selection = select(context, *create.query);
  engine::Table& table = create_table(context, create, selection.columns);
  std::vector<std::size_t> columns;
  for (const engine::ColumnSchema& column : selection.columns)
    columns.push_back(column_position(table.schema(), column.name));
  RowBuilder builder(context, table, columns);
  TableWriter writer(context, table, static_cast<double>(selection.rows.size()));
  while (selection.rows.next()) writer.add(builder.make(selection.rows.row()));
  writer.finish();
  return selection.rows.size();
}

void drop_table(const Context& context, ast::Name name, const ast::TableCommand& command) {
  const bool wants_view = command.kind == ast::TableCommand::Kind::drop_view;
  engine::Transaction& transaction = wants_view ? *context.transaction : context.transaction_of(name);
  const bool may_be_there = !command.temporary || &transaction == context.temporary;
  const engine::Table* found = nullptr;
  try {
    if (may_be_there) found = transaction.find_table(name);
  } catch (const Error& error) {
    // With its definition damaged, nothing tells a table from a view, and either may be dropped.
    if (error.code() != ErrorCode::corrupt) throw;
    return transaction.drop_table(name);
  }
  if (found != nullptr && found->schema().view.has_value() == wants_view) return transaction.drop_table(name);
  if (command.if_exists) return;
  if (found == nullptr)
    throw Error(ErrorCode::bad_table, "Unknown table " + in_quotes(name) + context.suggest_table(name));
  throw Error(ErrorCode::wrong_kind_of_table, in_quotes(name) + (wants_view ? " is a table; write DROP TABLE"
                                                                            : " is a view; write DROP VIEW"));
}

void rename_table(const Context& context, ast::Name name, ast::Name new_name) {
  engine::TableSchema schema = context.table_or_view(name).schema();
  if (!schema.view) {
    execute(context,
            ast::AlterTable{name, {{.kind = ast::Alteration::Kind::rename_table, .new_name = new_name}}});
    return;
  }
  schema.name = new_name;
  context.transaction->drop_table(name);
  context.transaction->create_table(std::move(schema));
}

}  // namespace

std::uint64_t execute(const Context& context, const ast::CreateTable& create) {
  if (transaction_for(context, create).find_table(create.table) != nullptr) {
    if (create.if_not_exists) return 0;
    throw Error(ErrorCode::table_exists, "Table " + in_quotes(create.table) + " already exists");
  }
  transaction_for(context, create).forget_row_layouts(create.table);
  if (create.query != nullptr) return create_from_query(context, create);
  if (create.like.empty()) {
    create_table(context, create, {});
  } else {
    engine::TableSchema schema = context.table(create.like).schema();
    schema.name = create.table;
    transaction_for(context, create).create_table(std::move(schema));
  }
  return 0;
}

std::uint64_t execute(const Context& context, const ast::TableCommand& command) {
  using Kind = ast::TableCommand::Kind;
  for (std::size_t i = 0; i < command.tables.size(); ++i) {
    const ast::Name name = command.tables[i];
    if (command.kind == Kind::drop || command.kind == Kind::drop_view) {
      drop_table(context, name, command);
    } else if (command.kind == Kind::rename) {
      rename_table(context, name, command.tables[++i]);
    } else if (engine::TableSchema schema = context.table(name).schema(); command.kind == Kind::optimize) {
      context.transaction_of(name).optimize_table(name);
    } else {
      engine::Transaction& transaction = context.transaction_of(name);
      transaction.drop_table(name);
      transaction.create_table(std::move(schema));
    }
  }
  return 0;
}

}  // namespace hectare::sql
