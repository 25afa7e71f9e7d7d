// What a row is filed under in the id map and in each kind of index.
#pragma once

#include <optional>
#include <string>

#include "btree_rtree/rows/row_store.hpp"
#include "btree_rtree/rtree/rect.hpp"
#include "engine/rows/record.hpp"

namespace hectare::engine {

/// How much of a string an index key keeps. A hash stands for the rest.
inline constexpr std::size_t kept_string_bytes = 48;

/// Keys order as their ids do, and take one to nine bytes.
std::string id_key(RowId id);
RowId id_of_key(std::string_view key);

/// The id map's value.
std::string address_value(btree_rtree::RowAddress address);
btree_rtree::RowAddress address_of_value(std::string_view value);

/// None for an empty geometry.
std::optional<btree_rtree::Rect> rect_of(GeometryView geometry);
/// Also none for NULL.
inline std::optional<btree_rtree::Rect> rect_of_value(ValueView geometry) {
  return geometry.is_null() ? std::nullopt : rect_of(geometry.geometry());
}

/// Appends one value's part of a key.
void append_key_part(std::string& out, const IndexPart& part, ValueView value);

/// The start of the keys of rows with these leading values. Different values may share it.
std::string index_prefix(const IndexSchema& index, std::span<const ValueView> values);
/// A row's key in a B-tree index: its values, then its id.
std::string index_key(const IndexSchema& index, const Record& row);
/// A key without its id.
inline std::string_view values_of_index_key(std::string_view key) {
  return key.substr(0, key.size() - sizeof(RowId));
}
RowId id_of_index_key(std::string_view key);

bool has_null_part(const IndexSchema& index, const Record& row);
/// Whether a unique index takes two values as one. Text goes by its column's collation if one is declared,
/// and otherwise byte for byte. NULL equals no value, not even NULL.
bool is_same_unique_value(const TableSchema& table, const IndexPart& part, ValueView a, ValueView b);
/// Throws `duplicate_key` if a unique index cannot hold both rows.
void refuse_if_duplicate(const TableSchema& table, const IndexSchema& index, const Record& a,
                         const Record& b);
Error duplicate_id(const TableSchema& table, RowId id);

}  // namespace hectare::engine
