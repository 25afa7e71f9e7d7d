// Rows set aside to be read once, later, in the same order.
#pragma once

#include <memory>
#include <vector>

#include "sql/execute/buffers/row_buffer.hpp"

namespace hectare::sql {

/// Holds up to about `memory_bytes` in memory, and the rest in a temporary file.
class Spool {
 public:
  Spool(std::size_t width, std::size_t memory_bytes);
  Spool(Spool&&) noexcept;
  ~Spool();

  void add(RowView row);
  /// Adds all the rows of something that has `next` and `row`.
  template <class Rows>
  void add_all(Rows& rows) {
    while (rows.next()) add(rows.row());
  }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// The memory that its first rows take.
  [[nodiscard]] std::size_t bytes() const { return held_.bytes(); }

  /// No row may be added after this is called.
  bool next();
  /// It lives until the next call of `next`.
  [[nodiscard]] RowView row() const { return {row_, width_}; }

 private:
  struct Overflow;

  std::size_t width_;
  std::size_t memory_bytes_;
  RowBuffer held_;
  std::unique_ptr<Overflow> overflow_;
  std::size_t size_ = 0;
  std::size_t position_ = 0;
  const ValueView* row_ = nullptr;
};

}  // namespace hectare::sql
