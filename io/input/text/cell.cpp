#include "io/input/text/cell.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/text/ascii.hpp"
#include "geom/exact/double_double.hpp"
#include "io/output/escape.hpp"

namespace hectare::io {
namespace {

using base::is_digit;

constexpr std::int64_t largest_exact = std::int64_t{1} << 53;

/// The digits of a number, without the zeros at either end.
struct Digits {
  /// Seventeen tell any two doubles apart, so a number with more is not one.
  static constexpr int most = 17;

  explicit Digits(std::string_view number) {
    int seen = 0;
    int whole = -1;
    int last = 0;
    int taken = 0;
    std::uint64_t all = 0;
    for (const char c : number) {
      if (is_digit(c)) {
        ++seen;
        if (all == 0 && c == '0') continue;
        if (++taken <= most) all = all * 10 + static_cast<unsigned>(c - '0');
        if (c == '0') continue;
        value = all;
        count = taken;
        last = seen;
      } else if (c == 'e' || c == 'E') {
        return;
      } else if (c != '-') {
        whole = seen;
      }
    }
    places = whole < 0 ? 0 : last - whole;
  }

  std::uint64_t value = 0;
  int count = 0;
  int places = 0;  ///< How many follow the decimal mark; 0 if there is an exponent.
};

/// A quick test that saves printing most numbers. True means that the double, rounded to as many decimal
/// places as the digits have, certainly gives those digits.
bool clearly_rounds_to(double real, const Digits& digits) {
  // The powers of ten that a double holds exactly.
  static constexpr auto powers = [] {
    std::array<double, 23> tens{1};
    for (std::size_t i = 1; i < tens.size(); ++i) tens[i] = tens[i - 1] * 10;
    return tens;
  }();
  if (digits.places <= 0 || digits.places >= std::ssize(powers)) return false;
  // The product is exact. Its whole part is subtracted as an integer, since a double cannot hold 17 digits.
  const geom::DoubleDouble scaled = geom::two_product(std::abs(real), powers[digits.places]);
  const auto whole = static_cast<std::int64_t>(scaled.high);
  const double fraction = (scaled.high - static_cast<double>(whole)) + scaled.low;
  return std::abs(static_cast<double>(whole - static_cast<std::int64_t>(digits.value)) + fraction) < 0.49;
}

/// Whether the double, written with as many digits as the text that it was read from, gives those digits.
bool keeps_digits(double real, std::string_view text) {
  constexpr int safe_digits = std::numeric_limits<double>::digits10;
  const bool normal = std::isnormal(real);
  if (normal && text.size() <= safe_digits) return true;
  const Digits digits(text);
  if (digits.count > Digits::most) return false;
  if (digits.count == 0 || (normal && digits.count <= safe_digits)) return true;
  if (clearly_rounds_to(real, digits)) return true;
  char printed[32];
  const auto agrees = [&](std::to_chars_result end) {
    return Digits({printed, end.ptr}).value == digits.value;
  };
  constexpr auto format = std::chars_format::scientific;
  return agrees(std::to_chars(printed, std::end(printed), real, format)) ||
         agrees(std::to_chars(printed, std::end(printed), real, format, digits.count - 1));
}

bool is_formatted_number(std::string_view text) {
  // The bytes above ASCII are those of no-break spaces and of the typographic minus.
  return text.find_first_not_of("0123456789,.' \xC2\xA0\xE2\x80\xAF\x88\x92", text[0] == '-' ? 1 : 0) ==
             std::string_view::npos &&
         text.find_first_of(",.\xC2\xE2") != std::string_view::npos && is_digit(text.back()) &&
         (text.size() < 5 || text[text.size() - 5] != '.');  // As in the date 31.01.2024.
}

/// `text` spells a real.
Traits traits_of_real(std::string_view text, char decimal_mark) {
  const std::size_t mark = text.find(decimal_mark);
  if (mark == std::string_view::npos) {
    return text.find_first_of("+-") == std::string_view::npos ? trait::bare_exponent : trait::fraction;
  }
  const std::string_view decimals = text.substr(mark + 1);
  if (mark == 0 || mark > 3 || text[0] == '-' || decimals[0] == '0' || !is_digit(decimals[0]))
    return trait::fraction;
  if (decimals.size() == 1) return trait::fraction | trait::one_decimal;
  return decimals.size() == 2 && decimals[1] == '0' ? trait::fraction | trait::trailing_zero
                                                    : trait::fraction;
}

}  // namespace

Cell Cell::of(ValueView value) {
  switch (value.type()) {
    case Type::integer: {
      const bool exact = value.integer() >= -largest_exact && value.integer() <= largest_exact;
      return {exact ? kind::integer : kind::long_integer, value};
    }
    case Type::real:
      return {kind::real, value};
    case Type::text:
      return {kind::text, value};
    case Type::blob:
      return {kind::blob, value};
    default:
      return {};
  }
}

Cell Cell::guessed(std::string_view text, char decimal_mark) {
  if (text.empty()) return {.original_text = text};
  const std::string_view digits = text.substr(text[0] == '-' ? 1 : 0);
  if (digits.empty() || !is_digit(digits.back())) return {kind::text, text};
  const bool padded = digits.size() > 1 && digits[0] == '0' && is_digit(digits[1]);
  if (padded) return {kind::text, text};
  if (is_digit(digits[0]) || digits[0] == decimal_mark) {
    std::int64_t whole = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), whole);
    if (end == text.end() && text != "-0") {
      if (error != std::errc()) return {kind::text, text};
      return {of(whole).kind, whole, text};
    }
    if (const auto real = parse_real(text, decimal_mark)) {
      return keeps_digits(*real, text) ? Cell{kind::real, *real, text, traits_of_real(text, decimal_mark)}
                                       : Cell{kind::text, text};
    }
  }
  return {!base::is_letter(text[0]) && is_formatted_number(text) ? kind::formatted_number : kind::text, text};
}

