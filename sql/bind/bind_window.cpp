// Binds calls with OVER. Each call is recorded under its window and leaves a placeholder in the expression;
// query_layers.cpp then builds the operators that compute it.
#include <algorithm>
#include <utility>

#include "sql/bind/coercion.hpp"
#include "sql/bind/distance_order.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/scope.hpp"
#include "sql/limits.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

[[noreturn]] void refuse_window(const std::string& problem) {
  throw Error(ErrorCode::invalid_window, problem);
}

/// The window with the clauses that it inherits filled in.
ast::Window resolved_window(const ast::Query& query, ast::Window window) {
  for (std::size_t steps = 0; !window.base.empty(); ++steps) {
    const auto found = std::ranges::find_if(query.windows, [&](const ast::Window& each) {
      return base::equals_ignoring_case(each.name, window.base);
    });
    const std::string name = in_quotes(window.base);
    if (found == query.windows.end())
      throw Error(ErrorCode::unknown_window, "Window name " + name + " is not defined");
    if (steps == query.windows.size()) refuse_window("The window " + name + " is defined in terms of itself");
    if (!window.partition.empty())
      refuse_window("A window that extends " + name + " cannot have PARTITION BY");
    if (!window.order.empty() && !found->order.empty())
      refuse_window("The window " + name + " already has ORDER BY");
    if (found->frame && (window.frame || !window.order.empty()))
      refuse_window("The window " + name + " has a frame, so it cannot be extended");
    window = {{},
              found->base,
              found->partition,
              window.order.empty() ? found->order : window.order,
              window.frame ? window.frame : found->frame};
  }
  return window;
}

bool written_alike(const ast::Expr* a, const ast::Expr* b) {
  return a == b || (a->text == b->text && a->text.find('?') == std::string_view::npos);
}

/// Whether one sort serves both windows.
bool sort_alike(const ast::Window& a, const ast::Window& b) {
  return std::ranges::equal(a.partition, b.partition, written_alike) &&
         std::ranges::equal(a.order, b.order, [](const ast::OrderKey& x, const ast::OrderKey& y) {
           return written_alike(x.expr, y.expr) && x.descending == y.descending && x.nulls == y.nulls;
         });
}

void check_window_call(const Scope& scope, const ast::Expr& syntax, const Function& function) {
  const std::string call = in_quotes(syntax.text);
  if (syntax.window == nullptr) {
    throw Error(ErrorCode::syntax,
                "Syntax error: " + call + " needs a window after it, as in OVER (PARTITION BY a ORDER BY b)");
  }
  if (function.aggregate == nullptr && function.window == nullptr)
    throw Error(ErrorCode::syntax,
                "Syntax error: only an aggregate or a window function takes OVER: " + call);
  if (scope.in_aggregate || scope.in_window ||
      (scope.clause != Clause::select && scope.clause != Clause::order_by)) {
    throw Error(ErrorCode::misplaced_window_function,
                "You cannot use the window function " + call + " in " +
                    (scope.in_aggregate || scope.in_window ? "an aggregate or a window" : scope.place()) +
                    "; compute it in a derived table, and use its column outside");
  }
  if ((syntax.distinct && (function.aggregate == nullptr || !function.aggregate->ignores_duplicates)) ||
      !syntax.order.empty()) {
    throw Error(
        ErrorCode::not_supported,
        "Hectare does not support DISTINCT or ORDER BY in the arguments of a call with OVER: " + call);
  }
}

std::size_t add_window_input(BoundWindow::Call& call, ExprPtr value) {
  call.inputs.push_back(std::move(value));
  return call.inputs.size() - 1;
}

}  // namespace

ExprPtr Binder::window_call(Scope& scope, const ast::Expr& syntax, const Function& function) {
  check_window_call(scope, syntax, function);
  const ast::Window window = resolved_window(scope.syntax, *syntax.window);
  scope.in_window = true;
  auto& calls = window_for(scope, window).calls;
  // An alias is bound afresh at each use, but its calls are computed once.
  auto found = std::ranges::find_if(calls, [&](const auto& each) { return each->syntax == &syntax; });
  if (found == calls.end()) {
    if (calls.size() == engine::max_columns) {
      throw Error(ErrorCode::too_many_columns,
                  "A window may have at most " + std::to_string(engine::max_columns) + " calls");
    }
    found = calls.insert(found, std::make_unique<BoundWindow::Call>());
    BoundWindow::Call& call = **found;
    call.syntax = &syntax;
    call.operation.function = &function;
    window_arguments(scope, call);
    call.result.is_distance = passes_on_distance(function) && call.inputs[0]->is_distance;
    const ast::Frame frame = window.frame.value_or(ast::Frame());
    call.operation.counts_rows = frame.counts_rows;
    call.operation.start = frame_bound(scope, window, frame.start, !frame.counts_rows, call);
    call.operation.end = frame_bound(scope, window, frame.end, !frame.counts_rows, call);
  }
  scope.in_window = false;

  const BoundWindow::Call& call = **found;
  ExprPtr result;
  if (function.aggregate != nullptr) {
    result = aggregate_result(call.placeholder, call.aggregate_type, call.decimal_places);
  } else {
    result = slot_expression(call.placeholder, volatile_input);
    result->logical_type = call.result.logical_type;
  }
  result->is_distance = call.result.is_distance;
  return result;
}

