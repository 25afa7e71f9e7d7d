// Ranges of a B-tree index: from bounds on values to bounds on keys.
//
// Numbers are keyed exactly. A string's key keeps only its first bytes, and cannot tell the bytes 0 and 1
// apart (see keys.hpp), so among long strings with a common start the index's order is not that of the
// values. A range of keys is therefore widened until it holds every wanted row, and the caller tests each
// row.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/schema/schema.hpp"

namespace hectare::engine {

struct ValueBound {
  ValueView value;
  bool inclusive = true;
};

/// The rows whose leading parts equal `equal`, and whose next part meets the other fields. Each value has its
/// column's type, and is neither NULL nor NaN. Those other fields need a part for which `is_ordered_part`
/// holds.
struct IndexRange {
  std::span<const ValueView> equal = {};
  std::optional<ValueBound> low = {};
  std::optional<ValueBound> high = {};
  std::optional<std::string_view> text_prefix = {};  ///< What the text starts with. It overrides the bounds.
  bool excludes_null = false;                        ///< Any bound implies it.
};

/// Whether a part of a B-tree index can serve ranges and ORDER BY, and not only equality.
bool is_ordered_part(const TableSchema& table, const IndexSchema& index, std::size_t part);

/// The keys from `first` up to, but not including, `end`.
struct KeyRange {
  std::string first;
  std::string end;
  std::size_t equal_bytes = 0;  ///< The length of the start that they all share for the `equal` values.
};

/// The least key above all those that start with `prefix`.
std::string key_after_prefix(std::string_view prefix);
KeyRange key_range(const IndexSchema& index, const IndexRange& range);

/// Whether the first `count` parts encoded in `key`, which starts at part `first_part`, identify their
/// values. If so, every later key belongs to values that are no less, and every earlier key to values no
/// greater.
bool are_parts_exact(const TableSchema& table, const IndexSchema& index, std::string_view key,
                     std::size_t first_part, std::size_t count);

}  // namespace hectare::engine
