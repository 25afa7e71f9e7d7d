// Binds operators, names and subqueries.
#include <algorithm>
#include <utility>

#include "sql/bind/coercion.hpp"
#include "sql/bind/collation.hpp"
#include "sql/bind/distance_order.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/parameter_srid.hpp"
#include "sql/bind/scope.hpp"
#include "sql/bind/transform.hpp"
#include "sql/functions/registry.hpp"
#include "sql/limits.hpp"
#include "sql/system_variables.hpp"
#include "sql/values/column_type.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

bool groups_by_name(const Scope& scope, ast::Name name) {
  return std::any_of(scope.query.group_keys.begin(), scope.query.group_keys.end(), [&](const ExprPtr& key) {
    const Expr& value = without_collation_key(*key);
    return value.op == Op::column &&
           base::equals_ignoring_case(value.source->column_name(value.column), name);
  });
}

/// Refuses PostGIS's `a && b` at once, rather than at the first row.
void refuse_geometry_operands(const Expr& connective) {
  for (const ExprPtr& arg : connective.args) {
    const bool is_geometry = arg->op == Op::column && arg->source->table != nullptr
                                 ? arg->source->table->schema().columns[arg->column].type == Type::geometry
                                 : arg->op == Op::call && arg->function->result == Type::geometry;
    if (is_geometry) refuse_geometry_as_truth();
  }
}

}  // namespace

ExprPtr finish_node(ExprPtr expr) {
  expr->is_distance = gives_distance(*expr);
  for (const ExprPtr& arg : expr->args) expr->tables |= arg->tables;
  if (expr->tables == 0) return expr;
  for (const ExprPtr& arg : expr->args) {
    if (arg->tables == 0) cache(*arg, constant_generation);
  }
  return expr;
}

ExprPtr implicit_call(const Function& function, ExprPtr value, std::initializer_list<ValueView> constants) {
  auto call = std::make_unique<Expr>(Op::call);
  call->function = &function;
  call->text = value->text;
  call->args.push_back(std::move(value));
  for (const ValueView constant : constants) {
    Expr& literal = *call->args.emplace_back(std::make_unique<Expr>(Op::literal));
    literal.view = constant;
    literal.slot = &literal.view;
  }
  call->arg_values.resize(call->args.size());
  return finish_node(std::move(call));
}

void Binder::count_terms(std::size_t terms) {
  // Aliases and named queries are bound at each use, so a short statement could expand exponentially.
  terms_ += terms;
  if (terms_ > 4 * context_.terms + 500'000) {
    throw Error(ErrorCode::too_large,
                "The statement is too large once its aliases and WITH queries are spelt out");
  }
}

ExprPtr Binder::make(Op op, std::string_view text) {
  count_terms(1);
  auto expr = std::make_unique<Expr>(op);
  expr->text = text;
  return expr;
}

ExprPtr Binder::literal(const Value& value) {
  ExprPtr expr = make(Op::literal);
  expr->view = expr->owned = value;
  expr->slot = &expr->view;
  return expr;
}

ExprPtr Binder::root(Scope& scope, const ast::Expr& syntax) {
  ExprPtr expr = expression(scope, syntax);
  if (expr->tables == 0 && !scope.query.sources.empty()) cache(*expr, constant_generation);
  return expr;
}

ExprPtr Binder::expression(Scope& scope, const ast::Expr& syntax) {
  if (++expression_depth_ > max_expression_depth) {
    throw Error(ErrorCode::nested_too_deeply, "Expressions may be nested at most " +
                                                  std::to_string(max_expression_depth) +
                                                  " deep, and each operator in a chain is a level");
  }
  ExprPtr expr;
  switch (syntax.op) {
    case Op::literal:
    case Op::hex_literal:
      expr = literal({});
      expr->view = syntax.value;
      expr->text = syntax.text;
      expr->logical_type = logical_type_of(syntax.name);
      break;
    case Op::parameter:
      expr = literal(context_.parameters[static_cast<std::size_t>(syntax.value.integer())]);
      break;
    case Op::variable:
      expr = literal(context_.variables.get(syntax.name));
      break;
    case Op::system_variable:
      expr = literal(system_variable(context_.variables, syntax.name));
      break;
    case Op::collate:
      count_terms(2);
      expr = with_collation(expression(scope, *syntax.args[0]), syntax.name);
      break;
    case Op::row:
      throw Error(ErrorCode::subquery_column_count,
                  "Operand should contain 1 column; a row can only be compared with another: " +
                      in_quotes(syntax.text));
    case Op::column:
      expr = name(scope, syntax);
      break;
    case Op::call:
      expr = call(scope, syntax);
      break;
    case Op::star:
    case Op::default_value:
      throw Error(ErrorCode::syntax,
                  "Syntax error: " + in_quotes(syntax.text) + " cannot stand in an expression");
    default:
      expr = syntax.query != nullptr ? subquery(scope, syntax) : operation(scope, syntax, syntax.op);
  }
  --expression_depth_;
  return expr;
}

