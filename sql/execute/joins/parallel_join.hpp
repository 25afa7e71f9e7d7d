// Runs the rest of a join on several threads (morsel-driven parallelism, after Leis and others, 2014).
//
// Every query starts on the caller's thread. One that is still reading its first table after a few
// milliseconds pauses (Join::State::paused), and hands that table's scan to this class. Each worker then
// repeatedly takes a morsel, a run of the remaining rows, and runs the whole join on it. Morsels grow or
// shrink until each takes about a millisecond, so costly rows are shared out as evenly as cheap ones.
//
// Invariants:
// - Each worker has its own copy of the query (plan/clone.hpp). The original only hands out morsels, under a
// lock.
// - Workers share only what no longer changes: pages, and the buffers and temporary indexes of inner steps.
// - Threads run only inside `run`, while the caller waits, so the transaction is never used behind its back.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "base/threads/thread_pool.hpp"
#include "sql/execute/join.hpp"

namespace hectare::sql {

class ParallelJoin {
 public:
  /// `paused` is the join of `query`, and must outlive this object.
  ParallelJoin(Query& query, Join& paused);
  ~ParallelJoin();

  [[nodiscard]] std::size_t size() const { return workers_.size(); }
  /// A worker's copy of the query, in whose slots its join puts rows.
  [[nodiscard]] Query& query(std::size_t worker) const;

  /// Reads all the rows that a worker's join yields for one morsel. Morsels are numbered in the order of
  /// their rows. It returns false to have no more of them started.
  using Consumer = std::function<bool(std::size_t worker, Join& join, std::size_t morsel)>;
  /// Runs morsels until none is left or a consumer declines more, and returns whether any may be left. Each
  /// worker then calls `finish`, if that is given.
  bool run(const Consumer& consume, const std::function<void(std::size_t worker)>& finish = {});

  /// Calls `task` once for each worker, in parallel.
  void on_each_worker(const std::function<void(std::size_t worker)>& task) { pool_.run(task); }

 private:
  class Morsel;
  struct Worker;
  /// Fills the worker's morsel, and returns its number. None at the end.
  std::optional<std::size_t> take(Worker& worker);

  Query& query_;
  std::vector<std::unique_ptr<Worker>> workers_;
  base::ThreadPool pool_;
  std::atomic<bool> stopped_ = false;

  std::mutex mutex_;  ///< Guards all that follows.
  Scan& scan_;
  SourceRowFormat format_;
  std::size_t morsels_ = 0;
  bool exhausted_ = false;
};

}  // namespace hectare::sql
