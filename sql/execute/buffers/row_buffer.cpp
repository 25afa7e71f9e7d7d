#include "sql/execute/buffers/row_buffer.hpp"

#include <algorithm>
#include <cstring>

#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {

std::uint32_t row_number(std::size_t position) {
  if (position >= UINT32_MAX) {
    throw Error(ErrorCode::too_large,
                "A query may hold at most 4,294,967,294 rows in one hash table or temporary index");
  }
  return static_cast<std::uint32_t>(position);
}

ValueView RowBuffer::copy(ValueView value) {
  if (value.type() < Type::text) return value;
  const std::string_view bytes = bytes_of(value);
  if (bytes.empty()) return with_bytes(value.type(), "");
  if (!arena_)
    arena_ = std::make_unique<std::pmr::monotonic_buffer_resource>(values_.get_allocator().resource());
  void* place = std::memcpy(arena_->allocate(bytes.size(), 1), bytes.data(), bytes.size());
  arena_bytes_ += bytes.size();
  return with_bytes(value.type(), {static_cast<const char*>(place), bytes.size()});
}

void RowBuffer::replace(std::size_t position, RowView row) {
  for (std::size_t i = 0; i < width_; ++i) {
    ValueView& value = values_[position * width_ + i];
    if (value.type() >= Type::text) {
      if (value == row[i]) continue;
      dead_bytes_ += bytes_of(value).size();
    }
    value = copy(row[i]);
  }
  constexpr std::size_t slack_bytes = std::size_t{1} << 20;
  if (dead_bytes_ < slack_bytes + bytes() / 2) return;
  const auto old_arena = std::move(arena_);
  arena_bytes_ = dead_bytes_ = 0;
  for (ValueView& value : values_) value = copy(value);
}

void RowBuffer::clear() {
  values_.clear();
  arena_.reset();
  size_ = arena_bytes_ = dead_bytes_ = 0;
}

std::uint32_t RowSet::hash(RowView key) const {
  std::uint64_t combined = 0;
  for (const ValueView& value : key.first(key_width_)) {
    const std::uint64_t own = hash_value(value);
    combined = (combined ^ own) * 0x9E3779B97F4A7C15U + (combined >> 32U);
  }
  return static_cast<std::uint32_t>(combined >> 32U);
}

std::optional<std::size_t> RowSet::find(RowView key, std::uint32_t key_hash) const {
  if (slots_.empty()) return std::nullopt;
  const auto same = [&](const ValueView& a, const ValueView& b) {
    if (a.type() == Type::integer && b.type() == Type::integer) return a.integer() == b.integer();
    if (match_ == Match::sorting) return a == b || sort_order(a, b) == 0;
    // The two zeros are equal, but print differently.
    return a == b && (a.type() != Type::real || strict_order(a, b) == 0);
  };
  key = key.first(key_width_);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = key_hash & mask; slots_[at].row != 0; at = (at + 1) & mask) {
    const std::size_t position = slots_[at].row - 1;
    if (slots_[at].hash == key_hash && std::equal(key.begin(), key.end(), rows_[position].begin(), same))
      return position;
  }
  return std::nullopt;
}

void RowSet::place(Slot slot) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = slot.hash & mask;
  while (slots_[at].row != 0) at = (at + 1) & mask;
  slots_[at] = slot;
}

std::size_t RowSet::add(RowView row, std::uint32_t key_hash) {
  const std::uint32_t position = row_number(rows_.size());
  if (position >= slots_.size() / 2) {
    std::pmr::vector<Slot> old(std::max<std::size_t>(16, slots_.size() * 2), slots_.get_allocator());
    old.swap(slots_);
    for (const Slot slot : old) {
      if (slot.row != 0) place(slot);
    }
  }
  rows_.add(row);
  place({key_hash, position + 1});
  return position;
}

std::pair<std::size_t, bool> RowSet::insert(RowView row) {
  const std::uint32_t key_hash = hash(row);
  if (const std::optional<std::size_t> found = find(row, key_hash)) return {*found, false};
  return {add(row, key_hash), true};
}

void RowSet::clear() {
  rows_.clear();
  slots_.clear();
}

}  // namespace hectare::sql
