// Restates conditions whose usual spelling hides an index, or hides that one row would settle them.
#include <algorithm>
#include <cmath>

#include "sql/plan/clone.hpp"
#include "sql/plan/expressions.hpp"
#include "sql/plan/plan.hpp"
#include "sql/plan/rewrites.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

/// A comparison of an expression with a number, with the expression on the left.
struct NumberTest {
  Expr* subject;
  Op op;
  ValueView number;
};

std::optional<NumberTest> as_number_test(const Expr& expr) {
  for (std::size_t side = 0; side < 2 && is_comparison(expr.op); ++side) {
    const Expr& other = *expr.args[1 - side];
    if (other.op == Op::literal && is_number(*other.slot))
      return NumberTest{expr.args[side].get(), side == 0 ? expr.op : mirrored(expr.op), *other.slot};
  }
  return std::nullopt;
}

bool only_counts_rows(const Query& query) {
  return query.aggregates.size() == 1 && query.aggregates[0]->args.empty() &&
         query.outputs[0]->slot == &query.aggregates[0]->result && query.group_keys.empty() &&
         query.having.empty() && query.order.empty() && query.limit == no_limit && query.offset == 0;
}

/// Returns whether it changed anything in the tree.
bool turn_counts_into_exists(Expr& expr) {
  bool changed = false;
  for (const ExprPtr& arg : operands(expr)) changed = turn_counts_into_exists(*arg) || changed;
  const std::optional<NumberTest> test = as_number_test(expr);
  if (!test || test->subject->op != Op::scalar_query || !only_counts_rows(*test->subject->query))
    return changed;
  const auto holds_for = [&](std::int64_t count) {
    return satisfies(test->op, compare(count, test->number));
  };
  if (test->number.real() > 1 || holds_for(1) != holds_for(2) || holds_for(0) == holds_for(1)) return changed;
  const bool wants_none = holds_for(0);
  auto exists = std::make_unique<Expr>(std::move(*test->subject));
  exists->op = Op::exists;
  exists->query->seeks_one_row = true;
  exists->query->outputs[0] = null_expression();
  exists->query->aggregates.clear();
  if (wants_none) exists = unary_expression(Op::logical_not, std::move(exists));
  exists->pushed_down = expr.pushed_down;
  expr = std::move(*exists);
  return true;
}

Type stored_type(const Expr& expr) {
  const bool is_stored = expr.op == Op::column && expr.source->table != nullptr;
  return is_stored ? expr.source->table->schema().columns[expr.column].type : Type::null;
}

/// `key BETWEEN centre - reach AND centre + reach`.
ExprPtr range_around(const Expr& key, const Expr& centre, ValueView reach) {
  ExprPtr range = unary_expression(Op::between, clone_expression(key));
  for (const Op op : {Op::subtract, Op::add}) {
    Expr& bound = *range->args.emplace_back(unary_expression(op, clone_expression(centre)));
    bound.args.emplace_back(null_expression())->view = reach;
  }
  range->pushed_down = true;
  return range;
}

/// For `ABS(a - b) <= c` between columns of two tables, appends the range of each that the other implies.
void add_implied_ranges(const Expr& condition, std::vector<ExprPtr>& out) {
  const std::optional<NumberTest> test = as_number_test(condition);
  if (!test || (test->op != Op::less && test->op != Op::less_equal)) return;
  const Expr& call = *test->subject;
  if (call.op != Op::call || call.function->name != "ABS" || call.args[0]->op != Op::subtract) return;
  const Expr& a = *call.args[0]->args[0];
  const Expr& b = *call.args[0]->args[1];
  const Type type = stored_type(a);
  const double limit = test->number.real();
  constexpr double greatest_limit = 1e15;
  if ((type != Type::integer && type != Type::real) || stored_type(b) != type || a.source == b.source ||
      !(limit >= 0 && limit < greatest_limit)) {
    return;
  }
  // The margin covers the rounding of the difference.
  const ValueView reach = type == Type::real ? ValueView(limit * (1 + 1e-9)) : ValueView(std::llround(limit));
  out.push_back(range_around(a, b, reach));
  out.push_back(range_around(b, a, reach));
}

}  // namespace

void rewrite_conditions(Query& query) {
  bool changed = false;
  each_expression(query, [&](Expr& root) { changed = turn_counts_into_exists(root) || changed; });
  const auto add_ranges = [&](std::vector<ExprPtr>& conditions) {
    std::vector<ExprPtr> implied;
    for (const ExprPtr& condition : conditions) add_implied_ranges(*condition, implied);
    changed = changed || !implied.empty();
    std::ranges::move(implied, std::back_inserter(conditions));
  };
  add_ranges(query.conditions);
  for (const auto& source : query.sources) add_ranges(source->on);
  if (changed) refresh_dependencies(query);
}

}  // namespace hectare::sql
