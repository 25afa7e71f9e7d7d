// The nested loops of FROM and WHERE. Each step of the plan is one loop, which opens its scan once for each
// combination of the rows before it. A hash join or a spatial join is a loop whose scan searches an index.
#pragma once

#include <chrono>
#include <exception>
#include <memory>
#include <vector>

#include "sql/execute/scan.hpp"

namespace hectare::sql {

class Join {
 public:
  explicit Join(Query& query);
  Join(const Join&) = delete;
  Join& operator=(const Join&) = delete;
  ~Join();

  /// Starts with the first step's own access.
  void open();
  /// Starts with the plan's ordered access, if it has one that can serve this opening. Otherwise it is
  /// `open`.
  void open_in_order();
  /// Starts with some of the first step's rows, which another thread's join has handed out.
  void open_morsel(Scan& rows);

  /// Puts the next combination of rows that meets the conditions in the sources' slots. When it returns
  /// false, `state` says why.
  bool next();

  enum class State : std::uint8_t {
    running,  ///< Or finished, once `next` has returned false.
    /// The ordered access has cost too much. Discard the rows so far, and call `open`.
    abandoned,
    /// The query has run long enough to be worth threads. Hand the rest of `first_scan` to a ParallelJoin.
    paused,
  };
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] Scan& first_scan() const { return *loops_.front().scan; }
  /// How many rows the first step has read since it was opened.
  [[nodiscard]] std::uint64_t first_rows() const { return first_rows_; }

  /// The error of a condition on the present rows, if the plan lets it wait; else `next` throws it.
  [[nodiscard]] std::exception_ptr failure() const { return any_failure_ ? first_failure() : nullptr; }
  /// Whether the rows come by the ordered access, and no later one can sort before the present one.
  [[nodiscard]] bool is_in_order() const { return in_order_ && ordered_->is_in_order(); }
  [[nodiscard]] bool uses_ordered_access() const { return in_order_; }

 private:
  using Clock = std::chrono::steady_clock;
  struct Loop {
    const Step* step;
    Scan* scan = nullptr;
    std::unique_ptr<Scan> own_scan = {};  ///< Made on first use.
    bool matched = false;
    bool exhausted = false;
    std::exception_ptr failure = {};
    // For the step's Profile.
    std::uint64_t openings = 0;
    std::uint64_t candidates = 0;
    std::uint64_t matches = 0;
    Clock::duration time = {};
  };

  Scan& own_scan(Loop& loop) const;
  void start(Scan& first);
  void restart(Loop& loop, Scan& scan) const;
  bool advance(Loop& loop);
  bool timed_advance(Loop& loop);
  bool passes_filters(Loop& loop);
  [[nodiscard]] std::exception_ptr first_failure() const;
  /// Called when the first step has read `next_review_` rows. False if it is to read no more.
  bool passes_review();
  [[nodiscard]] std::uint64_t rows_worth_reading_in_order();

  Query& query_;
  const Plan& plan_;
  std::vector<Loop> loops_;
  std::size_t running_ = 0;         ///< How many loops are open.
  std::exception_ptr passed_over_;  ///< The first error that waits because of Plan::throws_at_end.
  bool any_failure_ = false;
  State state_ = State::running;

  std::unique_ptr<OrderedScan> ordered_;
  bool in_order_ = false;
  bool has_final_budget_ = false;
  std::uint64_t ordered_openings_ = 0;

  std::uint64_t first_rows_ = 0;
  std::uint64_t next_review_ = 0;
  std::uint64_t stride_ = 0;
  Clock::time_point started_;
  Clock::time_point checked_;
};

/// How many threads may run the query, here and now.
std::size_t thread_count(const Query& query);

}  // namespace hectare::sql
