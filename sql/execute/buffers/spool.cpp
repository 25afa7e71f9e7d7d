#include "sql/execute/buffers/spool.hpp"

#include <algorithm>

#include "base/sort/external_sort.hpp"
#include "sql/execute/buffers/row_encoding.hpp"

namespace hectare::sql {

/// The rows past the budget, keyed by their positions.
struct Spool::Overflow {
  Overflow(std::size_t width, std::size_t memory_bytes)
      : sort({}, memory_bytes, base::ExternalSort::Ties::by_arrival,
             base::ExternalSort::Spilling::foreground),
        row(width) {}

  base::ExternalSort sort;
  std::optional<base::SortedReader> reader;
  std::string bytes;
  std::vector<ValueView> row;
};

Spool::Spool(std::size_t width, std::size_t memory_bytes)
    : width_(width), memory_bytes_(memory_bytes), held_(width) {}
Spool::Spool(Spool&&) noexcept = default;
Spool::~Spool() = default;

void Spool::add(RowView row) {
  // A growing buffer briefly takes three times the size of its rows.
  if (!overflow_ && held_.bytes() > memory_bytes_ / 8)
    overflow_ = std::make_unique<Overflow>(width_, memory_bytes_ / 8);
  if (overflow_) {
    overflow_->bytes.clear();
    append_values(overflow_->bytes, row);
    overflow_->sort.add(size_, overflow_->bytes);
  } else {
    held_.add(row);
  }
  ++size_;
}

bool Spool::next() {
  if (position_ == size_) return false;
  if (position_ < held_.size()) {
    row_ = held_[position_++].data();
    return true;
  }
  base::ExternalSort* const sort = &overflow_->sort;
  if (!overflow_->reader) overflow_->reader.emplace(std::span(&sort, 1));
  overflow_->reader->next();
  read_values(overflow_->reader->payload().data(), overflow_->row);
  row_ = overflow_->row.data();
  ++position_;
  return true;
}

}  // namespace hectare::sql
