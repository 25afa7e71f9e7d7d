#include "sql/execute/joins/parallel_stream.hpp"

#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/expressions/evaluate.hpp"

namespace hectare::sql {

const ValueView* ParallelStream::next() {
  while (!batches_.empty() || has_more_) {
    if (batches_.empty()) {
      run_round();
      continue;
    }
    Batch& batch = batches_.begin()->second;
    if (batch.rows.next()) return batch.rows.row().data();
    if (batch.failure) std::rethrow_exception(batch.failure);
    batches_.erase(batches_.begin());
  }
  return nullptr;
}

void ParallelStream::run_round() {
  // A round is short, since the reader may want only a few more rows.
  constexpr std::chrono::milliseconds round_time(50);
  const auto deadline = std::chrono::steady_clock::now() + round_time;
  std::mutex mutex;
  std::size_t bytes = 0;
  std::uint64_t rows = 0;
  has_more_ = workers_.run([&](std::size_t worker, Join& join, std::size_t morsel) {
    const Query& own = workers_.query(worker);
    std::vector<ValueView> row(own.outputs.size());
    Batch batch{Spool(row.size(), query_.sort_bytes / workers_.size())};
    try {
      while (batch.rows.size() < rows_wanted(own) && join.next()) {
        for (std::size_t i = 0; i < row.size(); ++i) row[i] = evaluate(*own.outputs[i]);
        batch.rows.add(row);
      }
    } catch (const Error& error) {
      batch.failure = defer_error(error);
    }
    const std::lock_guard lock(mutex);
    bytes += batch.rows.bytes();
    rows += batch.rows.size();
    const bool failed = batch.failure != nullptr;
    batches_.emplace(morsel, std::move(batch));
    return !failed && bytes < cache_budget(own) && rows < rows_wanted(own) &&
           (rows == 0 || std::chrono::steady_clock::now() < deadline);
  });
}

}  // namespace hectare::sql
