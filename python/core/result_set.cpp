#include "python/core/result_set.hpp"

namespace hectare::python {

ResultSet::ResultSet(Database database, Rows rows)
    : columns(rows.columns()),
      affected_rows(rows.affected_rows()),
      insert_id(rows.insert_id()),
      database_(std::move(database)),
      rows_(std::move(rows)) {}

std::optional<Database> ResultSet::database() const {
  const base::MutexLock lock(database_mutex_);
  return database_;
}

void ResultSet::close() {
  const BlockingCall call(nullptr);
  const base::MutexLock lock(mutex_);
  const base::MutexLock database_lock(database_mutex_);
  ahead_.clear();
  rows_.reset();
  database_.reset();
}

void ResultSet::fail(std::exception_ptr failure) {
  const BlockingCall call(nullptr);
  const base::MutexLock lock(mutex_);
  ahead_.clear();
  failure_ = std::move(failure);
}

ResultSet::Reader::Reader(ResultSet& result)
    : result_(result),
      database_(result.database()),
      call_(database_ ? &*database_ : nullptr),
      lock_(result.mutex_) {
  if (!result.rows_)
    throw Error(ErrorCode::misuse, "The result was read after it or its connection was closed");
}

std::span<const ValueView> ResultSet::Reader::read_row() {
  if (result_.failure_) std::rethrow_exception(result_.failure_);
  try {
    row_ = result_.rows_->next();
    return row_ ? row_->views() : std::span<const ValueView>();
  } catch (...) {
    result_.failure_ = std::current_exception();
    throw;
  }
}

std::span<const ValueView> ResultSet::Reader::next() {
  if (result_.ahead_.empty()) return read_row();
  owned_ = std::move(result_.ahead_.front());
  result_.ahead_.pop_front();
  views_.assign(owned_.begin(), owned_.end());
  return views_;
}

const OwnedRow* ResultSet::Reader::peek(std::size_t position) {
  while (result_.ahead_.size() <= position) {
    const std::span<const ValueView> row = read_row();
    if (row.empty()) return nullptr;
    result_.ahead_.emplace_back(row.begin(), row.end());
  }
  return &result_.ahead_[position];
}

}  // namespace hectare::python
