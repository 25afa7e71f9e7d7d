// Pushes conditions, ORDER BY ... LIMIT and the pruning of unused columns into a derived table.
//
// The enclosing query keeps its own conditions and limit. The copies only spare the derived table from making
// rows that would be thrown away.
#include <algorithm>

#include "sql/bind/transform.hpp"
#include "sql/plan/clone.hpp"
#include "sql/plan/expressions.hpp"
#include "sql/plan/plan.hpp"
#include "sql/plan/rewrites.hpp"

namespace hectare::sql {
namespace {

bool only_concatenates(const Source& derived) {
  return std::ranges::all_of(derived.parts,
                             [](const Source::Part& part) { return part.op == ast::SetOp::union_all; });
}

/// An expression of the derived table's columns, restated in terms of one part's own sources.
ExprPtr restated(const Expr& expr, const Source& derived, const Query& part) {
  ExprPtr copy = clone_expression(expr);
  std::vector<Expr*> uses;
  find_columns(*copy, derived, uses);
  for (Expr* use : uses) substitute(*use, *part.outputs[use->column]);
  return copy;
}

/// Whether the condition treats alike all values that GROUP BY and DISTINCT do, such as 'a' and 'A'.
bool respects_equality(const Expr& condition) {
  if (condition.op == Op::logical_and || condition.op == Op::logical_or || condition.op == Op::logical_not) {
    return std::ranges::all_of(condition.args, [](const ExprPtr& arg) { return respects_equality(*arg); });
  }
  const auto is_plain = [](const ExprPtr& operand) {
    if (operand->op == Op::literal) return operand->slot->type() <= Type::text;
    return operand->op == Op::column ||
           (operand->tables == 0 && operand->logical_type.kind != LogicalType::Kind::none);
  };
  const bool compares = is_comparison(condition.op) || condition.op == Op::between ||
                        condition.op == Op::in_list || condition.op == Op::is_null;
  return compares && std::ranges::all_of(condition.args, is_plain);
}

/// Whether two of its values are equal only if they are identical.
bool has_one_spelling(const Expr& output) {
  if (!is_stored_column(output)) return false;
  const Type type = output.source->table->schema().columns[output.column].type;
  return type == Type::integer || type == Type::geometry;
}

bool is_group_key(const Expr& column, const Query& query) {
  return column.op == Op::column && std::ranges::any_of(query.group_keys, [&](const ExprPtr& key) {
           return same_expression(*key, column);
         });
}

bool can_push(Expr& condition, const Source& derived) {
  if (condition.tables != derived.bit || has_subquery(condition)) return false;
  std::vector<Expr*> uses;
  find_columns(condition, derived, uses);
  // A window computes each partition by itself, so a condition on its keys removes whole partitions.
  if (derived.transform) {
    const auto* const window = std::get_if<WindowPass>(&derived.transform->operation);
    const auto is_partition_key = [&](const Expr* use) {
      return std::ranges::count(window->partition, use->column) != 0;
    };
    if (window == nullptr || !std::ranges::all_of(uses, is_partition_key)) return false;
  }
  bool removes_duplicates = !only_concatenates(derived) || derived.transform;
  bool one_spelling = true;
  for (const Source::Part& part : derived.parts) {
    const Query& inner = *part.query;
    if (inner.limit != no_limit || inner.offset != 0) return false;
    removes_duplicates = removes_duplicates || inner.distinct || inner.grouped();
    for (const Expr* use : uses) {
      const Expr& output = *inner.outputs[use->column];
      if (is_costly(output) || (inner.grouped() && !is_group_key(output, inner))) return false;
      one_spelling = one_spelling && has_one_spelling(output);
    }
  }
  return !removes_duplicates || one_spelling || respects_equality(condition);
}

/// Returns how many were pushed.
std::size_t push_conditions(const Query& query, const Source& derived) {
  std::size_t pushed = 0;
  for (const ExprPtr& condition : derived.outer_joined ? derived.on : query.conditions) {
    if (!can_push(*condition, derived)) continue;
    ++pushed;
    for (const Source::Part& part : derived.parts) {
      part.query->conditions.emplace_back(restated(*condition, derived, *part.query))->pushed_down = true;
    }
  }
  return pushed;
}

/// The first k rows of a UNION ALL are among the first k of its parts. Every condition must have been pushed.
bool push_top_k(const Query& query, const Source& derived) {
  if (query.sources.size() != 1 || query.grouped() || query.distinct || query.order.empty() ||
      query.limit == no_limit || !only_concatenates(derived)) {
    return false;
  }
  // An error in a later key counts only in a row of the final result, which a part cannot know.
  const auto is_safe = [&](const SortKey& key) {
    return key.expr->tables == derived.bit &&
           (&key == query.order.data() ? !has_subquery(*key.expr) : key.expr->op == Op::column);
  };
  if (!std::ranges::all_of(query.order, is_safe)) return false;
  for (const Source::Part& part : derived.parts) {
    Query& inner = *part.query;
    if (inner.grouped() || inner.distinct || !inner.order.empty() || inner.limit != no_limit ||
        inner.offset != 0)
      continue;
    for (const SortKey& key : query.order) {
      inner.order.push_back(
          {inner.sort_exprs.emplace_back(restated(*key.expr, derived, inner)).get(), key.direction});
    }
    inner.limit = rows_wanted(query);
  }
  return true;
}

bool prune_columns(const Source& derived) {
  bool pruned = false;
  if (!only_concatenates(derived)) return pruned;
  for (const Source::Part& part : derived.parts) {
    Query& inner = *part.query;
    for (std::size_t i = 0; i < inner.outputs.size() && !inner.distinct; ++i) {
      const auto sorts_by_it = [&](const SortKey& key) { return key.expr == inner.outputs[i].get(); };
      if ((derived.read_columns & engine::column_bit(i)) != 0 ||
          std::ranges::any_of(inner.order, sorts_by_it))
        continue;
      inner.outputs[i] = null_expression();
      pruned = true;
    }
  }
  return pruned;
}

}  // namespace

void push_having_into_where(Query& query) {
  const std::size_t before = query.conditions.size();
  for (const ExprPtr& condition : query.having) {
    if (condition->tables == 0 || (condition->tables & ~own_tables) != 0 || has_subquery(*condition))
      continue;
    const bool splits_groups = !respects_equality(*condition);
    const auto is_unsuitable = [&](const Expr& node) {
      return node.op == Op::column &&
             (!is_group_key(node, query) || (splits_groups && !has_one_spelling(node)));
    };
    if (!any_node(*condition, is_unsuitable))
      query.conditions.emplace_back(clone_expression(*condition))->pushed_down = true;
  }
  if (query.conditions.size() != before) refresh_dependencies(query);
}

void push_into_derived_tables(Query& query) {
  bool changed = false;
  for (const auto& source : query.sources) {
    if (source->parts.empty()) continue;
    const std::size_t pushed = push_conditions(query, *source);
    changed = changed || pushed > 0;
    if (source->transform) continue;
    const bool limited = pushed == query.conditions.size() && push_top_k(query, *source);
    changed = prune_columns(*source) || changed || limited;
  }
  if (changed) refresh_dependencies(query);
}

}  // namespace hectare::sql
