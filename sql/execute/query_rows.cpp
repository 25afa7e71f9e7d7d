#include "sql/execute/query_rows.hpp"

#include "sql/execute/aggregates/groups.hpp"
#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/expressions/membership.hpp"
#include "sql/execute/expressions/prepared_geometry.hpp"
#include "sql/execute/joins/parallel_stream.hpp"
#include "sql/execute/sorts/sorter.hpp"
#include "sql/plan/clone.hpp"
#include "sql/plan/expressions.hpp"

namespace hectare::sql {
namespace {

/// Where the outputs already stand side by side, as in SELECT * of one table; or null.
const ValueView* contiguous_outputs(const Query& query) {
  const Expr& first = *query.outputs[0];
  for (std::size_t i = 0; i < query.outputs.size(); ++i) {
    const Expr& output = *query.outputs[i];
    if (output.op != Op::column || output.source != first.source || output.column != first.column + i)
      return nullptr;
  }
  return first.slot;
}

/// Puts the next group that meets HAVING in the query's slots.
bool next_group(Query& query, GroupReader& groups) {
  while (groups.next()) {
    groups.load();
    if (query.plan->profile) ++query.plan->profile->groups;
    if (all_hold(query.having)) return true;
  }
  return false;
}

/// Makes a copy of a query read every table by id, on one thread, and build its buffers afresh.
void read_in_id_order(Query& query) {
  Plan& plan = *query.plan;
  plan.may_use_threads = false;
  plan.ordered.reset();
  for (Step& step : plan.steps) {
    step.in_id_order = true;
    if (step.buffer) step.buffer = std::make_shared<SharedState>();
  }
  each_inner_query(query, read_in_id_order);
}

}  // namespace

void plan_query(Query& query, PlanOptions options) {
  static constexpr Evaluator evaluator = {evaluate, subquery_members, prepared_test, prepared_distance};
  choose_plan(query, evaluator, options);
}

QueryRows::QueryRows(Query& query, Role role)
    : query_(query), role_(role), join_(query), contiguous_(contiguous_outputs(query)) {
  if (contiguous_ == nullptr) outputs_.resize(query.outputs.size());
  if (query.grouped()) groups_ = std::make_unique<Groups>(query, GroupPurpose::group_by);
}

QueryRows::~QueryRows() = default;

void QueryRows::open() {
  ++query_.generation;
  left_ = query_.limit;
  started_ = false;
  if (query_.plan->profile) ++query_.plan->profile->openings;
}

void QueryRows::start() {
  started_ = true;
  placed_ = false;
  stream_.reset();
  if (groups_) groups_->clear();
  if (!query_.plan->counts_table) join_.open_in_order();
  sorting_ = !query_.order.empty() && !(join_.uses_ordered_access() && query_.plan->ordered->replaces_sort);
  if (groups_ && !query_.plan->counts_table && (!sorting_ || query_.distinct)) groups_->add_rows(join_);
  if (sorting_) {
    if (!sorter_) sorter_ = std::make_unique<Sorter>(query_, sort_budget(query_));
    sorter_->clear();
    worker_sorters_.clear();
    if (query_.distinct) {
      sort_distinct_rows();
    } else if (groups_) {
      sort_groups();
    } else {
      sort_joined_rows();
    }
    sorter_->sort(worker_sorters_);
    // The groups' memory is free for whatever reads the result.
    if (groups_) groups_->clear();
  }
  for (std::uint64_t skipped = 0; skipped < query_.offset && left_ != 0; ++skipped) {
    if (!next_output()) left_ = 0;
  }
}

void QueryRows::sort_joined_rows() {
  while (join_.next()) {
    sorter_->add(join_.failure());
    if (join_.is_in_order() && sorter_->is_complete(query_.plan->ordered->sort_keys)) return;
  }
  if (join_.state() == Join::State::abandoned) {
    sorter_->clear();
    for (join_.open(); join_.next();) sorter_->add(join_.failure());
  }
  if (join_.state() != Join::State::paused) return;

  ParallelJoin& workers = *(sort_workers_ = std::make_unique<ParallelJoin>(query_, join_));
  worker_sorters_.resize(workers.size());
  const auto sorter_of = [&](std::size_t worker) -> Sorter& {
    std::unique_ptr<Sorter>& sorter = worker_sorters_[worker];
    if (!sorter)
      sorter = std::make_unique<Sorter>(workers.query(worker), sort_budget(query_) / workers.size());
    return *sorter;
  };
  workers.run(
      [&](std::size_t worker, Join& own, std::size_t /*morsel*/) {
        for (Sorter& sorter = sorter_of(worker); own.next();) sorter.add(own.failure());
        return true;
      },
      [&](std::size_t worker) { sorter_of(worker).finish(); });
}

void QueryRows::sort_groups() {
  const std::size_t workers = thread_count(query_);
  if (workers > 1) worker_sorters_.resize(workers);
  const auto consume = [&](std::size_t thread, Query& query, GroupReader& groups) {
    std::unique_ptr<Sorter>& sorter = thread == 0 ? sorter_ : worker_sorters_[thread - 1];
    if (!sorter) sorter = std::make_unique<Sorter>(query, sort_budget(query_) / workers);
    while (next_group(query, groups)) sorter->add(std::exception_ptr());
  };
  if (query_.plan->counts_table) {
    consume(0, query_, groups_->reader());
  } else {
    groups_->deliver(join_, consume, [&](std::size_t thread) {
      if (worker_sorters_[thread - 1]) worker_sorters_[thread - 1]->finish();
    });
  }
  std::erase(worker_sorters_, nullptr);
}

void QueryRows::sort_distinct_rows() {
  if (!distinct_) distinct_ = std::make_unique<Groups>(query_, GroupPurpose::distinct);
  distinct_->clear();
  if (groups_) {
    while (next_group(query_, groups_->reader())) distinct_->add_row();
  } else {
    distinct_->add_rows(join_);
  }
  for (GroupReader& rows = distinct_->reader(); rows.next();) sorter_->add(rows.row());
  distinct_->clear();
}

bool QueryRows::next_output() {
  placed_ = sorting_;
  if (sorting_) return (row_ = sorter_->next()) != nullptr;
  if (!stream_ && !(groups_ ? next_group(query_, groups_->reader()) : join_.next())) {
    if (groups_ || join_.state() != Join::State::paused) return false;
    stream_ = std::make_unique<ParallelStream>(query_, join_);
  }
  if (stream_) return (row_ = stream_->next()) != nullptr;
  placed_ = true;
  if (query_.plan->may_stop_early && join_.failure()) std::rethrow_exception(join_.failure());
  for (std::size_t i = 0; i < outputs_.size(); ++i) outputs_[i] = evaluate(*query_.outputs[i]);
  row_ = contiguous_ != nullptr ? contiguous_ : outputs_.data();
  return true;
}

bool QueryRows::next_row() {
  if (!started_ && left_ != 0) start();
  if (left_ == 0) return false;
  const bool found = next_output();
  left_ = found ? left_ - 1 : 0;
  return found;
}

bool QueryRows::timed_next_row() {
  Profile& profile = *query_.plan->profile;
  const auto before = std::chrono::steady_clock::now();
  const bool found = next_row();
  profile.nanoseconds +=
      static_cast<std::uint64_t>(std::chrono::nanoseconds(std::chrono::steady_clock::now() - before).count());
  profile.rows_out += found ? 1 : 0;
  return found;
}

bool QueryRows::next() {
  try {
    return query_.plan->profile ? timed_next_row() : next_row();
  } catch (const Error& error) {
    if (role_ == Role::inner) throw;
    defer_error(error);
    // A query that may stop early holds a row's error back until the row has its place in the order.
    const bool is_settled = placed_ && query_.plan->may_stop_early && query_.subqueries.empty();
    if (!is_settled && (!query_.sources.empty() || !query_.subqueries.empty())) throw_first_error();
    throw;
  }
}

// Which row failed first depends on the plan. Going over them again by id ends in an error that does not.
void QueryRows::throw_first_error() const {
  const std::unique_ptr<Query> copy = clone_query(query_);
  read_in_id_order(*copy);
  QueryRows again(*copy, Role::inner);
  for (again.open(); again.next();) {
  }
}

}  // namespace hectare::sql
