// Binds calls: of functions, of aggregates, and of the forms that only look like functions.
#include <algorithm>
#include <utility>

#include "sql/bind/coercion.hpp"
#include "sql/bind/collation.hpp"
#include "sql/bind/distance_order.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/scope.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/scalar/json.hpp"
#include "sql/functions/scalar/uuid.hpp"
#include "sql/values/column_type.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

bool same_aggregate(const Aggregate& a, const Aggregate& b) {
  return a.function == b.function && a.distinct == b.distinct && a.call.separator == b.call.separator &&
         a.call.collated_distinct == b.call.collated_distinct && a.order.empty() && b.order.empty() &&
         std::equal(a.args.begin(), a.args.end(), b.args.begin(), b.args.end(),
                    [](const ExprPtr& x, const ExprPtr& y) { return same_expression(*x, *y); });
}

/// Converts an aggregate's argument, and gives the type of its result. Times are compared as numbers.
LogicalType type_aggregate(Aggregate& aggregate) {
  const Function& function = *aggregate.function;
  if (returns_json(function)) {
    convert_json_values(function, aggregate.args);
    return {LogicalType::Kind::json};
  }
  const bool adds = function.name == "SUM" || function.result == Type::real;
  if (!adds && function.name != "MIN" && function.name != "MAX")
    return {.collation = function.result == Type::text ? aggregate.call.collation : base::Collation()};
  ExprPtr& arg = aggregate.args[0];
  const LogicalType type = value_type(*arg);
  const bool is_json = type.kind == LogicalType::Kind::json;
  if (adds || is_json || type.kind == LogicalType::Kind::time) arg = as_number(std::move(arg));
  if (adds || is_json) return {};
  return type.kind == LogicalType::Kind::member ? LogicalType{.collation = type.collation} : type;
}

/// Has an aggregate compare its arguments in their collation. The executor's DISTINCT knows only the default.
void collate_aggregate(Aggregate& aggregate) {
  for (ExprPtr& arg : aggregate.args) {
    const base::Collation own = collation_of(*arg).collation;
    aggregate.call.collation = std::max(aggregate.call.collation, own);
    if (aggregate.distinct && aggregate.function->name == "COUNT")
      arg = as_collation_key(std::move(arg), own);
  }
  if (aggregate.function->name == "GROUP_CONCAT" && aggregate.call.collation != base::Collation())
    aggregate.call.collated_distinct = std::exchange(aggregate.distinct, false);
}

/// What to write for a function that other databases have.
std::string_view foreign_function_advice(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> functions[] = {
      {"string_agg", "; write GROUP_CONCAT(x ORDER BY y SEPARATOR ', ')"},
      {"array_agg", "; write JSON_ARRAYAGG(x), or ST_Collect(g) for geometries"},
      {"json_agg", "; write JSON_ARRAYAGG(x)"},
      {"jsonb_agg", "; write JSON_ARRAYAGG(x)"},
      {"json_build_object", "; write JSON_OBJECT(key, value, ...)"},
      {"jsonb_build_object", "; write JSON_OBJECT(key, value, ...)"},
      {"to_char", "; write DATE_FORMAT(date, '%Y-%m-%d'), or FORMAT(x, decimals)"},
      {"strftime", "; write DATE_FORMAT(date, '%Y-%m-%d')"},
      {"to_date", "; write STR_TO_DATE(text, '%Y-%m-%d')"},
      {"to_timestamp", "; write FROM_UNIXTIME(seconds), or STR_TO_DATE(text, format)"},
      {"date_part", "; write EXTRACT(YEAR FROM date)"},
      {"split_part", "; write SUBSTRING_INDEX(text, delimiter, n)"},
      {"random", "; write RAND()"},
      {"convert_tz",
       "; times are in UTC and there are no zones, so add the offset, as in t + INTERVAL 2 HOUR"},
      {"st_asewkt", "; write CONCAT('SRID=', ST_SRID(g), ';', ST_AsText(g, 'axis-order=long-lat'))"},
      {"st_expand", "; write ST_Envelope(ST_Buffer(g, distance)), or ST_DWithin to search near g"},
      {"json_merge_patch", "; write JSON_SET to add or replace members, and JSON_REMOVE to take them out"},
      {"corr", "; write (AVG(x * y) - AVG(x) * AVG(y)) / (STDDEV_POP(x) * STDDEV_POP(y))"},
      {"unaccent", "; to ignore accents, compare with COLLATE utf8mb4_0900_ai_ci"},
      {"geography", "; leave it out, since a geometry in SRID 4326 is already measured in metres"}};
  for (const auto& [foreign, advice] : functions) {
    if (base::equals_ignoring_case(foreign, name)) return advice;
  }
  return {};
}

}  // namespace

