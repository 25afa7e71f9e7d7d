// Rows held in memory, and hash tables over them. Given a base::SpillMemory, each goes on in a file.
#pragma once

#include <cstdint>
#include <memory>
#include <memory_resource>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <hectare/value.hpp>

namespace hectare::sql {

using RowView = std::span<const ValueView>;

/// Copies of rows of one width. A row's span lives until the buffer changes, and the strings in it until
/// `replace` or `clear`.
class RowBuffer {
 public:
  explicit RowBuffer(std::size_t width, std::pmr::memory_resource* memory = std::pmr::new_delete_resource())
      : width_(width), values_(memory) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return values_.size() * sizeof(ValueView) + arena_bytes_; }
  RowView operator[](std::size_t row) const { return {values_.data() + row * width_, width_}; }
  /// The values of all the rows.
  [[nodiscard]] RowView values() const { return values_; }

  void add(RowView row) {
    for (const ValueView& value : row) values_.push_back(value.type() < Type::text ? value : copy(value));
    ++size_;
  }
  void replace(std::size_t position, RowView row);
  void clear();

 private:
  ValueView copy(ValueView value);

  std::size_t width_;
  std::size_t size_ = 0;
  std::pmr::vector<ValueView> values_;
  std::unique_ptr<std::pmr::monotonic_buffer_resource> arena_;
  std::size_t arena_bytes_ = 0;
  std::size_t dead_bytes_ = 0;
};

/// Rows that differ in their first `key_width` values. It is a hash table with linear probing.
class RowSet {
 public:
  /// Keys match if they sort alike, as in GROUP BY, or only if they are the very same.
  enum class Match : std::uint8_t { sorting, exact };

  RowSet(std::size_t width, std::size_t key_width, Match match = Match::sorting,
         std::pmr::memory_resource* memory = std::pmr::new_delete_resource())
      : rows_(width, memory), slots_(memory), key_width_(key_width), match_(match) {}

  /// The position of the row with this key. Values after the key are ignored.
  [[nodiscard]] std::optional<std::size_t> find(RowView key) const { return find(key, hash(key)); }
  /// The position of the row with this row's key, and whether this row was added to be it.
  std::pair<std::size_t, bool> insert(RowView row);
  /// The key must match that of the row replaced.
  void replace(std::size_t position, RowView row) { rows_.replace(position, row); }
  void clear();
  [[nodiscard]] const RowBuffer& rows() const { return rows_; }
  [[nodiscard]] std::size_t bytes() const { return rows_.bytes() + slots_.size() * sizeof(Slot); }

  // For callers that look a key up and then add it.
  [[nodiscard]] std::uint32_t hash(RowView key) const;
  [[nodiscard]] std::optional<std::size_t> find(RowView key, std::uint32_t key_hash) const;
  /// The key must be new.
  std::size_t add(RowView row, std::uint32_t key_hash);

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t row = 0;  ///< One more than a position; 0 in an empty slot.
  };
  void place(Slot slot);

  RowBuffer rows_;
  std::pmr::vector<Slot> slots_;  ///< A power of two of them, at most half full.
  std::size_t key_width_;
  Match match_;
};

/// A row's position as the hash tables store it. Throws `too_large` past four thousand million.
std::uint32_t row_number(std::size_t position);

}  // namespace hectare::sql
