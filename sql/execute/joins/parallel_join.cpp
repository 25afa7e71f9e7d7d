#include "sql/execute/joins/parallel_join.hpp"

#include <algorithm>

#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/plan/clone.hpp"

namespace hectare::sql {

/// Some rows of the first step: a run of the table's pages if its scan can be split, or else copies.
class ParallelJoin::Morsel final : public Scan {
 public:
  explicit Morsel(Source& source) : source_(source), format_(source), rows(format_.width()) {}

  void open() override { position_ = 0; }
  bool next() override {
    if (pages) {
      const engine::Record* const record = pages->next();
      if (record != nullptr) load_record(source_, *record);
      return record != nullptr;
    }
    if (position_ == rows.size()) {
      if (failure) std::rethrow_exception(failure);
      return false;
    }
    format_.load(rows[position_++]);
    return true;
  }

 private:
  Source& source_;
  SourceRowFormat format_;
  std::size_t position_ = 0;

 public:
  std::unique_ptr<engine::Cursor> pages;
  RowBuffer rows;
  std::exception_ptr failure;  ///< What the scan threw after the last of the rows.
};

struct ParallelJoin::Worker {
  explicit Worker(const Query& original)
      : query(clone_query(original)), join(*query), morsel(*query->plan->steps[0].source) {}

  std::unique_ptr<Query> query;
  Join join;
  Morsel morsel;
  std::size_t morsel_rows = 1;
};

ParallelJoin::ParallelJoin(Query& query, Join& paused)
    : query_(query),
      workers_(thread_count(query)),
      pool_(workers_.size()),
      scan_(paused.first_scan()),
      format_(*query.plan->steps[0].source) {
  // Each thread makes its own copy, so that the slots which it writes for every row share no cache line with
  // another's.
  pool_.run([&](std::size_t worker) { workers_[worker] = std::make_unique<Worker>(query); });
  if (query.plan->profile) query.plan->profile->threads = workers_.size();
}

ParallelJoin::~ParallelJoin() = default;

Query& ParallelJoin::query(std::size_t worker) const { return *workers_[worker]->query; }

std::optional<std::size_t> ParallelJoin::take(Worker& worker) {
  // A page may hold a few hundred rows, so whole pages are handed out only where rows are cheap.
  constexpr std::size_t rows_per_page = 128;
  Morsel& morsel = worker.morsel;
  morsel.pages.reset();
  morsel.rows.clear();
  const std::lock_guard lock(mutex_);
  if (exhausted_ || stopped_) return std::nullopt;
  try {
    if (worker.morsel_rows >= rows_per_page)
      morsel.pages = scan_.split_off(worker.morsel_rows / rows_per_page);
    while (!morsel.pages && !exhausted_ && morsel.rows.size() < worker.morsel_rows &&
           morsel.rows.bytes() <= cache_budget(query_) / workers_.size()) {
      exhausted_ = !scan_.next();
      if (!exhausted_) morsel.rows.add(format_.current());
    }
  } catch (...) {
    morsel.failure = std::current_exception();
    exhausted_ = true;
  }
  return morsels_++;
}

bool ParallelJoin::run(const Consumer& consume, const std::function<void(std::size_t)>& finish) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds morsel_time(1000);
  constexpr std::size_t most_morsel_rows = 1 << 16;
  stopped_ = false;
  pool_.run([&](std::size_t number) {
    Worker& worker = *workers_[number];
    try {
      while (const std::optional<std::size_t> morsel = take(worker)) {
        const Clock::time_point start = Clock::now();
        worker.join.open_morsel(worker.morsel);
        if (!consume(number, worker.join, *morsel)) stopped_ = true;
        query_.progress->rows_read += worker.join.first_rows();
        const Clock::duration taken = Clock::now() - start;
        if (taken < morsel_time / 2) worker.morsel_rows = std::min(worker.morsel_rows * 2, most_morsel_rows);
        if (taken > morsel_time * 2) worker.morsel_rows = std::max<std::size_t>(worker.morsel_rows / 2, 1);
      }
      if (finish && !stopped_) finish(number);
    } catch (...) {
      stopped_ = true;
      throw;
    }
  });
  return !exhausted_;
}

}  // namespace hectare::sql
