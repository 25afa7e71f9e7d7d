// The entry point of the SQL layer. A statement passes through one folder for each stage:
//
//   syntax/      text to syntax tree. The result, a Prepared, is immutable and tied to no database.
//   bind/        names to tables, columns and functions; implicit conversions become explicit calls.
//   plan/        join order and index choice.
//   execute/     the iterators that produce rows.
//   statements/  everything other than SELECT, built on the three stages above.
//
// Binding and planning are repeated for each run, so they see the current schema and parameter values.
// functions/ and values/ lie under all the stages.
//
// Invariants:
// - Every statement is atomic. Outside a transaction it gets one of its own (autocommit); inside one it runs
//   under a statement savepoint, which is rolled back if it throws.
// - A query streams its rows only from a snapshot. In a write transaction they are buffered first, because
//   the next statement may move the pages that they point into.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/rows.hpp>

#include "base/interruption.hpp"
#include "engine/transaction.hpp"
#include "sql/effect.hpp"
#include "sql/syntax/prepare.hpp"

namespace hectare::sql {

struct QueryProgress;
struct Tuning;

/// The outcome of a statement. It belongs to one thread at a time, may outlive its session, and holds its
/// snapshot until it is exhausted or destroyed. It throws `misuse` if the transaction given to `run` has
/// ended.
class Result {
 public:
  virtual ~Result() = default;
  /// Empty for a statement that yields no rows.
  [[nodiscard]] virtual const std::vector<std::string>& column_names() const = 0;
  /// Moves to the next row; false at the end.
  virtual bool next() = 0;
  /// The current row, which lives until the next call of `next`.
  [[nodiscard]] virtual std::span<const ValueView> row() const = 0;

  Effect effect;
  /// The static types of a SELECT's columns (see bind/result_types.hpp); empty for any other statement.
  std::vector<ColumnInfo> column_types;
};

/// Holds variables, temporary tables and the transaction that BEGIN opened. Any thread may call it. Outside a
/// transaction, statements of different threads run side by side.
class Session {
 public:
  explicit Session(engine::Engine engine);
  ~Session();

  /// Runs a statement, copying its parameters. A change is complete on return; a query runs as its rows
  /// are read. Given `within`, it runs in that transaction, and BEGIN, COMMIT and ROLLBACK are `misuse`.
  /// After BEGIN, or within a write transaction, a query too runs at once, so later changes cannot touch it.
  std::unique_ptr<Result> run(const std::shared_ptr<const Prepared>& statement,
                              std::span<const ValueView> parameters = {},
                              const std::shared_ptr<engine::Transaction>& within = {});
  /// Does what the statement VACUUM does.
  void vacuum();
  /// Makes the statements now running throw `interrupted`. Safe in a signal handler.
  void interrupt() noexcept;
  /// For work outside a statement that `interrupt` should stop too.
  [[nodiscard]] base::Interruption watch_interrupts() const;
  /// How far the running statement has got. Any thread may read it.
  [[nodiscard]] const QueryProgress& progress() const;
  /// For differential tests. No statement may be running.
  void tune(const Tuning& tuning);
  /// As the options or `SET axis_order` last chose.
  [[nodiscard]] AxisOrder axis_order() const;
  /// Whether BEGIN has opened a transaction that has not ended.
  [[nodiscard]] bool in_transaction() const;
  /// That transaction, or null. No statement may run on the session while the caller uses it.
  [[nodiscard]] std::shared_ptr<engine::Transaction> transaction() const;

 private:
  struct State;
  std::unique_ptr<Result> dispatch(const std::shared_ptr<const Prepared>& statement,
                                   std::span<const ValueView> parameters,
                                   const std::shared_ptr<engine::Transaction>& within);

  std::shared_ptr<State> state_;
};

}  // namespace hectare::sql