ExprPtr Binder::operation(Scope& scope, const ast::Expr& syntax, Op op, const Function* function) {
  ExprPtr expr = make(op, syntax.text);
  expr->function = function;
  expr->axis_order = axis_order_;
  if (function != nullptr) expr->arg_values.resize(syntax.args.size());
  expr->args.reserve(syntax.args.size());
  for (const ast::Expr* arg : syntax.args) expr->args.push_back(expression(scope, *arg));
  if (op >= Op::logical_and && op <= Op::logical_not) refuse_geometry_operands(*expr);
  infer_argument_srids(context_, *expr);
  read_hex_as_numbers(syntax, *expr);
  allow_all_bits(*expr);
  apply_logical_types(*expr);
  if (op == Op::like && syntax.name == "ILIKE" && expr->logical_type.collation == base::Collation::binary)
    expr->logical_type = {};
  const auto places = is_arithmetic(op) && op != Op::negate ? decimal_places(*expr) : std::nullopt;
  return rounded(checked_if_unsigned(finish_node(std::move(expr))), places);
}

ExprPtr Binder::rounded(ExprPtr number, std::optional<std::int64_t> places) {
  if (places.value_or(0) == 0) return number;
  count_terms(2);
  return implicit_call(*find_function("ROUND"), std::move(number), {*places});
}

ExprPtr Binder::name(Scope& scope, const ast::Expr& syntax) {
  const bool sees_outputs =
      syntax.table.empty() && (scope.in_window || (scope.clause > Clause::select && !scope.in_output));
  if (sees_outputs && scope.clause == Clause::having && !scope.in_aggregate &&
      !groups_by_name(scope, syntax.name)) {
    if (const auto position = scope.find_output(syntax.name)) return output(scope, *position);
  }
  if (const auto own = scope.find_column(syntax.table, syntax.name, scope.visible_sources))
    return column(*own);
  if (ExprPtr proposed = proposed_column(scope, syntax)) return proposed;
  if (sees_outputs) {
    if (const auto position = scope.find_output(syntax.name)) return output(scope, *position);
  }
  for (Scope* owner = scope.parent; owner != nullptr; owner = owner->parent) {
    const auto found = owner->find_column(syntax.table, syntax.name, owner->visible_sources);
    if (!found) continue;
    for (Scope* inner = &scope; inner != owner; inner = inner->parent) {
      inner->query.correlated = true;
      inner->parent->outer_references->push_back(column(*found, inner->parent != owner));
    }
    return column(*found, true);
  }
  scope.unknown_column(syntax);
}

ExprPtr Binder::column(ColumnRef ref, bool outer) {
  ExprPtr expr = make(Op::column, ref.source->column_name(ref.column));
  expr->source = ref.source;
  expr->column = ref.column;
  if (const engine::Table* table = ref.source->table) {
    expr->logical_type = logical_type_of(table->schema().columns[ref.column]);
  } else if (const auto& transform = ref.source->transform) {
    expr->logical_type = transform->columns[ref.column].logical_type;
  } else {
    expr->logical_type = value_type(*ref.source->parts[0].query->outputs[ref.column]);
  }
  expr->is_distance = ref.source->table == nullptr && holds_distances(*ref.source, ref.column);
  expr->slot = &ref.source->row[ref.column];
  expr->tables = outer ? outer_rows : ref.source->bit;
  ref.source->read_columns |= engine::column_bit(ref.column);
  return expr;
}

ExprPtr Binder::output(Scope& scope, std::size_t position) {
  const OutputOrigin origin = scope.origins[position];
  if (origin.expr == nullptr) return column(origin.column);
  const bool was_in_output = std::exchange(scope.in_output, true);
  ExprPtr expr = expression(scope, *origin.expr);
  scope.in_output = was_in_output;
  return expr;
}

ExprPtr Binder::subquery(Scope& scope, const ast::Expr& syntax) {
  ExprPtr expr = make(syntax.op, syntax.text);
  if (syntax.op == Op::in_query) expr->args.push_back(expression(scope, *syntax.args[0]));
  scope.outer_references = &expr->args;
  expr->query = query(*syntax.query, &scope);
  scope.outer_references = nullptr;
  scope.query.subqueries.push_back(expr->query.get());
  expr->query->seeks_one_row =
      syntax.op == Op::exists || (syntax.op == Op::in_query && expr->query->correlated);
  if (syntax.op != Op::exists && expr->query->outputs.size() != 1) {
    throw Error(ErrorCode::subquery_column_count,
                "Operand should contain 1 column: " + in_quotes(syntax.text));
  }
  apply_logical_types(*expr);
  return finish_node(std::move(expr));
}

}  // namespace hectare::sql
