#include "sql/plan/planner.hpp"

#include <algorithm>
#include <cmath>

#include "sql/plan/expressions.hpp"
#include "sql/plan/hoisting.hpp"
#include "sql/plan/index_order.hpp"
#include "sql/plan/join_order.hpp"
#include "sql/plan/rewrites.hpp"
#include "sql/plan/spatial_calls.hpp"

namespace hectare::sql {
namespace {

constexpr IndexSet no_indexes = {.positions = 0, .id = false};

void evaluate_constants(Expr& expr, const Evaluator& evaluator) {
  if (expr.pushed_down) return;
  if (expr.tables == 0) {
    evaluator.value(expr);
  } else if (expr.op != Op::case_when && expr.op != Op::case_of && expr.op != Op::coalesce) {
    for (const ExprPtr& arg : expr.args) evaluate_constants(*arg, evaluator);
  }
}

void add_row_ids(Query& query, std::vector<SortKey>& keys, TableSet tables = own_tables) {
  for (const auto& source : query.sources) {
    if ((source->bit & tables) == 0) continue;
    keys.push_back({query.sort_exprs.emplace_back(slot_expression(source->id, source->bit)).get()});
  }
}

void break_ties(Query& query, bool sorts) {
  query.plan->given_sort_keys = query.order.size();
  for (const auto& aggregate : query.aggregates) {
    if (aggregate->function->aggregate->ordered) add_row_ids(query, aggregate->order);
  }
  if (!query.grouped()) {
    if (sorts) add_row_ids(query, query.order);
    return;
  }
  add_row_ids(query, query.plan->representative, query.carried_tables);
  if (!query.order.empty() || query.distinct) {
    query.order.push_back(
        {query.sort_exprs.emplace_back(slot_expression(query.group_position, volatile_input)).get()});
  }
}

/// Whether a filter asks for NULL in a column that no matching row has NULL in, as `LEFT JOIN b ... WHERE
/// b.id IS NULL` does. The first match then settles the step, provided that no later row could have failed.
bool is_anti_join(const Step& step) {
  const Source& source = *step.source;
  if (!source.outer_joined || source.table == nullptr || may_fail_by_row(source.on, source)) return false;
  return std::ranges::any_of(step.filters, [&](const Expr* filter) {
    if (filter->op != Op::is_null || !is_column_of(*filter->args[0], source)) return false;
    const Expr& column = *filter->args[0];
    const auto compares_it = [&](const ExprPtr& on) {
      return is_comparison(on->op) && on->op != Op::null_safe_equal &&
             (same_expression(*on->args[0], column) || same_expression(*on->args[1], column));
    };
    return source.table->schema().columns[column.column].not_null ||
           std::ranges::any_of(source.on, compares_it);
  });
}

/// Says how a buffered step's buffer is filled.
void plan_buffer(const Query& query, Selectivity& selectivity, Step& step) {
  if (!step.access.buffered) return;
  const Source& source = *step.source;
  step.input_filters = local_conditions(source, deciding_conditions(step));
  const AccessRequest request{query, selectivity, source, step.input_filters, 0, source.indexes};
  step.input = source.table != nullptr && query.tuning.indexes ? choose_access(request) : Access();
  if (source.outer_references.empty()) step.buffer = std::make_shared<SharedState>();
}

void choose_accesses(Query& query, PlanOptions options) {
  Plan& plan = *query.plan;
  Selectivity selectivity(query);
  plan.steps = order_join(query, selectivity);
  const bool estimates =
      options.estimates || query.conditions.size() > 1 || plan.steps.size() > 1 || query.limit != no_limit;
  const double openings = query.correlated ? correlated_openings : 1;
  TableSet known = 0;
  for (Step& step : plan.steps) {
    const Source& source = *step.source;
    step.is_anti_join = query.tuning.rewrites && is_anti_join(step);
    const AccessRequest request{query,
                                selectivity,
                                source,
                                deciding_conditions(step),
                                known,
                                query.tuning.indexes ? source.indexes : no_indexes,
                                plan.rows * openings,
                                estimates,
                                step.is_anti_join};
    step.access = choose_access(request);
    if (!query.tuning.indexes)
      step.access = {.buffered = step.access.buffered && source.table == nullptr,
                     .rows = source_rows(source)};
    step.rows = selectivity.passing_rows(source, step.access, request.conditions);
    if (options.profile) step.profile = std::make_shared<Profile>();
    plan_buffer(query, selectivity, step);
    if (known == 0 && query.tuning.indexes) plan.ordered = choose_ordered_access(request, step);
    known |= source.bit;
    plan.rows *= step.rows;
  }
  Step& first = plan.steps.front();
  if (plan.ordered) {
    plan.ordered->step.profile = first.profile;
    plan_buffer(query, selectivity, plan.ordered->step);
  }
  // Where it costs little, rows come by id, as those who look at a table expect.
  const bool browses =
      query.limit != no_limit && query.conditions.empty() && query.order.empty() && !query.grouped();
  if (first.access.kind == Access::Kind::scan && first.source->table != nullptr &&
      (first.access.rows <= small_table_rows || browses) && !query.correlated) {
    first.access.kind = Access::Kind::scan_by_id;
  }
  const auto counts_rows = [](const auto& each) {
    return each->args.empty() && each->function->name == "COUNT";
  };
  plan.counts_table = plan.steps.size() == 1 && first.source->table != nullptr &&
                      !first.source->outer_joined && query.conditions.empty() && query.group_keys.empty() &&
                      query.carried.empty() && !query.aggregates.empty() &&
                      std::ranges::all_of(query.aggregates, counts_rows);
}

/// Threads share out the first step's rows. That pays only if there is more to do with a row than copy it.
bool may_use_threads(const Query& query) {
  const Plan& plan = *query.plan;
  if (query.threads == 1 || query.correlated || plan.throws_at_end || plan.uses_random || plan.steps.empty())
    return false;
  const Source& first = *plan.steps[0].source;
  if (first.outer_joined) return false;
  bool works = plan.steps.size() > 1 || query.tuning.eager_threads;
  each_expression(query, [&](const Expr& root) {
    works = works || any_node(root, [](const Expr& node) {
              return node.tables != 0 && (node.op == Op::call || node.query);
            });
  });
  // A derived table's rows are copied to the threads by one of them, while its own query could use them all.
  const bool streams = !query.grouped() && query.order.empty();
  if (first.table == nullptr) return works && (query.limit == no_limit || !streams);
  return works || !streams || !query.conditions.empty();
}

bool groups_by_first_row(const Query& query) {
  if (query.plan->steps.empty()) return false;
  const Source& first = *query.plan->steps[0].source;
  return first.table != nullptr && std::ranges::any_of(query.group_keys, [&](const ExprPtr& each) {
           const Expr& key = unwrapped(*each);
           return is_column_of(key, first) && key.column == first.table->schema().id_column;
         });
}

void plan_one(Query& query, const Evaluator& evaluator, PlanOptions options);

void plan_inner_queries(Query& query, const Evaluator& evaluator, PlanOptions options, bool sorts) {
  const bool lists_rows = std::ranges::any_of(
      query.aggregates, [](const auto& each) { return each->function->aggregate->ordered; });
  for (const auto& source : query.sources) {
    const bool reads_ids = query.grouped() ? (query.carried_tables & source->bit) != 0 || lists_rows : sorts;
    const bool merges = std::ranges::any_of(
        source->parts, [](const Source::Part& part) { return part.op != ast::SetOp::union_all; });
    for (const Source::Part& part : source->parts) {
      plan_one(*part.query, evaluator,
               {reads_ids || merges || source->transform, options.estimates || query.sources.size() > 1,
                options.profile});
    }
  }
  for (Query* inner : query.subqueries) {
    plan_one(*inner, evaluator, {.estimates = true, .profile = options.profile});
    if (!inner->correlated) inner->plan->members = std::make_shared<SharedState>();
  }
}

void plan_one(Query& query, const Evaluator& evaluator, PlanOptions options) {
  Plan& plan = *(query.plan = std::make_shared<Plan>());
  plan.evaluator = &evaluator;
  plan.uses_random = uses_random(query);
  if (options.profile) plan.profile = std::make_shared<Profile>();
  const bool sorts = options.repeatable_order || query.distinct || !query.order.empty();
  plan_inner_queries(query, evaluator, options, sorts);
  break_ties(query, sorts);
  plan.may_stop_early = query.limit != no_limit && !query.order.empty() && !query.grouped() &&
                        !query.distinct && !query.sources.empty();
  plan.throws_at_end = query.seeks_one_row && !query.grouped() && !sorts;

  if (!query.sources.empty() || query.correlated) each_expression(query, mark_spatial_calls);
  if (!query.sources.empty()) {
    for (const ExprPtr& condition : query.conditions) evaluate_constants(*condition, evaluator);
    for (const auto& source : query.sources) {
      for (const ExprPtr& condition : source->on) evaluate_constants(*condition, evaluator);
    }
    choose_accesses(query, options);
  }
  if (!query.sources.empty() || query.correlated) hoist_expressions(query);
  plan.may_use_threads = may_use_threads(query);
  plan.groups_by_first_row = groups_by_first_row(query);
  // With no statistics on the keys, a group is taken to have ten rows.
  constexpr double rows_per_group = 10;
  if (query.grouped()) plan.rows = query.group_keys.empty() ? 1 : std::max(1.0, plan.rows / rows_per_group);
  plan.rows = std::min(plan.rows, static_cast<double>(query.limit));
}

}  // namespace

void choose_plan(Query& query, const Evaluator& evaluator, PlanOptions options) {
  rewrite_query(query);
  plan_one(query, evaluator, options);
}

}  // namespace hectare::sql
