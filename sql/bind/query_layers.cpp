// Builds the queries that need more than a join, groups and a sort, as a stack of simpler ones.
//
// Such a query is first bound as usual. Its upper clauses (the select list, QUALIFY, DISTINCT, ORDER BY and
// LIMIT) are then lifted off, and what remains outputs the values that they need. Layers go in between:
//
//   WITH ROLLUP        A UNION ALL of the query, bound once for each number of leading keys that it keeps.
//   A window           A sort by the window's keys, and a WindowPass that appends the results of its calls.
//   Collated DISTINCT  A CollatedDistinct.
//
// Each layer is a derived table, so sorting, spilling and planning are those of any other query.
//
// Invariant: every layer passes on all the columns of the one below in the same positions.
#include <algorithm>
#include <unordered_map>
#include <utility>

#include "sql/bind/collation.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/scope.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

std::vector<Source::Part> only_part(std::unique_ptr<Query> query) {
  std::vector<Source::Part> parts;
  parts.push_back({ast::SetOp::union_all, std::move(query)});
  return parts;
}

std::size_t add_layer_output(Query& query, ExprPtr value) {
  if (value->op == Op::column) {
    const auto same =
        std::ranges::find_if(query.outputs, [&](const ExprPtr& each) { return each->slot == value->slot; });
    if (same != query.outputs.end()) return static_cast<std::size_t>(same - query.outputs.begin());
  }
  query.names.push_back(value->text);
  query.outputs.push_back(std::move(value));
  return query.outputs.size() - 1;
}

/// Works out again what an expression depends on, once its holes are filled.
void update_dependencies(Expr& expr) {
  if (expr.op == Op::column || expr.tables == 0) return;
  expr.tables = expr.op == Op::random || expr.args.empty() ? volatile_input : 0;
  for (const ExprPtr& arg : expr.args) {
    update_dependencies(*arg);
    expr.tables |= arg->tables;
  }
}

/// The position of the group key that an expression is, if any.
std::optional<std::size_t> group_key_position(const Query& query, const Expr& expr) {
  for (std::size_t i = 0; i < query.group_keys.size(); ++i) {
    if (same_expression(without_collation_key(*query.group_keys[i]), expr)) return i;
  }
  return std::nullopt;
}

/// A query with the upper clauses of `rows`, which is left with no outputs.
std::unique_ptr<Query> take_upper_clauses(const Context& context, Query& rows) {
  auto upper = std::make_unique<Query>(context);
  upper->outputs = std::exchange(rows.outputs, {});
  upper->names = std::exchange(rows.names, {});
  upper->distinct = std::exchange(rows.distinct, false);
  upper->order = std::exchange(rows.order, {});
  upper->limit = std::exchange(rows.limit, no_limit);
  upper->offset = std::exchange(rows.offset, 0);
  // The other sort keys are those of aggregates.
  for (ExprPtr& key : rows.sort_exprs) {
    if (std::ranges::count(upper->order, key.get(), &SortKey::expr) != 0)
      upper->sort_exprs.push_back(std::move(key));
  }
  std::erase(rows.sort_exprs, nullptr);
  return upper;
}

}  // namespace

/// Cuts the upper clauses' expressions in two: what needs a window's result stays, and the rest moves down.
class Binder::ClauseLifter {
 public:
  ClauseLifter(const Context& context, Scope& scope)
      : rows_(scope.query), windows_(scope.windows), rolls_up_(scope.syntax.rollup) {
    upper_.query = take_upper_clauses(context, rows_);
    upper_.query->conditions = std::move(scope.qualify);
    for (const BoundWindow& window : windows_) {
      for (const auto& call : window.calls) results_.emplace(&call->placeholder, results_.size());
    }
  }

  UpperClauses lift() {
    for (auto* exprs : {&upper_.query->outputs, &upper_.query->sort_exprs, &upper_.query->conditions}) {
      for (const ExprPtr& expr : *exprs) {
        // A constant stays above, unless it is a key that the rows of totals must show as NULL.
        if (rolls_up_ && expr->tables == 0 && group_key_position(rows_, *expr)) {
          move_down(*expr);
        } else {
          cut(*expr, false);
        }
        for (Query* inner : unlist_subqueries(rows_, *expr)) upper_.query->subqueries.push_back(inner);
      }
    }
    for (BoundWindow& window : windows_) add_pass(window);
    return std::move(upper_);
  }

 private:
  [[nodiscard]] bool reads_window(const Expr& expr) const {
    if ((expr.tables & volatile_input) == 0) return false;
    return results_.contains(expr.slot) ||
           std::ranges::any_of(expr.args, [&](const ExprPtr& arg) { return reads_window(*arg); });
  }

  /// Makes the expression an output of the rows, and leaves a hole.
  void move_down(Expr& expr) {
    auto moved = std::make_unique<Expr>(std::move(expr));
    if (moved->op == Op::literal) moved->slot = &moved->view;
    upper_.holes.emplace_back(&expr, add_layer_output(rows_, std::move(moved)));
  }

