#include "sql/statements/schema_editor.hpp"

#include <algorithm>

#include "sql/functions/registry.hpp"
#include "sql/statements/row_builder.hpp"
#include "sql/statements/statements.hpp"
#include "sql/values/calendar.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using engine::IndexKind;
using engine::IndexPart;
using engine::IndexSchema;
using AlterationKind = ast::Alteration::Kind;

bool is_current_timestamp(const ast::Expr& expr) {
  return expr.op == Op::call && (base::equals_ignoring_case(expr.name, "NOW") ||
                                 base::equals_ignoring_case(expr.name, timestamp_default));
}

/// Whether an expression is non-deterministic, and so cannot be stored as a constant default.
bool is_volatile(const ast::Expr& expr) {
  std::vector<const ast::Expr*> left = {&expr};
  while (!left.empty()) {
    const ast::Expr& each = *left.back();
    left.pop_back();
    const Function* function = each.op == Op::call ? find_function(each.name) : nullptr;
    if (each.query != nullptr ||
        (function != nullptr && function->min_args == 0 && function->body == nullptr))
      return true;
    left.insert(left.end(), each.args.begin(), each.args.end());
  }
  return false;
}

/// Whether a column holds characters, rather than dates or JSON.
bool takes_collation(const engine::ColumnSchema& column) {
  return column.type == Type::text && column.declared_type != "json" && !is_temporal(column.declared_type);
}

void check_index_name(ast::Name name) {
  if (base::equals_ignoring_case(name, primary_name)) {
    throw Error(ErrorCode::wrong_index_name, "Only the primary key can be named " + in_quotes(name));
  }
}

}  // namespace

engine::TableSchema as_declared(engine::TableSchema schema) {
  if (!schema.id_column) return schema;
  engine::ColumnSchema& id = schema.columns[*schema.id_column];
  id.auto_increment = generates_ids(schema);
  id.not_null = true;
  if (!schema.find_index(primary_name)) {
    schema.indexes.insert(schema.indexes.begin(),
                          {std::string(primary_name), IndexKind::unique, {{*schema.id_column}}});
  }
  schema.id_column.reset();
  return schema;
}

SchemaEditor::SchemaEditor(const Context& context, const engine::TableSchema& stored)
    : context_(context), schema_(as_declared(stored)) {
  for (std::size_t column = 0; column < stored.columns.size(); ++column) sources_.emplace_back(column);
}

engine::ColumnSchema SchemaEditor::defined(const ast::ColumnDef& column) const {
  engine::ColumnSchema result = column.schema;
  if (!takes_collation(result)) result.collation_name.clear();
  if (column.default_value == nullptr) return result;
  const std::string invalid = "Invalid default value for " + in_quotes(result.name) + ": ";
  if (is_current_timestamp(*column.default_value)) {
    if (!holds_timestamps(result))
      throw Error(ErrorCode::invalid_default, invalid + "it is no DATETIME or TIMESTAMP");
    result.default_value = Value(timestamp_default);
    return result;
  }
  if (is_volatile(*column.default_value))
    throw Error(ErrorCode::invalid_default, invalid + "it must be a constant, or CURRENT_TIMESTAMP");
  const ast::Expr& written = *column.default_value;
  // A DECIMAL must see every digit that was written.
  const bool as_text =
      result.declared_type.starts_with("decimal") && written.op == Op::literal && parse_number(written.text);
  const Value given = as_text ? Value(written.text) : constant_value(context_, written);
  if (result.auto_increment) throw Error(ErrorCode::invalid_default, invalid + "it is AUTO_INCREMENT");
  if (given.is_null() && result.not_null) throw Error(ErrorCode::invalid_default, invalid + "it is NOT NULL");
  try {
    if (!given.is_null()) result.default_value = Value(ColumnConverter(column.schema).convert(given));
  } catch (const Error& error) {
    if (error.code() == ErrorCode::interrupted) throw;
    throw Error(ErrorCode::invalid_default, invalid + error.what());
  }
  return result;
}

void SchemaEditor::add_column(const ast::ColumnDef& column, std::optional<ast::Name> after) {
  if (schema_.find_column(column.schema.name)) {
    throw Error(ErrorCode::duplicate_column, "Duplicate column name " + in_quotes(column.schema.name));
  }
  schema_.columns.emplace_back();
  sources_.emplace_back();
  define_column(sources_.size() - 1, column, after);
}

void SchemaEditor::define_column(std::size_t position, const ast::ColumnDef& column,
                                 std::optional<ast::Name> after) {
  engine::ColumnSchema& made = schema_.columns[position];
  if (!made.name.empty() && !base::equals_ignoring_case(made.name, column.schema.name))
    require_unread(made.name);
  made = defined(column);
  if (takes_collation(made) && made.collation_name.empty()) made.collation_name = schema_.collation_name;
  if (column.primary) add_index({{}, IndexKind::unique, true, {{column.schema.name}}});
  if (column.unique) add_index({{}, IndexKind::unique, false, {{column.schema.name}}});
  if (!after) return;
  const std::size_t behind = after->empty() ? 0 : column_position(schema_, *after) + 1;
  move_column(position, behind > position ? behind - 1 : behind);
}