const Function& function_called(const ast::Expr& call) {
  const auto overloads = find_overloads(call.name);
  if (overloads.empty()) {
    const std::string advice(foreign_function_advice(call.name));
    throw Error(ErrorCode::unknown_function, "FUNCTION " + in_quotes(call.name) + " does not exist" +
                                                 (advice.empty() ? suggest_function(call.name) : advice));
  }
  std::string forms;
  for (const Function* function : overloads) {
    const std::size_t most = function->name == "COUNT" && !call.distinct ? 1 : function->max_args;
    if (call.args.size() >= function->min_args && call.args.size() <= most) return *function;
    forms += (forms.empty() ? "" : " or ") + std::string(function->name) + "(" +
             std::string(function->parameters) + ")";
  }
  throw Error(ErrorCode::wrong_argument_count, "Incorrect parameter count in the call to native function " +
                                                   in_quotes(call.name) + "; use " + forms);
}

ExprPtr Binder::call(Scope& scope, const ast::Expr& syntax) {
  if (base::equals_ignoring_case(syntax.name, "VALUES")) return proposed_value(scope, syntax);
  const Function& function = function_called(syntax);
  if (syntax.window != nullptr || function.window != nullptr) return window_call(scope, syntax, function);
  if (function.aggregate != nullptr) return aggregate(scope, syntax, function);
  if (function.table != nullptr) {
    throw Error(ErrorCode::not_supported, std::string(function.name) +
                                              " gives rows, so it belongs in FROM, as in: FROM t, " +
                                              std::string(function.name) + "(...) AS r");
  }
  if (syntax.distinct || !syntax.order.empty()) {
    throw Error(ErrorCode::syntax,
                "Syntax error: only an aggregate takes DISTINCT or ORDER BY: " + in_quotes(syntax.text));
  }
  if (function.name == "GROUPING") return grouping(scope, syntax, function);
  if (function.body == nullptr) return special_form(scope, syntax, function.name);
  return operation(scope, syntax, Op::call, &function);
}

ExprPtr Binder::special_form(Scope& scope, const ast::Expr& syntax, std::string_view function) {
  if (function == "IF") return operation(scope, syntax, Op::case_when);
  if (function == "COALESCE" || function == "IFNULL") return operation(scope, syntax, Op::coalesce);
  if (function == "ANY_VALUE") return operation(scope, syntax, Op::any_value);
  if (function == "LAST_INSERT_ID") return literal(context_.variables.last_insert_id.load());
  if (function == "ROW_COUNT") return literal(context_.variables.row_count.load());
  if (function == "RAND" || function == "UUID") {
    ExprPtr expr = function == "RAND" ? operation(scope, syntax, Op::random)
                                      : operation(scope, syntax, Op::call, &random_uuid);
    expr->tables |= volatile_input;
    return expr;
  }
  if (!now_) now_ = current_timestamp();
  const std::string_view now = now_->text();
  ExprPtr expr = literal(function == "NOW" ? now : now.substr(0, now.find(' ')));
  expr->logical_type = logical_type_of(function == "NOW" ? "datetime" : "date");
  return expr;
}

ExprPtr Binder::aggregate(Scope& scope, const ast::Expr& syntax, const Function& function) {
  if (scope.in_aggregate || scope.clause < Clause::select || scope.clause == Clause::group_by) {
    throw Error(ErrorCode::misplaced_aggregate, "Invalid use of group function " + in_quotes(syntax.text) +
                                                    " in " +
                                                    (scope.in_aggregate ? "another" : scope.place()));
  }
  auto made = std::make_unique<Aggregate>();
  made->function = &function;
  scope.in_aggregate = true;
  const LogicalType type = aggregate_arguments(scope, syntax, *made);
  for (const ast::OrderKey& key : syntax.order) {
    if (!function.aggregate->ordered) break;
    const ValueView position = key.expr->op == Op::literal ? key.expr->value : ValueView();
    const bool by_position = position.type() == Type::integer && position.integer() >= 1 &&
                             position.integer() <= std::ssize(syntax.args);
    const ast::Expr& written =
        by_position ? *syntax.args[static_cast<std::size_t>(position.integer() - 1)] : *key.expr;
    made->order.push_back(sort_key(scope, {&written, key.descending, key.nulls}, std::nullopt));
  }
  scope.in_aggregate = false;
  if (!made->args.empty() && made->args[0]->tables == outer_rows && made->args[0]->query == nullptr) {
    throw Error(
        ErrorCode::not_supported,
        "Hectare does not support an aggregate of an enclosing query's columns: " + in_quotes(syntax.text));
  }

  const auto places = function.name == "SUM" ? decimal_places(*made->args[0]) : std::nullopt;
  const bool is_distance = passes_on_distance(function) && made->args[0]->is_distance;

  auto& aggregates = scope.query.aggregates;
  // Equal aggregates are computed once, unless dropping the copy would free a subquery that the query lists.
  const bool has_subquery = !scope.query.subqueries.empty() && !made->args.empty();
  auto same = std::find_if(aggregates.begin(), aggregates.end(),
                           [&](const auto& each) { return !has_subquery && same_aggregate(*each, *made); });
  if (same == aggregates.end()) same = aggregates.insert(same, std::move(made));
  if (aggregates.size() > engine::max_columns) {
    throw Error(ErrorCode::too_many_columns,
                "A query may have at most " + std::to_string(engine::max_columns) + " aggregates");
  }
  ExprPtr result = aggregate_result((*same)->result, type, places);
  result->is_distance = is_distance;
  return result;
}

