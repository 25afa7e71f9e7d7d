// The rows of one statement, shared by a Python cursor and the Arrow streams that were made from it.
//
// A consumer of an Arrow stream reads it on any thread, and perhaps after the connection was closed, so all
// use goes through a Reader, which holds a mutex. The mutex is only ever taken without the GIL.
#pragma once

#include <deque>
#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "base/mutex.hpp"
#include "python/core/blocking_call.hpp"

namespace hectare::python {

using OwnedRow = std::vector<Value>;

class ResultSet {
 public:
  ResultSet(Database database, Rows rows);

  /// Sole use of the rows. Its constructor throws `misuse` once the result is closed. After an error every
  /// later read throws it again, so that a result cut short never passes for a whole one.
  ///
  /// It holds the result's mutex as long as it lives. The analysis cannot follow a lock that is a member.
  class Reader {
   public:
    explicit Reader(ResultSet& result) HECTARE_NO_THREAD_SAFETY_ANALYSIS;
    /// Consumes a row, which is good until the next call. Empty at the end.
    std::span<const ValueView> next() HECTARE_NO_THREAD_SAFETY_ANALYSIS;
    /// The row so many places ahead, which is kept for `next`; null beyond the end.
    const OwnedRow* peek(std::size_t position) HECTARE_NO_THREAD_SAFETY_ANALYSIS;

   private:
    std::span<const ValueView> read_row() HECTARE_NO_THREAD_SAFETY_ANALYSIS;

    ResultSet& result_;
    std::optional<Database> database_;
    BlockingCall call_;  ///< It comes before the lock, so that the GIL is released first.
    base::MutexLock lock_;
    // What the last result of `next` points into: a row of the query, or one that had been read ahead.
    std::optional<Row> row_;
    OwnedRow owned_;
    std::vector<ValueView> views_;
  };

  /// Lets go of the snapshot and of the database. It waits for a Reader.
  void close() HECTARE_EXCLUDES(mutex_, database_mutex_);
  /// Makes every later read throw this, for a consumer that has lost rows to an error of its own.
  void fail(std::exception_ptr failure) HECTARE_EXCLUDES(mutex_);

  const std::vector<ColumnInfo> columns;
  const std::uint64_t affected_rows;
  const std::optional<RowId> insert_id;

 private:
  /// A copy that stays valid if the result is closed meanwhile.
  std::optional<Database> database() const HECTARE_EXCLUDES(database_mutex_);

  base::Mutex mutex_;
  /// Held only while `database_` is copied or reset, so it may be taken with the GIL.
  mutable base::Mutex database_mutex_ HECTARE_ACQUIRED_AFTER(mutex_);
  std::optional<Database> database_ HECTARE_GUARDED_BY(database_mutex_);
  std::optional<Rows> rows_ HECTARE_GUARDED_BY(mutex_);    ///< None once it is closed.
  std::deque<OwnedRow> ahead_ HECTARE_GUARDED_BY(mutex_);  ///< Rows that `peek` has read and `next` has not.
  std::exception_ptr failure_ HECTARE_GUARDED_BY(mutex_);
};

}  // namespace hectare::python