void SchemaEditor::move_column(std::size_t from, std::size_t to) {
  const auto move = [&](auto& items) {
    auto item = std::move(items[from]);
    items.erase(items.begin() + static_cast<std::ptrdiff_t>(from));
    items.insert(items.begin() + static_cast<std::ptrdiff_t>(to), std::move(item));
  };
  move(schema_.columns);
  move(sources_);
  for (IndexSchema& index : schema_.indexes) {
    for (IndexPart& part : index.parts) {
      const std::size_t without = part.column - (part.column > from ? 1 : 0);
      part.column = part.column == from ? to : without + (without >= to ? 1 : 0);
    }
  }
}

void SchemaEditor::require_unread(ast::Name column) const {
  const auto refuse_if_read = [&](const std::string& expression, const std::string& owner) {
    for (const ast::Name read : columns_read_by(context_, expression)) {
      if (!base::equals_ignoring_case(read, column)) continue;
      throw Error(ErrorCode::column_in_use, "Column " + in_quotes(column) +
                                                " cannot be dropped or renamed while " + owner +
                                                " reads it; drop or change that first");
    }
  };
  for (const engine::ColumnSchema& each : schema_.columns) {
    if (!each.generated_as.empty())
      refuse_if_read(each.generated_as, "the generated column " + in_quotes(each.name));
  }
  for (const engine::CheckSchema& check : schema_.checks)
    refuse_if_read(check.condition, "the check constraint " + in_quotes(check.name));
}

void SchemaEditor::add_constraints(const ast::Constraints& constraints) {
  const auto is_taken = [&](const std::string& name) {
    return std::ranges::any_of(schema_.checks,
                               [&](const auto& each) { return base::equals_ignoring_case(each.name, name); });
  };
  for (engine::CheckSchema check : constraints.checks) {
    if (schema_.checks.size() == engine::max_indexes) {
      throw Error(ErrorCode::too_large,
                  "A table may have at most " + std::to_string(engine::max_indexes) + " CHECK constraints");
    }
    if (is_taken(check.name))
      throw Error(ErrorCode::invalid_check, "Duplicate check constraint name " + in_quotes(check.name));
    for (int n = 1; check.name.empty() || is_taken(check.name); ++n)
      check.name = schema_.name + "_chk_" + std::to_string(n);
    schema_.checks.push_back(std::move(check));
  }
  for (const ast::Name table : constraints.referenced_tables) {
    context_.variables.warn(ErrorCode::not_supported, "The foreign key from " + in_quotes(schema_.name) +
                                                          " to " + in_quotes(table) +
                                                          " is not enforced, and is not stored");
  }
}

void SchemaEditor::drop_constraint(ast::Name name) {
  if (std::erase_if(schema_.checks,
                    [&](const auto& each) { return base::equals_ignoring_case(each.name, name); }) != 0)
    return;
  const std::optional<std::size_t> index = schema_.find_index(name);
  if (!index || schema_.indexes[*index].kind != IndexKind::unique) {
    throw Error(ErrorCode::unknown_check,
                "Table " + in_quotes(schema_.name) + " has no CHECK or UNIQUE constraint " + in_quotes(name));
  }
  schema_.indexes.erase(schema_.indexes.begin() + static_cast<std::ptrdiff_t>(*index));
}

void SchemaEditor::convert_collation(ast::Name name) {
  schema_.collation_name = name;
  for (engine::ColumnSchema& column : schema_.columns) {
    if (takes_collation(column)) column.collation_name = name;
  }
}

void SchemaEditor::drop_column(std::size_t position) {
  // As in MySQL, a CHECK of this column alone goes with it.
  const std::string& name = schema_.columns[position].name;
  std::erase_if(schema_.checks, [&](const engine::CheckSchema& check) {
    const std::vector<ast::Name> read = columns_read_by(context_, check.condition);
    return !read.empty() &&
           std::ranges::all_of(read, [&](ast::Name each) { return base::equals_ignoring_case(each, name); });
  });
  require_unread(name);
  const std::size_t last = sources_.size() - 1;
  move_column(position, last);
  schema_.columns.pop_back();
  sources_.pop_back();
  for (IndexSchema& index : schema_.indexes)
    std::erase_if(index.parts, [&](const IndexPart& part) { return part.column == last; });
  std::erase_if(schema_.indexes, [](const IndexSchema& index) { return index.parts.empty(); });
}

