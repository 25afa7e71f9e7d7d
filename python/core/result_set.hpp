// The rows of one statement, shared by a Python cursor and the Arrow streams that were made from it.
//
// A consumer of an Arrow stream reads it on any thread, and perhaps after the connection was closed, so all
// use goes through a Reader, which holds a mutex. The mutex is only ever taken without the GIL.
#pragma once

#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "python/core/blocking_call.hpp"

namespace hectare::python {

using OwnedRow = std::vector<Value>;

class ResultSet {
 public:
  ResultSet(Database database, Rows rows);

  /// Sole use of the rows. Its constructor throws `misuse` once the result is closed. After an error every
  /// later read throws it again, so that a result cut short never passes for a whole one.
  class Reader {
   public:
    explicit Reader(ResultSet& result);
    /// Consumes a row, which is good until the next call. Empty at the end.
    std::span<const ValueView> next();
    /// The row so many places ahead, which is kept for `next`; null beyond the end.
    const OwnedRow* peek(std::size_t position);

   private:
    std::span<const ValueView> read_row();

    ResultSet& result_;
    std::optional<Database> database_;
    BlockingCall call_;
    std::scoped_lock<std::mutex> lock_;
    std::optional<Row> row_;
    OwnedRow owned_;
    std::vector<ValueView> views_;
  };

  /// Lets go of the snapshot and of the database. It waits for a Reader.
  void close();
  /// Makes every later read throw this, for a consumer that has lost rows to an error of its own.
  void fail(std::exception_ptr failure);

  const std::vector<ColumnInfo> columns;
  const std::uint64_t affected_rows;
  const std::optional<RowId> insert_id;

 private:
  /// A copy that stays valid if the result is closed meanwhile.
  std::optional<Database> database() const;

  mutable std::mutex database_mutex_;  ///< Held only while `database_` is copied or reset.
  std::optional<Database> database_;
  std::mutex mutex_;
  std::optional<Rows> rows_;
  std::deque<OwnedRow> ahead_;
  std::exception_ptr failure_;
};

}  // namespace hectare::python
