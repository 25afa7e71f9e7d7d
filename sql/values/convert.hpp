// Conversions between the types of values, by MySQL's rules.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <hectare/value.hpp>

#include "geom/values/bytes.hpp"

namespace hectare::sql {

inline bool is_number(ValueView value) { return value.type() == Type::integer || value.type() == Type::real; }

/// The bytes of text, a blob or a geometry.
inline std::string_view bytes_of(ValueView value) {
  if (value.type() == Type::text) return value.text();
  return value.type() == Type::blob ? value.blob() : geom::bytes_of(value.geometry());
}

/// A view of bytes as text, a blob or a geometry. A geometry's must have come from one.
inline ValueView with_bytes(Type type, std::string_view bytes) {
  if (type == Type::text) return bytes;
  return type == Type::blob ? ValueView(Blob{bytes}) : ValueView(geom::trusted_view(bytes));
}

/// An integer if the text is one that fits, else a real. None unless all of it is a finite number.
std::optional<ValueView> parse_number(std::string_view text);
/// A number as it is, and a string as the number that it begins with, or 0.
ValueView to_number(ValueView value);
double to_real(ValueView value);
/// Rounds halves away from zero, and saturates at the ends of the range.
std::int64_t to_integer(ValueView value);
/// Whether a whole real can be held as an integer.
inline bool fits_integer(double number) { return number >= -0x1p63 && number < 0x1p63; }
/// Rounds the decimal that the number prints as, so that 2.675 becomes 2.68; or truncates it.
double round_decimal(double number, std::int64_t places, bool truncate = false);

/// A number, or the text of one, rounded to `places`. None if a double cannot keep all the digits that
/// remain.
std::optional<double> exact_decimal(ValueView number, std::int64_t places);

/// Appends a number as it prints, and any other value's bytes.
void append_text(std::string& out, ValueView value);
/// The same without copying a string. `buffer` holds a number's digits.
std::string_view to_text(ValueView value, std::string& buffer);

/// Throws `too_large` if a function is about to build a string past the limit.
void check_string_size(std::size_t bytes, std::string_view function);

[[noreturn]] void refuse_geometry_as_truth();

/// False for NULL and zero. Throws `wrong_arguments` for a geometry.
inline bool is_true(ValueView value) {
  if (value.type() == Type::integer) return value.integer() != 0;
  if (value.type() == Type::geometry) refuse_geometry_as_truth();
  return !value.is_null() && to_real(value) != 0;
}

}  // namespace hectare::sql
