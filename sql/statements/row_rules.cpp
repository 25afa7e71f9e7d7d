#include "sql/statements/row_rules.hpp"

#include <algorithm>

#include "sql/bind/binder.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/functions/registry.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

const ast::Expr& stored_expression(const Context& context, const std::string& text) {
  return *stored_query(context, "SELECT (" + text + ")").items.at(0).expr;
}

std::vector<const ast::Expr*> nodes_of(const ast::Expr& root) {
  std::vector<const ast::Expr*> nodes = {&root};
  for (std::size_t at = 0; at < nodes.size(); ++at) {
    const ast::Expr& node = *nodes[at];
    nodes.insert(nodes.end(), node.args.begin(), node.args.end());
    // Nested row comparisons share their operands, so the tree may be far larger than its text.
    constexpr std::size_t most_nodes = 500'000;
    if (nodes.size() > most_nodes)
      throw Error(ErrorCode::too_large, "The expression is too large to be stored");
  }
  return nodes;
}

/// The first part of an expression that can give different values for the same row; null if there is none.
const ast::Expr* changeable_part(const ast::Expr& root) {
  for (const ast::Expr* node : nodes_of(root)) {
    const Function* function = node->op == Op::call ? find_function(node->name) : nullptr;
    if (node->query != nullptr || node->window != nullptr ||
        (function != nullptr && function->min_args == 0 && function->body == nullptr)) {
      return node;
    }
  }
  return nullptr;
}

/// `owner` names the rule, and `position` is that of its column if it has one.
void validate_rule(const Context& context, const engine::TableSchema& schema, const std::string& expression,
                   const std::string& owner, std::optional<std::size_t> position) {
  const ErrorCode code = position ? ErrorCode::invalid_generated_column : ErrorCode::invalid_check;
  if (const ast::Expr* part = changeable_part(stored_expression(context, expression)))
    throw Error(code, owner + " must depend only on its own row, so it cannot hold " + in_quotes(part->text));
  for (const ast::Expr* node : nodes_of(stored_expression(context, expression))) {
    // The rule would no longer bind once the table was renamed or copied.
    if (!node->table.empty())
      throw Error(code, owner + " must name its columns without a table: " + in_quotes(node->text));
  }
  for (const ast::Name name : columns_read_by(context, expression)) {
    const std::size_t read = column_position(schema, name);
    if (position && read >= *position && !schema.columns[read].generated_as.empty())
      throw Error(code, owner + " can read only the generated columns before it, and not " + in_quotes(name));
  }
}

}  // namespace

RowRules::RowRules(const Context& context, engine::Table& table) : schema_(table.schema()) {
  ast::Query syntax;
  for (std::size_t i = 0; i < schema_.columns.size(); ++i) {
    const engine::ColumnSchema& column = schema_.columns[i];
    if (column.updates_to_now) timestamps_.push_back({i, ColumnConverter(column)});
    if (column.generated_as.empty()) continue;
    generated_.push_back({i, ColumnConverter(column)});
    syntax.items.push_back({&stored_expression(context, column.generated_as), {}});
  }
  for (const engine::CheckSchema& check : schema_.checks) {
    if (!check.enforced) continue;
    checks_.push_back(&check);
    syntax.items.push_back({&stored_expression(context, check.condition), {}});
  }
  if (!syntax.items.empty()) bound_ = bind_row_expressions(context, table, syntax);
}

void RowRules::apply(std::span<ValueView> row) {
  if (!bound_) return;
  std::vector<ValueView>& slots = bound_->sources[0]->row;
  std::ranges::copy(row, slots.begin());
  auto output = bound_->outputs.begin();
  for (Computed& each : generated_)
    row[each.column] = slots[each.column] = each.converter.convert(evaluate(**output++));
  for (const engine::CheckSchema* check : checks_) {
    const ValueView holds = evaluate(**output++);
    if (holds.is_null() || is_true(holds)) continue;
    throw Error(ErrorCode::check_violated, "Check constraint " + in_quotes(check->name) +
                                               " is violated: " + in_quotes(check->condition));
  }
}

void RowRules::apply_to_update(std::span<ValueView> row, std::span<const std::size_t> assigned) {
  for (Computed& each : timestamps_) {
    if (std::ranges::find(assigned, each.column) != assigned.end()) continue;
    if (now_.empty()) now_ = current_timestamp();
    row[each.column] = each.converter.convert(now_);
  }
  apply(row);
}

std::vector<ast::Name> columns_read_by(const Context& context, const std::string& expression) {
  std::vector<ast::Name> names;
  for (const ast::Expr* node : nodes_of(stored_expression(context, expression))) {
    if (node->op == Op::column) names.push_back(node->name);
  }
  return names;
}

void validate_rules(const Context& context, const engine::TableSchema& schema) {
  for (std::size_t i = 0; i < schema.columns.size(); ++i) {
    const engine::ColumnSchema& column = schema.columns[i];
    if (column.updates_to_now && !holds_timestamps(column)) {
      throw Error(ErrorCode::invalid_default, "Invalid ON UPDATE clause for " + in_quotes(column.name) +
                                                  ": it is no DATETIME or TIMESTAMP");
    }
    if (column.generated_as.empty()) continue;
    const std::string owner = "The generated column " + in_quotes(column.name);
    if (column.default_value || column.auto_increment || column.updates_to_now) {
      throw Error(ErrorCode::invalid_generated_column,
                  owner + " cannot have DEFAULT, AUTO_INCREMENT or ON UPDATE");
    }
    validate_rule(context, schema, column.generated_as, owner, i);
  }
  for (const engine::CheckSchema& check : schema.checks)
    validate_rule(context, schema, check.condition, "The check constraint " + in_quotes(check.name),
                  std::nullopt);
}

}  // namespace hectare::sql
