// The record format: how one row is encoded.
//
// A record is a sequence of fields: the row id, then one for each column. A field is a varint header, which
// is 0 for NULL and otherwise the length plus one, followed by that many bytes. Integers are zigzag-encoded,
// little-endian and without leading zero bytes. The column that is the row id is stored as NULL.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <hectare/value.hpp>

#include "engine/schema/schema.hpp"
#include "geom/values/bytes.hpp"

namespace hectare::engine {

using RowId = std::int64_t;

/// Whether values of a type are strings of bytes, which vary in length.
constexpr bool is_byte_string(Type type) {
  return type == Type::text || type == Type::blob || type == Type::geometry;
}

/// A set of columns: bit i stands for column i, and the last bit for all the columns from 63 on.
using ColumnMask = std::uint64_t;
inline constexpr ColumnMask column_bit(std::size_t column) {
  return ColumnMask{1} << (column < 63 ? column : 63);
}

/// A view of a stored row, which decodes columns on demand. It does not own the bytes.
class Record {
 public:
  Record() = default;
  Record(const TableSchema& schema, std::string_view bytes) : schema_(&schema), bytes_(bytes) {}

  [[nodiscard]] RowId id() const { return id_of(bytes_); }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] ValueView value(std::size_t column) const {
    if (column == schema_->id_column) return id();
    const char* at = bytes_.data();
    for (std::size_t field = 0; field <= column; ++field) {
      const std::size_t head = read_head(at);
      at += content_bytes(head);
    }
    return read_field(at, schema_->columns[column].type);
  }
  /// Decodes the first `out.size()` columns in one pass.
  void values(std::span<ValueView> out) const {
    const char* at = bytes_.data();
    const ValueView row_id = read_field(at, Type::integer);
    for (std::size_t column = 0; column < out.size(); ++column) {
      out[column] = read_field(at, schema_->columns[column].type);
    }
    if (schema_->id_column && *schema_->id_column < out.size()) out[*schema_->id_column] = row_id;
  }

  /// Decodes the columns in `wanted` into their places in `out`, in one pass, and returns the row id.
  RowId decode(ColumnMask wanted, std::span<ValueView> out) const {
    // The id's header is one byte, so its value, the length plus one, is the size of the whole field.
    const char* at = bytes_.data() + static_cast<std::size_t>(bytes_[0]);
    const RowId row_id = id();
    ColumnMask rest = wanted;
    // The arithmetic shift repeats the last bit, which stands for all the remaining columns.
    for (std::size_t column = 0; rest != 0 && column < out.size();
         ++column, rest = static_cast<ColumnMask>(static_cast<std::int64_t>(rest) >> 1)) {
      if ((rest & 1U) != 0) {
        out[column] = read_field(at, schema_->columns[column].type);
      } else {
        const std::size_t head = read_head(at);
        at += content_bytes(head);
      }
    }
    if (schema_->id_column) out[*schema_->id_column] = row_id;
    return row_id;
  }

  static RowId id_of(std::string_view bytes) {
    return read_integer(bytes.data() + 1, static_cast<std::size_t>(bytes[0]) - 1);
  }
  /// Decodes the field at `at`, and moves past it.
  static ValueView read_field(const char*& at, Type type) {
    const std::size_t head = read_head(at);
    if (head == 0) return {};
    const std::string_view field(at, head - 1);
    at += field.size();
    switch (type) {
      case Type::integer:
        return read_integer(field.data(), field.size());
      case Type::real: {
        double number = 0;
        std::memcpy(&number, field.data(), sizeof number);
        return number;
      }
      case Type::text:
        return field;
      case Type::blob:
        return Blob{field};
      default:
        return geom::trusted_view(field);
    }
  }

 private:
  /// The count of bytes that follow a field's header.
  static std::size_t content_bytes(std::size_t head) { return head - static_cast<std::size_t>(head != 0); }
  /// Reads a field's header, and moves past it.
  static std::size_t read_head(const char*& at) {
    std::size_t head = 0;
    for (unsigned shift = 0;; shift += 7) {
      const auto byte = static_cast<unsigned char>(*at++);
      head |= std::size_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return head;
    }
  }
  static std::int64_t read_integer(const char* at, std::size_t size) {
    std::uint64_t zigzag = 0;
    for (std::size_t i = 0; i < size; ++i)
      zigzag |= std::uint64_t{static_cast<unsigned char>(at[i])} << 8 * i;
    return static_cast<std::int64_t>((zigzag >> 1) ^ (0 - (zigzag & 1)));
  }

  const TableSchema* schema_ = nullptr;
  std::string_view bytes_;
};

/// The content of a text, blob or geometry.
std::string_view bytes_of(ValueView value);
Error wrong_srid(const ColumnSchema& column, Srid wanted, Srid given);

void append_field(std::string& out, ValueView value);
/// Appends the field that begins a record.
void append_id(std::string& out, RowId id);

/// Appends the fields that follow the id: one value for each column, with the id column's ignored. Throws
/// Error, naming the column, for a wrong count, type, SRID or NULL. An integer fits a real column, and
/// text a blob column. Leaves `out` as it was if it throws.
void append_columns(std::string& out, const TableSchema& schema, std::span<const ValueView> values);

/// Whether the bytes are a whole record of this schema.
bool is_well_formed(const TableSchema& schema, std::string_view bytes);

}  // namespace hectare::engine
