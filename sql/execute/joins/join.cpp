#include "sql/execute/join.hpp"

#include <algorithm>
#include <utility>

#include "base/os/threads.hpp"
#include "base/threads/thread_pool.hpp"
#include "sql/execute/expressions/evaluate.hpp"

namespace hectare::sql {
namespace {

constexpr std::uint64_t no_review = UINT64_MAX;
/// Starting threads and copying the query for them takes about a tenth of this.
constexpr std::chrono::milliseconds time_before_threads(3);
constexpr std::chrono::milliseconds time_between_reviews(1);

}  // namespace

std::size_t thread_count(const Query& query) {
  constexpr unsigned most_threads = 256;
  if (!query.plan->may_use_threads || base::ThreadPool::inside_task()) return 1;
  // Asked once, so that every part of a query gets the same answer.
  static const unsigned cores = base::available_cores();
  return std::min(query.threads != 0 ? query.threads : cores, most_threads);
}

Join::Join(Query& query) : query_(query), plan_(*query.plan) {
  loops_.reserve(plan_.steps.size());
  for (const Step& step : plan_.steps) loops_.push_back({&step});
}

Join::~Join() {
  if (!plan_.profile || loops_.empty()) return;
  for (const Loop& loop : loops_) {
    Profile& profile = *loop.step->profile;
    profile.openings += loop.openings;
    profile.rows_in += loop.candidates;
    profile.rows_out += loop.matches;
    profile.nanoseconds += static_cast<std::uint64_t>(std::chrono::nanoseconds(loop.time).count());
  }
  loops_.front().step->profile->ordered_openings += ordered_openings_;
}

Scan& Join::own_scan(Loop& loop) const {
  const Step& step = *loop.step;
  if (!loop.own_scan)
    loop.own_scan =
        step.access.buffered ? buffered_scan(query_, step) : direct_scan(query_, step, step.access);
  return *loop.own_scan;
}

void Join::restart(Loop& loop, Scan& scan) const {
  loop.scan = &scan;
  loop.matched = loop.exhausted = false;
  ++loop.openings;
  if (!plan_.profile) return scan.open();
  const Clock::time_point before = Clock::now();
  scan.open();
  loop.time += Clock::now() - before;
}

void Join::start(Scan& first) {
  running_ = 1;
  state_ = State::running;
  in_order_ = false;
  passed_over_ = nullptr;
  first_rows_ = 0;
  stride_ = 1;
  next_review_ = query_.correlated ? no_review : 1;
  restart(loops_.front(), first);
}

void Join::open() {
  running_ = 1;
  if (!loops_.empty()) start(own_scan(loops_.front()));
}

void Join::open_morsel(Scan& rows) {
  start(rows);
  --loops_.front().openings;
  next_review_ = no_review;
}

void Join::open_in_order() {
  if (!plan_.ordered) return open();
  const OrderedAccess& ordered = *plan_.ordered;
  constexpr std::uint64_t rows_read_for_each_wanted = 4;
  constexpr std::uint64_t least_rows_read = 16;
  const std::uint64_t first_budget =
      std::min(rows_wanted(query_), no_limit / 8) * rows_read_for_each_wanted + least_rows_read;
  // A stored index can count its candidates at once. Other accesses are asked only if the first budget runs
  // out.
  const Access& other = loops_.front().step->access;
  has_final_budget_ = !ordered.dominates && other.kind == Access::Kind::probes && !other.buffered;
  const std::uint64_t budget = has_final_budget_ ? rows_worth_reading_in_order() : first_budget;
  if (budget < first_budget) return open();

  if (!ordered_)
    ordered_ = ordered.step.access.buffered ? nearest_buffered_scan(query_, ordered.step)
                                            : ordered_table_scan(query_, ordered);
  start(*ordered_);
  if (!ordered_->is_open()) {
    --loops_.front().openings;
    return open();
  }
  in_order_ = true;
  ++ordered_openings_;
  if (query_.limit != no_limit) next_review_ = ordered.dominates ? no_review : budget;
}

std::uint64_t Join::rows_worth_reading_in_order() {
  Loop& first = loops_.front();
  Scan& other = own_scan(first);
  other.open();
  const double counted = other.count_rows();
  // A scan reads rows about ten times as fast as an index does.
  const double share = first.step->access.kind == Access::Kind::probes ? 0.5 : 0.1;
  return static_cast<std::uint64_t>((counted >= 0 ? counted : first.step->access.rows) * share);
}

bool Join::passes_review() {
  if (in_order_ && query_.limit != no_limit) {
    if (!std::exchange(has_final_budget_, true)) next_review_ = rows_worth_reading_in_order();
    if (first_rows_ < next_review_) return true;
    state_ = State::abandoned;
    --ordered_openings_;
    --loops_.front().openings;
    return false;
  }
  const Clock::time_point now = Clock::now();
  if (first_rows_ == 1) started_ = checked_ = now;
  stride_ = now - std::exchange(checked_, now) < time_between_reviews
                ? stride_ * 2
                : std::max<std::uint64_t>(stride_ / 2, 1);
  next_review_ += stride_;
  if (now - started_ < time_before_threads && !query_.tuning.eager_threads) return true;
  query_.progress->rows_expected =
      static_cast<std::uint64_t>(std::min(loops_.front().step->access.rows, 1e18));
  query_.progress->rows_read = first_rows_;
  if (thread_count(query_) == 1) return true;
  state_ = State::paused;
  return false;
}

bool Join::next() {
  if (loops_.empty()) return std::exchange(running_, 0) != 0 && all_hold(query_.conditions);
  while (running_ > 0) {
    Loop& loop = loops_[running_ - 1];
    if (!(plan_.profile ? timed_advance(loop) : advance(loop))) {
      --running_;
    } else if (running_ < loops_.size()) {
      Loop& inner = loops_[running_++];
      restart(inner, own_scan(inner));
    } else if (!any_failure_ || plan_.may_stop_early || !failure()) {
      return true;
    } else if (!plan_.throws_at_end) {
      std::rethrow_exception(failure());
    } else if (!passed_over_) {
      passed_over_ = failure();
    }
  }
  if (passed_over_) std::rethrow_exception(std::exchange(passed_over_, nullptr));
  return false;
}

bool Join::timed_advance(Loop& loop) {
  const Clock::time_point before = Clock::now();
  const bool found = advance(loop);
  loop.time += Clock::now() - before;
  loop.matches += found ? 1 : 0;
  return found;
}

bool Join::advance(Loop& loop) {
  if (loop.exhausted) return false;
  Source& source = *loop.step->source;
  const bool is_first = &loop == loops_.data();
  for (;;) {
    if (is_first && first_rows_ == next_review_ && !passes_review()) return false;
    if (!loop.scan->next()) break;
    query_.interruption.check();
    first_rows_ += is_first ? 1 : 0;
    ++loop.candidates;
    ++source.generation;
    // An error here cannot wait: whether the row matches decides what the other conditions see.
    if (!loop.step->on.empty() && !all_hold(loop.step->on)) continue;
    loop.matched = true;
    if (loop.step->is_anti_join) break;
    if (passes_filters(loop)) return true;
  }
  loop.exhausted = true;
  if (!source.outer_joined || loop.matched) return false;
  std::ranges::fill(source.row, ValueView());
  source.id = {};
  ++source.generation;
  return passes_filters(loop);
}

bool Join::passes_filters(Loop& loop) {
  if (loop.failure) loop.failure = nullptr;
  if (!passes(loop.step->filters, loop.failure)) return false;
  if (loop.failure) any_failure_ = true;
  return true;
}

std::exception_ptr Join::first_failure() const {
  const auto failed = std::ranges::find_if(loops_, [](const Loop& loop) { return loop.failure != nullptr; });
  return failed == loops_.end() ? nullptr : failed->failure;
}

}  // namespace hectare::sql
