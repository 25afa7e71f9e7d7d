// One attribute value as a file holds it, and the column types that can hold it without loss.
//
// Each cell has a kind. The loader ORs together the kinds in a field, and `type_for` picks the narrowest
// column type that holds them all. A cell keeps its original text in case the column turns out to be
// text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <hectare/value.hpp>

namespace hectare::io {

/// A set of the constants in `kind`.
using Kinds = unsigned;

namespace kind {
inline constexpr Kinds boolean = 1;
inline constexpr Kinds integer = 2;
inline constexpr Kinds long_integer = 4;  ///< One that a double cannot hold.
inline constexpr Kinds real = 8;
inline constexpr Kinds text = 16;
/// Text that may be a number in another notation, such as 1,234.
inline constexpr Kinds formatted_number = 32;
inline constexpr Kinds blob = 64;
inline constexpr Kinds date = 128;  ///< Text that gives a date, perhaps with a time.
inline constexpr Kinds time = 256;  ///< Text that gives a time of day.
inline constexpr Kinds json = 512;  ///< The text of an array or an object.
inline constexpr Kinds geometry = 1024;
inline constexpr Kinds blank = 2048;  ///< Empty text, which is NULL in a column of dates or times.
inline constexpr Kinds number = integer | long_integer | real;
inline constexpr Kinds temporal = date | time;
}  // namespace kind

/// A set of the constants in `trait`: details of how a cell is written that bear on its column's type.
using Traits = unsigned;

namespace trait {
// Numbers. These tell codes, such as the part number 12E3 or the version 1.10, from quantities.
inline constexpr Traits bare_exponent = 1U << 0;   ///< As in 12E3: no decimal mark, and no sign after the E.
inline constexpr Traits fraction = 1U << 1;        ///< Any other real.
inline constexpr Traits one_decimal = 1U << 2;     ///< As in 1.1, and under 1000.
inline constexpr Traits trailing_zero = 1U << 3;   ///< As in 1.10, and under 1000.
inline constexpr Traits quoted_zero = 1U << 4;     ///< The same in quotes, in a row whose numbers have none.
inline constexpr Traits mixed_decimals = 1U << 5;  ///< Of a whole column: it has both 1.1 and 1.10.
// Dates and times.
inline constexpr Traits day_first = 1U << 6;  ///< Only that order gives a date, as in 14/3/2021.
inline constexpr Traits month_first = 1U << 7;
inline constexpr Traits either_order = 1U << 8;  ///< The two orders give different dates.
inline constexpr Traits short_year = 1U << 9;    ///< The year has two digits.
inline constexpr Traits not_iso = 1U << 10;      ///< It does not sort rightly as text.
inline constexpr Traits with_time = 1U << 11;
inline constexpr Traits with_zone = 1U << 12;
inline constexpr Traits milliseconds = 1U << 13;
inline constexpr Traits microseconds = 1U << 14;
inline constexpr Traits clearly_time = 1U << 15;  ///< Unlike 1:25, which may be a scale or a score.
// Geometries.
inline constexpr Traits own_srid = 1U << 16;  ///< It names a system other than the file's.
}  // namespace trait

/// The default is NULL.
struct Cell {
  Kinds kind = 0;
  ValueView value{};
  /// How the file wrote a number or a geometry, which a text column keeps. With no `kind`, an empty view that
  /// is not null stands for empty text in a text column, and for NULL in any other.
  std::string_view original_text{};
  Traits traits = 0;

  static Cell of(ValueView value);
  static Cell of_boolean(bool truth) { return {kind::boolean, truth ? 1 : 0, truth ? "true" : "false"}; }
  /// Text from a file without types. It is a number only if nothing is lost: 08001 and +41 are text.
  static Cell guessed(std::string_view text, char decimal_mark);

  /// The value for a column of this type, or none if it would lose something. It may view `buffer`.
  [[nodiscard]] std::optional<ValueView> as(Type type, std::string& buffer) const;
};

/// The narrowest type that holds all these kinds.
Type type_for(Kinds kinds);

/// Any finite decimal number, with or without a sign and an exponent.
std::optional<double> parse_real(std::string_view text, char decimal_mark);

/// 1,234,567.5 as 1234567.5. The separator is the other mark, an apostrophe or a space; none if there is
/// none.
std::optional<std::string> without_thousands(std::string_view text, char decimal_mark);

/// Whether this could be a whole number with `mark` between its thousands, as 1,234 could and 12,5 not.
bool may_be_grouped(std::string_view text, char mark);

}  // namespace hectare::io