std::optional<ValueView> Cell::as(Type type, std::string& buffer) const {
  if (value.type() == type) return value;
  if (type == Type::text || type == Type::blob) {
    if (original_text.data() != nullptr) return original_text;
    if (value.is_null() || value.type() == Type::text) return value;
    if (kind == kind::blob || kind == kind::geometry) return {};
    buffer.clear();
    if (kind == kind::real) {
      base::append_real_with_point(buffer, value.real());
    } else {
      append_integer(buffer, value.integer());
    }
    return buffer;
  }
  if (value.is_null()) return value;
  if (type == Type::real && (kind == kind::integer || kind == kind::boolean)) return value.real();
  if (type == Type::integer && kind == kind::real && value.real() == std::floor(value.real()) &&
      std::abs(value.real()) <= static_cast<double>(largest_exact)) {
    return static_cast<std::int64_t>(value.real());
  }
  return {};
}

Type type_for(Kinds kinds) {
  if ((kinds & kind::blob) != 0) return Type::blob;
  if (kinds == 0) return Type::text;
  if (kinds == kind::geometry) return Type::geometry;
  if (kinds == kind::boolean || (kinds & ~(kind::integer | kind::long_integer)) == 0) return Type::integer;
  return (kinds & ~(kind::integer | kind::real)) == 0 ? Type::real : Type::text;
}

std::optional<double> parse_real(std::string_view text, char decimal_mark) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  std::string pointed;
  if (decimal_mark != '.') {
    if (text.find('.') != std::string_view::npos) return {};
    pointed = text;
    std::ranges::replace(pointed, decimal_mark, '.');
    text = pointed;
  }
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || !std::isfinite(number)) return {};
  return number;
}

std::optional<std::string> without_thousands(std::string_view text, char decimal_mark) {
  const std::size_t sign = text.starts_with('-') ? 1 : 0;
  const std::size_t head = text.find_first_not_of("0123456789", sign);
  if (head == sign || head > sign + 3 || text[sign] == '0') return {};
  for (const std::string_view separator :
       {decimal_mark == '.' ? "," : ".", "'", " ", "\u00A0", "\u202F", "\u2019"}) {
    std::string_view rest = text.substr(head);
    if (!rest.starts_with(separator)) continue;
    std::string plain(text.substr(0, head));
    for (; rest.starts_with(separator); rest.remove_prefix(separator.size() + 3)) {
      const std::string_view group = rest.substr(separator.size(), 3);
      if (std::ranges::count_if(group, is_digit) != 3) return {};
      plain += group;
    }
    if (rest.empty() || rest[0] == decimal_mark) return plain.append(rest);
  }
  return {};
}

bool may_be_grouped(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::size_t at = text.find(mark);
  return at >= 1 && at <= 3 && text.size() == at + 4 && text[0] != '0';
}

}  // namespace hectare::io
