#include "sql/execute/buffers/hash_index.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

std::uint32_t short_hash(ValueView value) { return static_cast<std::uint32_t>(hash_value(value) >> 16U); }

std::uint32_t combine_hashes(std::uint32_t earlier, std::uint32_t part) {
  return (std::rotl(earlier, 13) ^ part) * 0x9E3779B1U;
}

}  // namespace

HashIndex::HashIndex(std::size_t key_width, std::size_t budget_bytes)
    : key_width_(key_width), memory_(budget_bytes) {}

void HashIndex::add(RowView key, std::uint32_t row) {
  for (std::size_t i = 0; i < key_width_; ++i) {
    const std::uint32_t own = short_hash(key[i]);
    (is_number(key[i]) ? has_numbers_ : has_strings_) |= PartMask{1} << i;
    parts_.push_back({own, is_number(key[i]) ? own : short_hash(to_number(key[i]))});
  }
  rows_.push_back(row);
}

// A counting sort by the leading bits, and then a sort of each bucket.
HashIndex::Table HashIndex::build(PartMask numeric) const {
  const auto hash_of = [&](std::size_t entry) {
    std::uint32_t hash = 0;
    for (std::size_t i = 0; i < key_width_; ++i) {
      const PartHashes& part = parts_[entry * key_width_ + i];
      hash = combine_hashes(hash, (numeric >> i & 1U) != 0 ? part.as_number : part.own);
    }
    return hash;
  };
  const auto bits = static_cast<unsigned>(std::bit_width(rows_.size() / 2 + 1));
  using Numbers = std::pmr::vector<std::uint32_t>;
  Table table{32 - bits, Numbers((std::size_t{1} << bits) + 1, &memory_), Numbers(&memory_),
              Numbers(&memory_)};
  for (std::size_t entry = 0; entry < rows_.size(); ++entry) ++table.starts[hash_of(entry) >> table.shift];
  std::partial_sum(table.starts.begin(), table.starts.end(), table.starts.begin());
  std::pmr::vector<std::uint64_t> pairs(rows_.size(), &memory_);
  for (std::size_t entry = rows_.size(); entry-- > 0;) {
    const std::uint32_t hash = hash_of(entry);
    pairs[--table.starts[hash >> table.shift]] = std::uint64_t{hash} << 32U | rows_[entry];
  }
  for (std::size_t bucket = 0; bucket + 1 < table.starts.size(); ++bucket) {
    const auto some =
        std::span(pairs).subspan(table.starts[bucket], table.starts[bucket + 1] - table.starts[bucket]);
    if (!std::ranges::is_sorted(some)) std::ranges::sort(some);
  }
  table.hashes.reserve(pairs.size());
  table.rows.reserve(pairs.size());
  for (const std::uint64_t pair : pairs) {
    table.hashes.push_back(static_cast<std::uint32_t>(pair >> 32U));
    table.rows.push_back(static_cast<std::uint32_t>(pair));
  }
  return table;
}

const HashIndex::Table& HashIndex::table_for(PartMask numeric) const {
  if (numeric == 0) return *plain_;
  const std::lock_guard lock(mutex_);
  const auto found = mixed_.find(numeric);
  return (found != mixed_.end() ? found : mixed_.emplace(numeric, build(numeric)).first)->second;
}

std::span<const std::uint32_t> HashIndex::find(RowView key) const {
  PartMask numeric = 0;
  std::uint32_t hash = 0;
  for (std::size_t i = 0; i < key_width_; ++i) {
    const PartMask meets_other_kind = (is_number(key[i]) ? has_strings_ : has_numbers_) & PartMask{1} << i;
    numeric |= meets_other_kind;
    hash = combine_hashes(hash, short_hash(meets_other_kind != 0 ? to_number(key[i]) : key[i]));
  }
  const Table& table = table_for(numeric);
  const std::uint32_t* const hashes = table.hashes.data();
  const std::size_t bucket = hash >> table.shift;
  const auto [first, last] =
      std::equal_range(hashes + table.starts[bucket], hashes + table.starts[bucket + 1], hash);
  return {table.rows.data() + (first - hashes), static_cast<std::size_t>(last - first)};
}

}  // namespace hectare::sql
