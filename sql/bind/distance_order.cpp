#include "sql/bind/distance_order.hpp"

#include <algorithm>
#include <string_view>

#include "sql/bind/transform.hpp"
#include "sql/values/column_type.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

constexpr std::string_view distance_functions[] = {"ST_Distance", "ST_Distance_Sphere", "ST_FrechetDistance",
                                                   "ST_HausdorffDistance"};
/// These never fall as their first argument rises from zero.
constexpr std::string_view rising_functions[] = {"ABS",     "CEIL", "FLOOR", "ROUND", "TRUNCATE",
                                                 "SQRT",    "EXP",  "LOG2",  "LOG10", "DEGREES",
                                                 "RADIANS", "ASIN", "SIGN",  "NULLIF"};
constexpr std::string_view distance_keeping_aggregates[] = {
    "MIN", "MAX",  "SUM",         "AVG",        "MEDIAN",   "PERCENTILE_CONT",
    "LAG", "LEAD", "FIRST_VALUE", "LAST_VALUE", "NTH_VALUE"};

bool is_listed(std::span<const std::string_view> names, const Function& function) {
  return std::ranges::find(names, function.name) != names.end();
}

/// Whether a constant is negative, going by the signs written in it. Nothing can be evaluated this early.
bool is_written_negative(const Expr& wrapped) {
  const Expr& expr = unwrapped(wrapped);
  if (expr.op == Op::literal)
    return !expr.slot->is_null() && expr.slot->type() <= Type::text && to_real(*expr.slot) < 0;
  if (expr.op == Op::negate) return !is_written_negative(*expr.args[0]);
  if (expr.op == Op::multiply || expr.op == Op::divide)
    return is_written_negative(*expr.args[0]) != is_written_negative(*expr.args[1]);
  // Decimal arithmetic is wrapped in ROUND.
  return expr.op == Op::call && expr.function->name == "ROUND" && is_written_negative(*expr.args[0]);
}

bool is_positive_constant(const Expr& expr) { return expr.tables == 0 && !is_written_negative(expr); }

bool has_distance_operand(const Expr& expr) {
  return std::ranges::any_of(expr.args, [](const ExprPtr& arg) { return arg->is_distance; });
}

bool call_gives_distance(const Expr& call) {
  const Function& function = *call.function;
  if (function.result == Type::real && is_listed(distance_functions, function)) return true;
  if (!has_distance_operand(call)) return false;
  // With two arguments LOG takes its base first, and ATAN its numerator.
  if (function.name == "LOG") return call.args.back()->is_distance;
  if (function.name == "GREATEST" || function.name == "LEAST") return true;
  if (!call.args[0]->is_distance) return false;
  if (function.name == "POW") return is_positive_constant(*call.args[1]);
  if (function.name == "ATAN") return call.args.size() == 1 || is_positive_constant(*call.args[1]);
  if (function.name == "CAST")
    return find_type(DeclaredType(unwrapped(*call.args[1]).view.text()).name)->storage < Type::text;
  return is_listed(rising_functions, function);
}

/// Whether any of the values that a CASE or an IF may give is a distance.
bool has_distance_branch(const Expr& choice) {
  const std::size_t first_branch = choice.op == Op::case_of ? 2 : 1;
  for (std::size_t i = first_branch; i < choice.args.size(); i += 2) {
    if (choice.args[i]->is_distance) return true;
  }
  return choice.args.back()->is_distance;
}

}  // namespace

bool gives_distance(const Expr& expr) {
  const auto is_factor = [](const ExprPtr& arg) { return arg->is_distance || is_positive_constant(*arg); };
  switch (expr.op) {
    case Op::call:
      return call_gives_distance(expr);
    case Op::scalar_query:
      return expr.query->outputs[0]->is_distance;
    case Op::add:
    case Op::coalesce:
    case Op::any_value:
      return has_distance_operand(expr);
    case Op::subtract:
      return expr.args[0]->is_distance && !expr.args[1]->is_distance;
    case Op::multiply:
      return has_distance_operand(expr) && std::ranges::all_of(expr.args, is_factor);
    case Op::divide:
    case Op::integer_divide:
      return expr.args[0]->is_distance && is_positive_constant(*expr.args[1]);
    case Op::case_when:
    case Op::case_of:
      return has_distance_branch(expr);
    default:
      return false;
  }
}

bool passes_on_distance(const Function& function) { return is_listed(distance_keeping_aggregates, function); }

bool holds_distances(const Source& derived, std::size_t column) {
  if (derived.transform) return derived.transform->columns[column].is_distance;
  return std::ranges::any_of(
      derived.parts, [&](const Source::Part& part) { return part.query->outputs[column]->is_distance; });
}

SortDirection direction_of(const ast::OrderKey& key, const Expr& value) {
  using Nulls = ast::OrderKey::Nulls;
  const bool nulls_last =
      key.nulls == Nulls::unstated ? key.descending || value.is_distance : key.nulls == Nulls::last;
  return {.descending = key.descending, .nulls_high = nulls_last != key.descending};
}

}  // namespace hectare::sql