BoundWindow& Binder::window_for(Scope& scope, const ast::Window& syntax) {
  for (BoundWindow& known : scope.windows) {
    if (sort_alike(known.syntax, syntax)) return known;
  }
  if (scope.windows.size() == max_windows)
    throw Error(ErrorCode::too_large, "A query may have at most " + std::to_string(max_windows) + " windows");
  BoundWindow& window = scope.windows.emplace_back();
  window.syntax = syntax;
  for (const ast::Expr* key : syntax.partition) {
    window.directions.emplace_back();
    window.keys.push_back(as_sort_key(root(scope, *key)));
  }
  for (const ast::OrderKey& key : syntax.order) {
    ExprPtr value = root(scope, *key.expr);
    window.directions.push_back(direction_of(key, *value));
    window.keys.push_back(as_sort_key(std::move(value)));
  }
  return window;
}

void Binder::window_arguments(Scope& scope, BoundWindow::Call& call) {
  const Function& function = *call.operation.function;
  call.result.type = function.result;
  if (function.aggregate != nullptr) {
    Aggregate aggregate;
    aggregate.function = &function;
    call.aggregate_type = aggregate_arguments(scope, *call.syntax, aggregate);
    // A time is aggregated as a number, and converted back outside the operator.
    if (call.aggregate_type.kind != LogicalType::Kind::time) call.result.logical_type = call.aggregate_type;
    call.operation.aggregate = aggregate.call;
    call.inputs = std::move(aggregate.args);
    if (function.name == "SUM") call.decimal_places = decimal_places(*call.inputs[0]);
    if (function.name == "MIN" || function.name == "MAX") call.result.like_input = 0;
  } else {
    for (const ast::Expr* arg : call.syntax->args) call.inputs.push_back(root(scope, *arg));
  }
  for (std::size_t i = 0; i < call.inputs.size(); ++i) call.operation.args.push_back(i);
  if (function.aggregate != nullptr || function.result != Type::null) return;

  // The result is the first argument's value in some row, or else the default of LAG or LEAD.
  std::vector<ExprPtr*> choices = {call.inputs.data()};
  if (call.inputs.size() > 2) choices.push_back(&call.inputs[2]);
  call.result.logical_type = unify(choices);
  const Expr& last = **choices.back();
  const bool fits_first =
      last.op == Op::literal &&
      (last.view.is_null() || (last.view.type() == Type::integer && is_numeric(*call.inputs[0])));
  if (choices.size() == 1 || fits_first) call.result.like_input = 0;
}

WindowPass::Bound Binder::frame_bound(Scope& scope, const ast::Window& window, const ast::FrameBound& bound,
                                      bool is_range, BoundWindow::Call& call) {
  if (bound.offset == nullptr) return {bound.kind};
  const ExprPtr offset = expression(scope, *bound.offset);
  const bool valid = offset->op == Op::literal && !offset->view.is_null() && to_real(offset->view) >= 0 &&
                     (is_range ? is_number(offset->view) || bound.unit != nullptr
                               : offset->view.type() == Type::integer && bound.unit == nullptr);
  if (!valid) {
    refuse_window("The offset " + in_quotes(bound.offset->text) + " of a frame must be a constant " +
                  (is_range ? "number or INTERVAL" : "whole number") + " that is not negative");
  }
  if (!is_range) return {bound.kind, static_cast<std::size_t>(offset->view.integer())};
  if (window.order.size() != 1)
    refuse_window("A frame of RANGE with an offset needs exactly one key in ORDER BY");

  // Each row's bound is computed as an input, so the operator has only to compare numbers.
  const bool adds = (bound.kind == ast::FrameBound::Kind::following) != window.order[0].descending;
  const ast::Expr* const args[] = {window.order[0].expr, bound.offset, bound.unit};
  const ast::Expr moved = {.op = bound.unit != nullptr ? Op::call
                                 : adds                ? Op::add
                                                       : Op::subtract,
                           .text = call.syntax->text,
                           .name = adds ? "DATE_ADD" : "DATE_SUB",
                           .args = std::span(args).first(bound.unit != nullptr ? 3 : 2)};
  const auto measured = [&](const ast::Expr* value) {
    if (bound.unit != nullptr)
      return root(scope,
                  {.op = Op::call, .text = value->text, .name = "UNIX_TIMESTAMP", .args = {&value, 1}});
    ExprPtr number = root(scope, *value);
    const LogicalType::Kind kind = number->logical_type.kind;
    if (kind != LogicalType::Kind::none && kind != LogicalType::Kind::json)
      refuse_window("A frame of RANGE over dates needs an offset such as INTERVAL 5 MINUTE");
    return as_number(std::move(number));
  };
  if (!call.operation.range_key) call.operation.range_key = add_window_input(call, measured(args[0]));
  return {bound.kind, 0, add_window_input(call, measured(&moved))};
}

}  // namespace hectare::sql
