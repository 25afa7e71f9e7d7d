#include "engine/rows/key_range.hpp"

#include <algorithm>
#include <vector>

#include "base/assert.hpp"
#include "engine/rows/keys.hpp"

namespace hectare::engine {
namespace {

constexpr char not_null_marker = '\1';

/// The bytes at the start of a string's encoding that stand for themselves, and whether they are all of it.
struct ExactStart {
  std::size_t size;
  bool whole;
};

ExactStart exact_start(std::string_view encoded) {
  const auto stop = std::ranges::find_if(encoded, [](char byte) { return byte == '\0' || byte == '\1'; });
  const auto size = static_cast<std::size_t>(stop - encoded.begin());
  return {size, stop != encoded.end() && *stop == '\0' && size < kept_string_bytes};
}

/// Where the rows that have one value lie in the index.
struct BoundKey {
  std::string prefix;  ///< The keys of all those rows start with it.
  bool exact;          ///< No other row's key does.
};

BoundKey bound_key(const IndexSchema& index, const IndexRange& range, std::size_t equal_bytes,
                   ValueView value) {
  std::vector<ValueView> values(range.equal.begin(), range.equal.end());
  values.push_back(value);
  std::string key = index_prefix(index, values);
  if (!is_byte_string(value.type())) return {.prefix = std::move(key), .exact = true};
  const std::size_t string_at = equal_bytes + sizeof not_null_marker;
  const ExactStart start = exact_start(std::string_view(key).substr(string_at));
  const bool exact = start.whole && !range.text_prefix;
  key.resize(string_at + start.size + (exact ? 1 : 0));
  return {std::move(key), exact};
}

}  // namespace

bool is_ordered_part(const TableSchema& table, const IndexSchema& index, std::size_t part) {
  if (index.kind == IndexKind::spatial || part >= index.parts.size()) return false;
  const ColumnSchema& column = table.columns[index.parts[part].column];
  // Format 1 files equal texts under several keys, so nothing from such a part onwards is in order. A date is
  // spelt in ASCII, which every format folds alike.
  const auto has_several_keys = [&](const IndexPart& each) {
    const std::string& type = table.columns[each.column].declared_type;
    return each.ascii_key && !type.starts_with("date") && !type.starts_with("timestamp");
  };
  const IndexPart& key = index.parts[part];
  return key.prefix_bytes == 0 && key.collation == base::Collation{} && column.type != Type::geometry &&
         std::ranges::none_of(std::span(index.parts).first(part + 1), has_several_keys);
}

std::string key_after_prefix(std::string_view prefix) {
  // Every key starts with a byte below 0xFF.
  const std::size_t last = prefix.find_last_not_of('\xFF');
  if (last == std::string_view::npos) return "\xFF";
  std::string key(prefix.substr(0, last + 1));
  key.back() = static_cast<char>(static_cast<unsigned char>(key.back()) + 1);
  return key;
}

KeyRange key_range(const IndexSchema& index, const IndexRange& range) {
  HECTARE_ASSERT(range.equal.size() < index.parts.size() || !(range.low || range.high || range.text_prefix));
  KeyRange keys;
  keys.first = index_prefix(index, range.equal);
  keys.end = key_after_prefix(keys.first);
  keys.equal_bytes = keys.first.size();
  if (range.text_prefix) {
    keys.first = bound_key(index, range, keys.equal_bytes, *range.text_prefix).prefix;
    keys.end = key_after_prefix(keys.first);
    return keys;
  }
  if (range.low) {
    const BoundKey low = bound_key(index, range, keys.equal_bytes, range.low->value);
    keys.first = low.exact && !range.low->inclusive ? key_after_prefix(low.prefix) : low.prefix;
  } else if (range.high || range.excludes_null) {
    keys.first += not_null_marker;
  }
  if (range.high) {
    const BoundKey high = bound_key(index, range, keys.equal_bytes, range.high->value);
    keys.end = high.exact && !range.high->inclusive ? high.prefix : key_after_prefix(high.prefix);
  }
  return keys;
}

bool are_parts_exact(const TableSchema& table, const IndexSchema& index, std::string_view key,
                     std::size_t first_part, std::size_t count) {
  for (const IndexPart& part : std::span(index.parts).subspan(first_part, count)) {
    if (key.empty()) return false;
    const bool is_null = key[0] != not_null_marker;
    key.remove_prefix(1);
    if (is_null) continue;
    if (!is_byte_string(table.columns[part.column].type)) {
      key.remove_prefix(std::min(key.size(), sizeof(std::uint64_t)));
      continue;
    }
    const ExactStart start = exact_start(key);
    if (!start.whole) return false;
    key.remove_prefix(start.size + 1);
  }
  return true;
}

}  // namespace hectare::engine
