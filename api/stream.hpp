// The cursor behind the public Rows and Row.
//
// A Row is a stream and the serial number of the row that it was made for. The stream counts its steps, so a
// Row that is used after the stream has moved on is detected by one comparison, and throws rather than
// dangles.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <hectare/rows.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "sql/session.hpp"

namespace hectare::detail {

struct TransactionHandle;

/// Rows from a table or from SQL. In a transaction that can write, the present row is a copy, so that no
/// change can pull its bytes away.
class Stream {
 public:
  virtual ~Stream() = default;

  /// Moves on, and returns the new row's serial number, or 0 at the end.
  std::uint64_t advance() {
    check_open();
    ++serial_;
    if (finished_) return 0;
    // A stream that has thrown stays finished, rather than going on past the rows that it lost.
    finished_ = true;
    const base::DefaultFloatingPoint arithmetic;
    if (!step()) return 0;
    finished_ = false;
    return serial_;
  }
  void check_row(std::uint64_t serial) const {
    check_open();
    if (serial != serial_) throw_stale_row();
  }

  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] ValueView value(std::size_t column) const {
    return is_stored_ ? record_.value(column) : values_[column];
  }
  [[nodiscard]] std::span<const ValueView> values() const {
    if (!is_stored_) return values_;
    decoded_.resize(width_);
    record_.values(decoded_);
    return decoded_;
  }
  /// Null for a row of SQL.
  [[nodiscard]] const engine::Record* record() const { return is_stored_ ? &record_ : nullptr; }
  [[nodiscard]] virtual std::string_view name(std::size_t column) const = 0;
  [[nodiscard]] virtual std::optional<std::size_t> find(std::string_view wanted) const = 0;
  [[nodiscard]] virtual ColumnInfo column(std::size_t column) const = 0;

  [[nodiscard]] virtual std::uint64_t affected_rows() const { return 0; }
  [[nodiscard]] virtual std::optional<RowId> insert_id() const { return std::nullopt; }
  [[nodiscard]] virtual std::optional<double> distance() const { return std::nullopt; }
  /// Called before `table`, or any table if that is null, is changed.
  virtual void prepare_for_change(const engine::Table* /*table*/) {}

 protected:
  /// Whether the rows are a table's records, or values that SQL computed.
  enum class RowForm : std::uint8_t { stored, computed };

  /// `ended` is null for rows that hold their own snapshot, and must outlive the stream.
  Stream(const bool* ended, std::size_t width, RowForm form)
      : ended_(ended), width_(width), is_stored_(form == RowForm::stored) {}
  /// Sets `record_` if the rows are stored ones, and otherwise `values_`.
  virtual bool step() = 0;

  engine::Record record_;
  std::span<const ValueView> values_;

 private:
  void check_open() const {
    if (ended_ != nullptr && *ended_) throw_ended();
  }
  [[noreturn]] static void throw_ended();
  [[noreturn]] static void throw_stale_row();

  const bool* ended_;
  std::size_t width_;
  bool is_stored_;
  std::uint64_t serial_ = 0;
  bool finished_ = false;
  mutable std::vector<ValueView> decoded_;  ///< The values of `record_`, once they are asked for together.
};

}  // namespace hectare::detail

namespace hectare::api {

using detail::Stream;
using detail::TransactionHandle;

/// `transaction` is null for a statement run on the database itself.
std::shared_ptr<Stream> stream_of(std::unique_ptr<sql::Result> result,
                                  std::shared_ptr<TransactionHandle> transaction, bool may_change);
/// A search by relation or distance has an `interruption`, which every step of the cursor then heeds.
/// `nearest` is the cursor again, if it has distances.
std::shared_ptr<Stream> stream_of(std::shared_ptr<TransactionHandle> transaction, const engine::Table& table,
                                  std::unique_ptr<engine::Cursor> cursor,
                                  std::optional<base::Interruption> interruption = {},
                                  const engine::NearestCursor* nearest = nullptr);

}  // namespace hectare::api