  /// An expression in a branch that a window's result chooses is `guarded`. Only its columns move down, so
  /// that it is not evaluated, and cannot fail, in rows that do not take the branch.
  void cut(Expr& expr, bool guarded) {
    if (expr.tables == 0) return;
    if (const auto result = results_.find(expr.slot); result != results_.end()) {
      upper_.result_holes.emplace_back(&expr, result->second);
      return;
    }
    const bool stays =
        reads_window(expr) || (guarded && !rows_.grouped() && !expr.args.empty() && !expr.query);
    if (!stays) return move_down(expr);
    if (expr.query && expr.query->correlated) {
      throw Error(ErrorCode::not_supported,
                  "Hectare does not support a window function before IN with a correlated subquery");
    }
    guarded = guarded || expr.op == Op::case_when || expr.op == Op::case_of || expr.op == Op::coalesce;
    for (const ExprPtr& arg : expr.args) cut(*arg, guarded);
  }

  void add_pass(BoundWindow& window) {
    WindowPass pass;
    WindowLayer& layer = upper_.windows.emplace_back();
    for (std::size_t i = 0; i < window.keys.size(); ++i) {
      const std::size_t column = add_layer_output(rows_, std::move(window.keys[i]));
      (i < window.syntax.partition.size() ? pass.partition : pass.order).push_back(column);
      pass.descending = window.directions[i].descending;
      layer.order.emplace_back(column, window.directions[i]);
    }
    for (const auto& call : window.calls) {
      std::vector<std::size_t> columns;
      for (ExprPtr& input : call->inputs) columns.push_back(add_layer_output(rows_, std::move(input)));
      WindowPass::Call& operation = pass.calls.emplace_back(call->operation);
      for (std::size_t& arg : operation.args) arg = columns[arg];
      if (operation.range_key) {
        for (std::size_t* input : {&*operation.range_key, &operation.start.column, &operation.end.column})
          *input = columns[*input];
      }
      Transform::Column& result = layer.results.emplace_back(call->result);
      if (result.like_input) result.like_input = columns[*result.like_input];
    }
    layer.pass = std::move(pass);
  }

  Query& rows_;
  std::span<BoundWindow> windows_;
  bool rolls_up_;
  std::unordered_map<const ValueView*, std::size_t> results_;  ///< Each call's position among them all.
  UpperClauses upper_;
};

Binder::UpperClauses Binder::lift_clauses(Scope& scope) {
  UpperClauses upper = ClauseLifter(context_, scope).lift();
  if (scope.query.outputs.empty()) add_layer_output(scope.query, literal(0));
  return upper;
}

std::unique_ptr<Query> Binder::select_all(const Scope& scope, std::vector<Source::Part> parts,
                                          std::shared_ptr<const Transform> transform) {
  auto layer = std::make_unique<Query>(context_);
  Source& source = *layer->sources.emplace_back(std::make_unique<Source>());
  source.bit = 1;
  source.derived_columns = parts[0].query->names;
  if (transform) source.derived_columns.resize(transform->columns.size());
  source.row.resize(source.derived_columns.size());
  layer->correlated = parts[0].query->correlated;
  source.parts = std::move(parts);
  source.transform = std::move(transform);
  if (layer->correlated) {
    for (const ExprPtr& read : std::span(*scope.parent->outer_references).subspan(scope.first_reference))
      source.outer_references.push_back(column({read->source, read->column}, true));
  }
  layer->names = source.derived_columns;
  for (std::size_t i = 0; i < source.row.size(); ++i) layer->outputs.push_back(column({&source, i}));
  return layer;
}

std::unique_ptr<Query> Binder::finish_layers(const Scope& scope, std::unique_ptr<Query> rows,
                                             UpperClauses upper) {
  for (auto& [hole, position] : upper.result_holes)
    upper.holes.emplace_back(hole, rows->outputs.size() + position);
  for (WindowLayer& layer : upper.windows) {
    for (const auto& [position, direction] : layer.order)
      rows->order.push_back({rows->outputs[position].get(), direction});
    const std::shared_ptr<Transform> transform = transform_of(*rows);
    transform->columns.insert(transform->columns.end(), layer.results.begin(), layer.results.end());
    transform->operation = std::move(layer.pass);
    rows = select_all(scope, only_part(std::move(rows)), transform);
  }

  // The upper clauses take the place of the last layer's SELECT *.
  std::unique_ptr<Query> top = std::move(upper.query);
  top->sources = std::move(rows->sources);
  top->correlated = rows->correlated;
  for (const auto& [hole, position] : upper.holes) {
    *hole = std::move(*column({top->sources[0].get(), position}));
  }
  for (auto* exprs : {&top->outputs, &top->sort_exprs, &top->conditions}) {
    for (const ExprPtr& expr : *exprs) update_dependencies(*expr);
  }
  return top;
}