LogicalType Binder::aggregate_arguments(Scope& scope, const ast::Expr& syntax, Aggregate& aggregate) {
  const Function& function = *aggregate.function;
  aggregate.distinct = syntax.distinct && !function.aggregate->ignores_duplicates;
  aggregate.call = {function.name, syntax.text};
  if (!syntax.value.is_null()) aggregate.call.separator = syntax.value.text();
  if (function.aggregate->takes_row) {
    aggregate.args = row_arguments(scope, syntax, function);
  } else {
    for (const ast::Expr* arg : syntax.args) {
      const bool counts_rows = function.name == "COUNT" && !syntax.distinct && arg->op == Op::literal;
      if (!counts_rows || arg->value.is_null()) aggregate.args.push_back(root(scope, *arg));
    }
  }
  collate_aggregate(aggregate);
  return type_aggregate(aggregate);
}

ExprPtr Binder::aggregate_result(const ValueView& slot, const LogicalType& type,
                                 std::optional<std::int64_t> places) {
  ExprPtr result = slot_expression(slot, volatile_input);
  if (type.kind == LogicalType::Kind::time) return as_time(std::move(result), type);
  result->logical_type = type;
  return rounded(std::move(result), places);
}

ExprPtr Binder::grouping(Scope& scope, const ast::Expr& syntax, const Function& function) {
  if (!scope.syntax.rollup || scope.in_aggregate || scope.clause < Clause::select ||
      scope.clause == Clause::group_by) {
    throw Error(ErrorCode::misplaced_aggregate,
                "GROUPING belongs in the select list, HAVING or ORDER BY of a query that has WITH ROLLUP");
  }
  ExprPtr expr = make(Op::call, syntax.text);
  expr->function = &function;
  expr->tables = volatile_input;
  scope.in_aggregate = true;
  for (const ast::Expr* arg : syntax.args) expr->args.push_back(expression(scope, *arg));
  scope.in_aggregate = false;
  return expr;
}

ExprPtr Binder::proposed_value(Scope& scope, const ast::Expr& syntax) {
  if (proposed_.values.empty() || scope.parent != nullptr || syntax.args.size() != 1 ||
      syntax.args[0]->op != Op::column) {
    throw Error(ErrorCode::syntax, "Syntax error: VALUES(column) belongs in ON DUPLICATE KEY UPDATE");
  }
  return proposed_slot(scope, column_position(scope.query.sources[0]->table->schema(), syntax.args[0]->name));
}

ExprPtr Binder::proposed_column(Scope& scope, const ast::Expr& syntax) {
  if (proposed_.alias.empty() || scope.parent != nullptr) return nullptr;
  if (!syntax.table.empty() && !base::equals_ignoring_case(syntax.table, proposed_.alias)) return nullptr;
  for (const auto& [alias, position] : proposed_.column_aliases) {
    if (base::equals_ignoring_case(alias, syntax.name)) return proposed_slot(scope, position);
  }
  if (syntax.table.empty() || !proposed_.column_aliases.empty()) return nullptr;
  return proposed_slot(scope, column_position(scope.query.sources[0]->table->schema(), syntax.name));
}

ExprPtr Binder::proposed_slot(Scope& scope, std::size_t position) const {
  ExprPtr value = slot_expression(proposed_.values[position], volatile_input);
  value->logical_type = logical_type_of(scope.query.sources[0]->table->schema().columns[position]);
  return value;
}

}  // namespace hectare::sql