void SchemaEditor::add_index(const ast::IndexDef& index) {
  IndexSchema made{std::string(index.primary ? primary_name : index.name), index.kind, {}};
  for (const ast::IndexDef::Part& part : index.parts) {
    // MySQL 5 dumps give a spatial index the size of its boxes as a prefix.
    made.parts.push_back({column_position(schema_, part.column, ErrorCode::unknown_key_column),
                          index.kind == IndexKind::spatial ? 0 : part.prefix_bytes});
  }
  if (!index.primary) {
    check_index_name(index.name);
  } else if (schema_.find_index(primary_name)) {
    throw Error(ErrorCode::multiple_primary_keys, "Multiple primary key defined");
  }
  if (made.name.empty()) {
    const std::string& column = made.name = schema_.columns[made.parts[0].column].name;
    const std::string stem = column + "_";
    for (int n = 2; schema_.find_index(made.name) || base::equals_ignoring_case(made.name, primary_name); ++n)
      made.name = stem + std::to_string(n);
  }
  if (schema_.find_index(made.name))
    throw Error(ErrorCode::duplicate_index, "Duplicate key name " + in_quotes(made.name));
  if (schema_.indexes.size() > engine::max_indexes) {
    throw Error(ErrorCode::too_large,
                "A table may have at most " + std::to_string(engine::max_indexes) + " indexes");
  }
  schema_.indexes.insert(index.primary ? schema_.indexes.begin() : schema_.indexes.end(), std::move(made));
}

std::size_t SchemaEditor::index_position(ast::Name name) const {
  if (const std::optional<std::size_t> found = schema_.find_index(name)) return *found;
  std::vector<std::string_view> known;
  for (const IndexSchema& index : schema_.indexes) known.push_back(index.name);
  throw Error(ErrorCode::unknown_index, "Table " + in_quotes(schema_.name) + " has no index " +
                                            in_quotes(name) + suggestion(name, known));
}

bool SchemaEditor::is_no_op(const ast::Alteration& change) const {
  if (!change.if_needed) return false;
  if (change.kind == AlterationKind::add_column)
    return schema_.find_column(change.column.schema.name).has_value();
  if (change.kind == AlterationKind::add_index) return schema_.find_index(change.index.name).has_value();
  return !(change.kind == AlterationKind::drop_column ? schema_.find_column(change.name)
                                                      : schema_.find_index(change.name));
}

void SchemaEditor::apply(const ast::Alteration& change) {
  if (is_no_op(change)) return;
  switch (change.kind) {
    case AlterationKind::add_column:
      return add_column(change.column, change.after);
    case AlterationKind::change_column:
      return define_column(column_position(schema_, change.name), change.column, change.after);
    case AlterationKind::rename_column:
      if (!base::equals_ignoring_case(change.name, change.new_name)) require_unread(change.name);
      schema_.columns[column_position(schema_, change.name)].name = change.new_name;
      return;
    case AlterationKind::set_default: {
      engine::ColumnSchema& column = schema_.columns[column_position(schema_, change.name)];
      column.default_value.reset();
      column = defined({column, change.column.default_value});
      return;
    }
    case AlterationKind::drop_column:
      return drop_column(column_position(schema_, change.name, ErrorCode::unknown_index));
    case AlterationKind::add_index:
      return add_index(change.index);
    case AlterationKind::rename_index:
      check_index_name(change.name);
      check_index_name(change.new_name);
      schema_.indexes[index_position(change.name)].name = change.new_name;
      return;
    case AlterationKind::drop_index:
      schema_.indexes.erase(schema_.indexes.begin() +
                            static_cast<std::ptrdiff_t>(index_position(change.name)));
      return;
    case AlterationKind::drop_check:
      return drop_constraint(change.name);
    case AlterationKind::default_collation:
      schema_.collation_name = change.name;
      return;
    case AlterationKind::convert_collation:
      return convert_collation(change.name);
    case AlterationKind::rename_table:
      schema_.name = change.new_name;
      return;
    default:
      return;
  }
}

std::optional<std::size_t> SchemaEditor::auto_column() const {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < schema_.columns.size(); ++column) {
    if (!schema_.columns[column].auto_increment) continue;
    const auto covers = [&](const IndexSchema& index) {
      return std::any_of(index.parts.begin(), index.parts.end(),
                         [&](const IndexPart& part) { return part.column == column; });
    };
    if (found || schema_.columns[column].type != Type::integer ||
        std::none_of(schema_.indexes.begin(), schema_.indexes.end(), covers)) {
      throw Error(ErrorCode::wrong_auto_increment,
                  "Incorrect table definition; there can be only one auto column, and it must be an integer "
                  "and be defined as a key");
    }
    found = column;
  }
  return found;
}

engine::TableSchema SchemaEditor::finished() const {
  if (schema_.columns.empty()) {
    throw Error(ErrorCode::cannot_drop_all_columns,
                "You can't delete all columns with ALTER TABLE; use DROP TABLE instead");
  }
  engine::TableSchema schema = schema_;
  schema.id_column = auto_column();
  if (const std::optional<std::size_t> primary = schema.find_index(primary_name)) {
    const std::vector<IndexPart>& parts = schema.indexes[*primary].parts;
    for (const IndexPart& part : parts) schema.columns[part.column].not_null = true;
    const std::size_t first = parts[0].column;
    if (parts.size() == 1 && schema.columns[first].type == Type::integer &&
        schema.id_column.value_or(first) == first) {
      schema.id_column = first;
      schema.indexes.erase(schema.indexes.begin() + static_cast<std::ptrdiff_t>(*primary));
    }
  }
  if (schema.id_column) schema.columns[*schema.id_column].not_null = true;
  schema.validate();
  validate_rules(context_, schema);
  return schema;
}

}  // namespace hectare::sql
