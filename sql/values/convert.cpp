#include "sql/values/convert.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "base/text/text.hpp"
#include "geom/formats/formats.hpp"
#include "sql/limits.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

/// Consumes the number that `text` begins with, if any. One that is too large gives an infinity.
std::optional<ValueView> take_number(std::string_view& text) {
  const bool negative = text.starts_with('-');
  const std::size_t sign = negative || text.starts_with('+') ? 1 : 0;
  if (text.size() == sign || (!is_digit(text[sign]) && text[sign] != '.')) return std::nullopt;
  const char* start = text.data() + (negative ? 0 : sign);
  const char* end = text.data() + text.size();

  std::int64_t integer = 0;
  const auto whole = std::from_chars(start, end, integer);
  if (whole.ec == std::errc() && (whole.ptr == end || (*whole.ptr != '.' && to_lower(*whole.ptr) != 'e'))) {
    text = {whole.ptr, end};
    return integer;
  }
  double real = 0;
  const auto [stop, error] = std::from_chars(start, end, real);
  if (error == std::errc::invalid_argument) return std::nullopt;
  if (error != std::errc() && !base::underflows({start, stop})) real = negative ? -HUGE_VAL : HUGE_VAL;
  text = {stop, end};
  return real;
}

/// The magnitude of a decimal number, as 0.digits × 10^exponent. The digits neither begin nor end with 0.
struct DecimalDigits {
  explicit DecimalDigits(std::string_view text) {
    const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
    bool past_point = false;
    for (const char c : text.substr(0, mark)) {
      past_point = past_point || c == '.';
      if (!is_digit(c)) continue;
      if (!past_point) ++exponent;
      if (c == '0' && digits.empty()) {
        --exponent;
      } else {
        digits += c;
      }
    }
    constexpr std::int64_t beyond_any_text = std::int64_t{1} << 40;
    if (mark < text.size())
      exponent += std::clamp(to_integer(text.substr(mark + 1)), -beyond_any_text, beyond_any_text);
    trim();
  }

  /// Rounds halves away from zero.
  void round(std::int64_t places) {
    const std::int64_t kept = exponent + places;
    if (kept >= std::ssize(digits)) return;
    const bool up = kept >= 0 && digits[static_cast<std::size_t>(kept)] >= '5';
    digits.resize(static_cast<std::size_t>(std::max<std::int64_t>(kept, 0)));
    while (up && digits.ends_with('9')) digits.pop_back();
    if (up && digits.empty()) {
      digits = "1";
      ++exponent;
    } else if (up) {
      ++digits.back();
    }
    trim();
  }

  void trim() {
    digits.resize(digits.find_last_not_of('0') + 1);
    if (digits.empty()) exponent = 0;
  }

  friend bool operator==(const DecimalDigits&, const DecimalDigits&) = default;

  std::string digits;
  std::int64_t exponent = 0;
};

}  // namespace

void refuse_geometry_as_truth() {
  throw Error(
      ErrorCode::wrong_arguments,
      "A geometry is neither true nor false. && means AND here; to test whether two bounding boxes meet, "
      "write MBRIntersects(a, b)");
}

std::optional<double> exact_decimal(ValueView number, std::int64_t places) {
  if (number.type() == Type::real) return round_decimal(number.real(), places);
  std::string buffer;
  std::string_view text = trimmed(to_text(number, buffer));
  std::string_view rest = text;
  const double approximate = take_number(rest).value_or(0).real();
  text.remove_suffix(rest.size());
  DecimalDigits wanted(text);
  wanted.round(places);
  if (wanted.digits.empty()) return 0;
  const double nearest = to_real("0." + wanted.digits + "e" + std::to_string(wanted.exponent));
  char shortest[32];
  const char* end = std::to_chars(shortest, std::end(shortest), nearest, std::chars_format::scientific).ptr;
  if (DecimalDigits({shortest, end}) != wanted) return std::nullopt;
  return std::copysign(nearest, approximate);
}

std::optional<ValueView> parse_number(std::string_view text) {
  const std::optional<ValueView> number = take_number(text);
  return number && text.empty() && std::isfinite(number->real()) ? number : std::nullopt;
}

ValueView to_number(ValueView value) {
  if (value.type() < Type::text) return value;
  std::string_view text = trimmed(bytes_of(value));
  const ValueView number = take_number(text).value_or(0);
  if (std::isfinite(number.real())) return number;
  return std::copysign(std::numeric_limits<double>::max(), number.real());
}

double to_real(ValueView value) { return to_number(value).real(); }

std::int64_t to_integer(ValueView value) {
  const ValueView number = to_number(value);
  if (number.type() == Type::integer) return number.integer();
  const double whole = std::round(number.real());
  if (fits_integer(whole)) return static_cast<std::int64_t>(whole);
  return whole < 0 ? std::numeric_limits<std::int64_t>::min() : std::numeric_limits<std::int64_t>::max();
}

double round_decimal(double number, std::int64_t places, bool truncate) {
  if (number == 0 || !std::isfinite(number)) return number;
  char text[48];
  char* end = std::to_chars(text, std::end(text), std::abs(number), std::chars_format::scientific).ptr;
  char* mark = std::find(text, end, 'e');
  int exponent = 0;
  std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent);
  const std::string_view digits(text, std::remove(text, mark, '.'));

  places = std::clamp<std::int64_t>(places, -400, 400);
  const std::int64_t kept = exponent + 1 + places;
  if (kept >= std::ssize(digits)) return number;
  if (kept < 0) return 0;
  std::int64_t whole = 0;
  std::from_chars(digits.data(), digits.data() + kept, whole);
  if (!truncate && digits[static_cast<std::size_t>(kept)] >= '5') ++whole;
  if (whole == 0) return 0;
  end = std::to_chars(text, text + 24, whole).ptr;
  *end++ = 'e';
  end = std::to_chars(end, std::end(text), -places).ptr;
  double rounded = HUGE_VAL;
  std::from_chars(text, end, rounded);
  return std::copysign(rounded, number);
}

void append_text(std::string& out, ValueView value) {
  if (value.type() == Type::integer) {
    char digits[24];
    out.append(digits, static_cast<std::size_t>(std::to_chars(digits, std::end(digits), value.integer()).ptr -
                                                digits));
  } else if (value.type() != Type::real) {
    out += bytes_of(value);
  } else if (std::isfinite(value.real())) {
    geom::write_number(value.real(), out);
  } else {
    out += std::isnan(value.real()) ? "nan" : value.real() < 0 ? "-inf" : "inf";
  }
}

void check_string_size(std::size_t bytes, std::string_view function) {
  if (bytes <= max_string_bytes) return;
  throw Error(ErrorCode::too_large, "The result of " + std::string(function) + " would be longer than " +
                                        std::to_string(max_string_bytes >> 20U) + " MiB");
}

std::string_view to_text(ValueView value, std::string& buffer) {
  if (!is_number(value)) return bytes_of(value);
  buffer.clear();
  append_text(buffer, value);
  return buffer;
}

}  // namespace hectare::sql
