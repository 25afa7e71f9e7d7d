// Rows as bytes, for base::ExternalSort. The encodings last only as long as one query.
#pragma once

#include <span>
#include <string>

#include "sql/bind/sort_direction.hpp"
#include "sql/execute/buffers/row_buffer.hpp"

namespace hectare::sql {

/// Appends a normalized key: bytes that memcmp orders as `sort_order` orders the values, in the given
/// direction. No key is a prefix of another, so several can be joined. The value cannot be read back from it.
void append_sort_key(std::string& out, ValueView value, SortDirection direction = {});

/// Appends the values so that `read_values` can restore them.
void append_values(std::string& out, RowView values);
/// Fills `values` with views of the bytes at `at`, and returns the end of those that it read.
const char* read_values(const char* at, std::span<ValueView> values);

}  // namespace hectare::sql