std::unique_ptr<Query> Binder::collated_distinct(const Scope& scope, std::unique_ptr<Query> rows) {
  CollatedDistinct operation;
  for (const ExprPtr& output : rows->outputs) operation.collations.push_back(collation_of(*output).collation);
  if (std::ranges::max(operation.collations) == base::Collation()) return rows;

  // The rows are sorted below, and keep their order, so only the limit has to wait for the duplicates to go.
  const std::uint64_t limit = std::exchange(rows->limit, no_limit);
  const std::uint64_t offset = std::exchange(rows->offset, 0);
  rows->distinct = false;
  const std::shared_ptr<Transform> transform = transform_of(*rows);
  transform->operation = std::move(operation);
  std::unique_ptr<Query> top = select_all(scope, only_part(std::move(rows)), transform);
  top->limit = limit;
  top->offset = offset;
  return top;
}

std::unique_ptr<Query> Binder::rollup(const ast::Query& syntax, Scope* parent) {
  std::vector<Source::Part> levels;
  UpperClauses upper;
  std::optional<Scope> first;
  for (std::size_t kept = syntax.group_by.size() + 1; kept-- > 0;) {
    Query& level =
        *levels.emplace_back(Source::Part{ast::SetOp::union_all, std::make_unique<Query>(context_)}).query;
    std::optional<Scope> later;
    Scope& scope = (first ? later : first).emplace(level, syntax, parent);
    clauses(scope);
    std::vector<ExprPtr> sort_keys;
    scope.clause = Clause::group_by;
    for (const ast::Expr* key : syntax.group_by) sort_keys.push_back(as_sort_key(group_key(scope, *key)));
    // Every level is cut alike, so the upper clauses of one serve for all.
    upper = lift_clauses(scope);
    roll_up_keys(level, upper, kept, std::move(sort_keys));
    finish_grouping(level);
  }
  return finish_layers(*first, select_all(*first, std::move(levels), nullptr), std::move(upper));
}

void Binder::roll_up_keys(Query& query, UpperClauses& upper, std::size_t kept,
                          std::vector<ExprPtr> sort_keys) {
  // Where ORDER BY leaves a choice, rows come by their keys, with each total after the rows that it sums.
  const auto order_by = [&](ExprPtr value) {
    Expr& hole = *upper.query->sort_exprs.emplace_back(make(Op::literal));
    upper.query->order.push_back({&hole});
    upper.holes.emplace_back(&hole, add_layer_output(query, std::move(value)));
  };
  for (std::size_t i = 0; i < query.group_keys.size(); ++i) {
    order_by(literal(i >= kept));
    order_by(std::move(sort_keys[i]));
  }

  for (auto* exprs : {&query.outputs, &query.having}) {
    for (ExprPtr& expr : *exprs) blank_rolled_keys(query, expr, kept);
  }
  for (const ExprPtr& key : std::span(query.group_keys).subspan(kept)) unlist_subqueries(query, *key);
  query.group_keys.resize(kept);
  // With a constant key, a query over no rows gives no grand total either.
  if (kept == 0) query.group_keys.push_back(literal(0));
}

void Binder::blank_rolled_keys(Query& query, ExprPtr& expr, std::size_t kept) {
  Value constant;
  if (expr->op == Op::call && expr->function->name == "GROUPING") {
    std::int64_t bits = 0;
    for (const ExprPtr& arg : expr->args) {
      const std::optional<std::size_t> position = group_key_position(query, *arg);
      if (!position)
        throw Error(ErrorCode::not_grouped, "GROUPING takes keys of GROUP BY: " + in_quotes(expr->text));
      bits = bits * 2 + (*position >= kept ? 1 : 0);
    }
    constant = bits;
  } else if (const std::optional<std::size_t> position = group_key_position(query, *expr); !position) {
    // A subquery's other arguments only list the columns that it reads.
    const std::size_t operands = !expr->query ? expr->args.size() : expr->op == Op::in_query ? 1 : 0;
    for (ExprPtr& arg : std::span(expr->args).first(operands)) {
      // A constant operand, as in SUM(x) + 1, may equal a constant key without being that key.
      if (arg->tables != 0) blank_rolled_keys(query, arg, kept);
    }
    return;
  } else if (*position < kept) {
    return;
  }
  unlist_subqueries(query, *expr);
  ExprPtr blank = literal(constant);
  blank->logical_type = value_type(*expr);
  blank->is_distance = expr->is_distance;
  expr = std::move(blank);
}

std::vector<Query*> unlist_subqueries(Query& query, const Expr& expr) {
  std::vector<Query*> found;
  for (std::vector<const Expr*> left = {&expr}; !left.empty();) {
    const Expr& node = *left.back();
    left.pop_back();
    if (node.query && std::erase(query.subqueries, node.query.get()) != 0) found.push_back(node.query.get());
    for (const ExprPtr& arg : node.args) left.push_back(arg.get());
  }
  return found;
}

std::shared_ptr<Transform> transform_of(const Query& input) {
  auto transform = std::make_shared<Transform>();
  for (std::size_t i = 0; i < input.outputs.size(); ++i) {
    const Expr& output = *input.outputs[i];
    transform->columns.push_back({Type::null, value_type(output), i, output.is_distance});
  }
  return transform;
}

}  // namespace hectare::sql
