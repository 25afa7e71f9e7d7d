#include "engine/rows/keys.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "base/checksum.hpp"
#include "base/text/utf8.hpp"
#include "geom/relate/index_box.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::append;
using btree_rtree::load;

constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63;
static_assert(max_index_parts * (kept_string_bytes + 10) + sizeof(RowId) <= btree_rtree::max_key_bytes);

void append_ordered(std::string& out, std::uint64_t number) {
  append<std::uint64_t>(out, __builtin_bswap64(number));
}

std::string_view indexed_bytes(const IndexPart& part, ValueView value) {
  return bytes_of(value).substr(0, part.prefix_bytes > 0 ? part.prefix_bytes : std::string_view::npos);
}

/// The prefix is taken of the sort key, so that texts which compare equal have one even if their lengths
/// differ.
std::string indexed_text(const IndexPart& part, ValueView value) {
  if (part.ascii_key) return base::lowercase(indexed_bytes(part, value));
  return std::string(indexed_bytes(part, base::collation_key(value.text(), part.collation)));
}

std::string describe(ValueView value) {
  constexpr std::size_t longest = 64;
  if (value.type() == Type::integer) return std::to_string(value.integer());
  if (value.type() == Type::real) {
    std::array<char, 32> digits = {};
    return {digits.data(), std::to_chars(digits.begin(), digits.end(), value.real()).ptr};
  }
  if (value.type() == Type::blob) return "(blob)";
  const std::string text = value.type() == Type::text ? std::string(value.text()) : value.geometry().wkt();
  std::size_t end = std::min(text.size(), longest);
  while (end < text.size() && end > 0 && base::is_continuation(text[end])) --end;
  return end < text.size() ? text.substr(0, end) + "..." : text;
}

Error duplicate(const std::string& entry, const TableSchema& table, const std::string& index) {
  return {ErrorCode::duplicate_key,
          "Duplicate entry '" + entry + "' for key '" + table.name + "." + index + "'"};
}

}  // namespace

// A byte for the sign and length, then the number's significant bytes, highest first.
std::string id_key(RowId id) {
  const auto bits = static_cast<std::uint64_t>(id);
  const auto size = static_cast<int>(std::bit_width(id < 0 ? ~bits : bits) + 7) / 8;
  std::string key(1, static_cast<char>(id < 0 ? 0x7F - size : 0x80 + size));
  for (int byte = size - 1; byte >= 0; --byte) key += static_cast<char>(bits >> 8 * byte);
  return key;
}

RowId id_of_key(std::string_view key) {
  std::uint64_t bits = static_cast<unsigned char>(key[0]) < 0x80 ? ~std::uint64_t{0} : 0;
  for (const char byte : key.substr(1)) bits = bits << 8 | static_cast<unsigned char>(byte);
  return static_cast<RowId>(bits);
}

std::string address_value(btree_rtree::RowAddress address) {
  std::string value(6, '\0');
  btree_rtree::store<btree_rtree::PageNo>(value.data(), address.page);
  btree_rtree::store<std::uint16_t>(value.data() + 4, address.slot);
  return value;
}

btree_rtree::RowAddress address_of_value(std::string_view value) {
  return {load<btree_rtree::PageNo>(value.data()), load<std::uint16_t>(value.data() + 4)};
}

std::optional<btree_rtree::Rect> rect_of(GeometryView geometry) {
  const auto box = geom::index_box(geometry);
  return box ? std::optional(btree_rtree::rect_around(*box)) : std::nullopt;
}

// docs/file-format.md gives these bytes under "Trees".
void append_key_part(std::string& out, const IndexPart& part, ValueView value) {
  out += value.is_null() ? '\0' : '\1';
  if (value.is_null()) return;
  if (value.type() == Type::integer)
    return append_ordered(out, static_cast<std::uint64_t>(value.integer()) ^ sign_bit);
  if (value.type() == Type::real) {
    // Adding zero turns -0 into 0.
    const auto bits = std::bit_cast<std::uint64_t>(value.real() + 0.0);
    return append_ordered(out, (bits & sign_bit) != 0 ? ~bits : bits | sign_bit);
  }
  const bool is_text = value.type() == Type::text;
  const std::string folded = is_text ? indexed_text(part, value) : std::string();
  const std::string_view bytes = is_text ? std::string_view(folded) : indexed_bytes(part, value);
  // A zero ends the string, so a zero within it is stored as a one.
  for (const char byte : bytes.substr(0, kept_string_bytes)) out += byte == '\0' ? '\1' : byte;
  out += '\0';
  if (bytes.size() >= kept_string_bytes) append<std::uint64_t>(out, base::checksum(bytes, 0));
}

std::string index_prefix(const IndexSchema& index, std::span<const ValueView> values) {
  std::string key;
  for (std::size_t at = 0; at < values.size(); ++at) append_key_part(key, index.parts.at(at), values[at]);
  return key;
}

std::string index_key(const IndexSchema& index, const Record& row) {
  std::string key;
  for (const IndexPart& part : index.parts) append_key_part(key, part, row.value(part.column));
  append_ordered(key, static_cast<std::uint64_t>(row.id()) ^ sign_bit);
  return key;
}

RowId id_of_index_key(std::string_view key) {
  return static_cast<RowId>(__builtin_bswap64(load<std::uint64_t>(key.data() + key.size() - sizeof(RowId))) ^
                            sign_bit);
}

bool has_null_part(const IndexSchema& index, const Record& row) {
  return std::ranges::any_of(index.parts,
                             [&](const IndexPart& part) { return row.value(part.column).is_null(); });
}

bool is_same_unique_value(const TableSchema& table, const IndexPart& part, ValueView a, ValueView b) {
  if (a.is_null() || b.is_null()) return false;
  if (!is_byte_string(a.type())) return a.type() == Type::real ? a.real() == b.real() : a == b;
  if (table.columns[part.column].collation_name.empty())
    return indexed_bytes(part, a) == indexed_bytes(part, b);
  return indexed_text(part, a) == indexed_text(part, b);
}

void refuse_if_duplicate(const TableSchema& table, const IndexSchema& index, const Record& a,
                         const Record& b) {
  std::string entry;
  for (const IndexPart& part : index.parts) {
    const ValueView first = a.value(part.column);
    if (!is_same_unique_value(table, part, first, b.value(part.column))) return;
    entry += (&part == index.parts.data() ? "" : "-") + describe(first);
  }
  throw duplicate(entry, table, index.name);
}

Error duplicate_id(const TableSchema& table, RowId id) {
  return duplicate(std::to_string(id), table, "PRIMARY");
}

}  // namespace hectare::engine
