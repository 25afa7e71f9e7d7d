#include "io/output/escape.hpp"

#include <algorithm>

#include "base/text/utf8.hpp"

namespace hectare::io {

void append_json_string(std::string& out, std::string_view text) {
  constexpr std::string_view escaped = "\"\\\n\r\t";
  constexpr std::string_view letters = "\"\\nrt";
  out += '"';
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text[0]);
    std::size_t length = 1;
    if (byte >= 0x80) {
      length = base::utf8_length(text);
      out += length != 0 ? text.substr(0, length) : "\\ufffd";
    } else if (byte >= 0x20 && byte != '"' && byte != '\\') {
      out += text[0];
    } else if (const std::size_t which = escaped.find(text[0]); which != std::string_view::npos) {
      out += '\\';
      out += letters[which];
    } else {
      out += "\\u00";
      append_hex(out, text.substr(0, 1));
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  out += '"';
}

void append_csv_field(std::string& out, std::string_view text) {
  const auto special = [](char c) { return c == '"' || c == ',' || c == ';' || (c >= '\t' && c <= '\r'); };
  if (!text.empty() && text.front() != ' ' && text.back() != ' ' && std::ranges::none_of(text, special)) {
    out += text;
    return;
  }
  out += '"';
  for (std::size_t quote = text.find('"'); quote != std::string_view::npos; quote = text.find('"')) {
    out += text.substr(0, quote + 1);
    out += '"';
    text.remove_prefix(quote + 1);
  }
  out += text;
  out += '"';
}

bool is_formula(std::string_view text) {
  if (text.starts_with('\t') || text.starts_with('\r')) return true;
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  if (text.starts_with('=') || text.starts_with('@')) return true;
  const bool is_signed = text.starts_with('+') || text.starts_with('-');
  return is_signed && text.find_first_not_of("0123456789.", 1) != std::string_view::npos;
}

}  // namespace hectare::io
