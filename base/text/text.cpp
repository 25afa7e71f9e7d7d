#include "base/text/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>

#include "base/text/ascii.hpp"
#include "base/text/utf8.hpp"

namespace hectare::base {
namespace {

/// Whether a real is written in plain digits, and not with an exponent.
bool is_written_plainly(double number) {
  const double size = std::abs(number);
  return size == 0 || (size >= 1e-5 && size < 1e15);
}

}  // namespace

void append_integer(std::string& out, std::int64_t number) {
  char digits[24];
  out.append(digits, std::to_chars(digits, std::end(digits), number).ptr);
}

void append_real(std::string& out, double number) {
  char digits[32];
  const auto format = is_written_plainly(number) ? std::chars_format::fixed : std::chars_format::scientific;
  out.append(digits, std::to_chars(digits, std::end(digits), number, format).ptr);
}

void append_real_with_point(std::string& out, double number) {
  append_real(out, number);
  if (is_written_plainly(number) && number == std::floor(number)) out += ".0";
}

void append_hex(std::string& out, std::string_view bytes) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  for (const unsigned char byte : bytes) {
    out += digits[byte >> 4];
    out += digits[byte & 15];
  }
}

std::string format_count(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string plural(std::uint64_t number, std::string_view noun) {
  return format_count(number) + " " + std::string(noun) + (number == 1 ? "" : "s");
}

std::string format_bytes(std::uint64_t bytes) {
  if (bytes < 1024) return std::to_string(bytes) + " B";
  double size = static_cast<double>(bytes) / 1024;
  const char* prefix = "KMGTPE";
  for (; size >= 1024; size /= 1024) ++prefix;
  return format_fixed(size, 1) + " " + *prefix + "iB";
}

std::string format_fixed(double number, int decimals) {
  char digits[400];
  return {digits, std::to_chars(digits, std::end(digits), number, std::chars_format::fixed, decimals).ptr};
}

std::string format_real(double number) {
  std::string text;
  append_real(text, number);
  return text;
}

std::string zero_padded(std::int64_t number, std::size_t width) {
  std::string text = std::to_string(number);
  return text.insert(0, width - std::min(width, text.size()), '0');
}

bool underflows(std::string_view number) {
  // The number's order of magnitude is the place of its first significant digit, plus its exponent. Doubles
  // hold both, since the exponent may have any count of digits.
  const std::size_t exponent_start = std::min(number.find_first_of("eE"), number.size());
  const auto point = static_cast<double>(std::min(number.find('.'), exponent_start));
  const auto first_digit = static_cast<double>(number.find_first_of("123456789"));
  double exponent = 0;
  for (const char c : number.substr(exponent_start)) {
    if (is_digit(c)) exponent = exponent * 10 + (c - '0');
  }
  if (number.find('-', exponent_start) != std::string_view::npos) exponent = -exponent;
  return point - first_digit + exponent < 0;
}

std::string printable(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const std::size_t length = byte < 0x20 || byte == 0x7F ? 0 : utf8_length(text);
    if (length == 0) {
      out += "\\x";
      append_hex(out, text.substr(0, 1));
      text.remove_prefix(1);
    } else {
      out += text.substr(0, length);
      text.remove_prefix(length);
    }
  }
  return out;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t max_bytes = 64;
  std::size_t end = 0;
  while (end < std::min(text.size(), max_bytes))
    end += std::max<std::size_t>(utf8_length(text.substr(end)), 1);
  return "'" + printable(text.substr(0, end)) + (end < text.size() ? "...'" : "'");
}

std::string quoted_list(const std::vector<std::string>& names) {
  constexpr std::size_t max_names = 60;
  std::string out;
  for (std::size_t i = 0; i < std::min(names.size(), max_names); ++i)
    out += (i ? ", " : "") + in_quotes(names[i]);
  if (names.size() > max_names) out += " and " + format_count(names.size() - max_names) + " more";
  return out;
}

std::string quote_identifier(std::string_view name, char quote) {
  std::string out(1, quote);
  for (const char c : name) out.append(c == quote ? 2 : 1, c);
  return out + quote;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

}  // namespace hectare::base
