#include "sql/execute/buffers/row_encoding.hpp"

#include <bit>
#include <cmath>
#include <cstring>

#include "base/bytes.hpp"
#include "base/text/collation.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

enum class SortClass : char { low_null, number, text, binary, high_null };

/// A number is keyed by its nearest double. Past 2^53, where integers fall between doubles, the distance from
/// that double follows.
void append_number_key(std::string& out, ValueView number) {
  constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;
  const double nearest = number.real() + 0.0;  // Adding zero turns -0 into 0.
  const auto bits = std::bit_cast<std::uint64_t>(nearest);
  const std::uint64_t ordered = std::isnan(nearest)      ? ~std::uint64_t{0}
                                : (bits & sign_bit) != 0 ? ~bits
                                                         : bits | sign_bit;
  char key[1 + sizeof ordered] = {static_cast<char>(SortClass::number)};
  base::store<std::uint64_t>(key + 1, __builtin_bswap64(ordered));
  out.append(key, sizeof key);
  if (!(std::fabs(nearest) >= 0x1p53)) return;
  const __int128 excess =
      number.type() == Type::integer ? number.integer() - static_cast<__int128>(nearest) : 0;
  base::append<std::uint16_t>(out, __builtin_bswap16(static_cast<std::uint16_t>(excess + 0x8000)));
}

/// Ends the string that starts at `start` with two zeros, after changing each zero in it to a zero and a one.
void terminate_string_key(std::string& out, std::size_t start) {
  if (const std::size_t zero = out.find('\0', start); zero != std::string::npos) {
    const std::string rest = out.substr(zero);
    out.resize(zero);
    for (const char byte : rest) {
      out += byte;
      if (byte == '\0') out += '\1';
    }
  }
  out.append(2, '\0');
}

}  // namespace

void append_sort_key(std::string& out, ValueView value, SortDirection direction) {
  const std::size_t start = out.size();
  if (value.is_null()) {
    out += static_cast<char>(direction.nulls_high ? SortClass::high_null : SortClass::low_null);
  } else if (is_number(value)) {
    append_number_key(out, value);
  } else {
    if (value.type() == Type::text) {
      base::append_collation_key(out += static_cast<char>(SortClass::text), value.text());
    } else {
      (out += static_cast<char>(SortClass::binary)).append(bytes_of(value));
    }
    terminate_string_key(out, start + 1);
  }
  if (!direction.descending) return;
  for (char& byte : std::span(out).subspan(start)) byte = static_cast<char>(~byte);
}

// A value is its type, and then a number's eight bytes, or a string's four-byte size and its bytes.
void append_values(std::string& out, RowView values) {
  std::size_t size = 0;
  for (const ValueView& value : values) {
    size += 1 + (value.type() >= Type::text ? sizeof(std::uint32_t) + bytes_of(value).size()
                 : value.is_null()          ? 0
                                            : sizeof(double));
  }
  out.resize(out.size() + size);
  char* at = out.data() + out.size() - size;
  for (const ValueView& value : values) {
    *at++ = static_cast<char>(value.type());
    if (value.type() >= Type::text) {
      const std::string_view bytes = bytes_of(value);
      base::store<std::uint32_t>(at, static_cast<std::uint32_t>(bytes.size()));
      at += sizeof(std::uint32_t);
      at += bytes.copy(at, bytes.size());
    } else if (!value.is_null()) {
      base::store<std::int64_t>(
          at, value.type() == Type::real ? std::bit_cast<std::int64_t>(value.real()) : value.integer());
      at += sizeof(std::int64_t);
    }
  }
}

const char* read_values(const char* at, std::span<ValueView> values) {
  for (ValueView& value : values) {
    const auto type = static_cast<Type>(*at++);
    if (type >= Type::text) {
      const std::string_view bytes(at + sizeof(std::uint32_t), base::load<std::uint32_t>(at));
      value = with_bytes(type, bytes);
      at = bytes.data() + bytes.size();
    } else if (type == Type::null) {
      value = {};
    } else {
      value =
          type == Type::real ? ValueView(base::load<double>(at)) : ValueView(base::load<std::int64_t>(at));
      at += sizeof(std::int64_t);
    }
  }
  return at;
}

}  // namespace hectare::sql
