#include "io/input/geojson/json_repair.hpp"

#include <algorithm>
#include <charconv>

#include "base/text/ascii.hpp"
#include "io/input/text/cell.hpp"

namespace hectare::io {
namespace {

constexpr std::size_t unicode_escape_length = 6;

/// Whether the text begins with the escape of a surrogate in the range of 1,024 that starts at `first`.
bool starts_with_surrogate(std::string_view text, unsigned first) {
  unsigned unit = 0;
  if (!text.starts_with("\\u") || text.size() < unicode_escape_length) return false;
  std::from_chars(text.data() + 2, text.data() + unicode_escape_length, unit, 16);
  return unit >= first && unit < first + 0x400;
}

/// `token` is a string with its quotes.
void append_repaired_string(std::string_view token, RepairedJson& out) {
  constexpr unsigned high = 0xD800;
  constexpr unsigned low = 0xDC00;
  while (!token.empty()) {
    std::size_t length = token[0] == '\\' ? 2 : 1;
    if (starts_with_surrogate(token, high) &&
        starts_with_surrogate(token.substr(unicode_escape_length), low)) {
      length = 2 * unicode_escape_length;
    } else if (starts_with_surrogate(token, high) || starts_with_surrogate(token, low)) {
      out.text += "\\ufffd";
      out.lone_surrogate = true;
      token.remove_prefix(unicode_escape_length);
      continue;
    }
    out.text += token[0] == '\t' ? "\\t" : token.substr(0, length);
    token.remove_prefix(std::min(length, token.size()));
  }
}

/// A string, a number, a word, or one character of punctuation or white space. The text is not empty.
std::string_view first_json_token(std::string_view text) {
  if (text[0] != '"') return text.substr(0, std::max<std::size_t>(text.find_first_of("\"[]{},: \t\r\n"), 1));
  std::size_t closing = 1;
  while (closing < text.size() && text[closing] != '"') closing += text[closing] == '\\' ? 2 : 1;
  return text.substr(0, closing + 1);
}

bool starts_with_closing_bracket(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  return first != std::string_view::npos && (text[first] == '}' || text[first] == ']');
}

}  // namespace

RepairedJson repair_json(std::string_view text) {
  RepairedJson out;
  while (!text.empty()) {
    const std::string_view token = first_json_token(text);
    text.remove_prefix(token.size());
    const std::string_view bare = token.substr(token[0] == '-' ? 1 : 0);
    if (token[0] == '"') {
      append_repaired_string(token, out);
    } else if (base::equals_ignoring_case(bare, "NaN") || base::equals_ignoring_case(bare, "Infinity") ||
               base::equals_ignoring_case(bare, "Inf")) {
      out.text += "null";
      out.not_finite = true;
    } else if (bare.size() > 18 && std::ranges::all_of(bare, base::is_digit) &&
               Cell::guessed(token, '.').kind == kind::text) {
      out.text += "\"" + std::string(token) + "\"";
    } else if (token != "," || !starts_with_closing_bracket(text)) {
      out.text += token;
    }
  }
  return out;
}

}  // namespace hectare::io
