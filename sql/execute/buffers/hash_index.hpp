// The hash table of a hash join, and of IN: it finds the rows whose keys may be `=` to given values.
//
// `=` compares a string with a number as numbers, but two strings as strings, so '1' and '1.0' both equal 1
// without being equal. No one hash serves both. Where a probe meets keys of the other kind, the index uses a
// second table, built on first need, that hashes those parts of the key as numbers.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <span>

#include "base/sort/spill_memory.hpp"
#include "sql/execute/buffers/row_buffer.hpp"

namespace hectare::sql {

/// Filled with `add`, then finished. After that any number of threads may search it.
class HashIndex {
 public:
  /// A key has at most 32 parts.
  HashIndex(std::size_t key_width, std::size_t budget_bytes);

  /// No part of the key is NULL. Rows come in ascending order.
  void add(RowView key, std::uint32_t row);
  void finish() { plain_ = build(0); }
  /// A superset of the rows whose key is equal to this one, in ascending order. No part of it is NULL.
  [[nodiscard]] std::span<const std::uint32_t> find(RowView key) const;

 private:
  using PartMask = std::uint32_t;
  struct PartHashes {
    std::uint32_t own;
    std::uint32_t as_number;
  };
  /// The rows sorted by hash, with a directory on the hash's leading bits.
  struct Table {
    unsigned shift;
    std::pmr::vector<std::uint32_t> starts;
    std::pmr::vector<std::uint32_t> hashes;
    std::pmr::vector<std::uint32_t> rows;
  };
  [[nodiscard]] Table build(PartMask numeric) const;
  [[nodiscard]] const Table& table_for(PartMask numeric) const;

  std::size_t key_width_;
  mutable base::SpillMemory memory_;
  std::pmr::vector<PartHashes> parts_{&memory_};
  std::pmr::vector<std::uint32_t> rows_{&memory_};
  PartMask has_numbers_ = 0;
  PartMask has_strings_ = 0;
  std::optional<Table> plain_;
  mutable std::mutex mutex_;  ///< Guards `mixed_` and `memory_`.
  mutable std::map<PartMask, Table> mixed_;
};

}  // namespace hectare::sql
