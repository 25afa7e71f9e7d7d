#include "io/input/csv/csv_syntax.hpp"

#include <algorithm>
#include <cstdint>

#include "engine/schema/schema.hpp"

namespace hectare::io {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_padding(char c, char delimiter) { return (c == ' ' || c == '\t') && c != delimiter; }

std::size_t line_end_from(std::string_view text, std::size_t at) {
  while (at < text.size() && !is_line_end(text[at])) ++at;
  return at;
}

/// What follows from a quote at the start of a field.
struct Quoted {
  enum Outcome : std::uint8_t {
    closed,   ///< It opens a quoted field.
    literal,  ///< It is part of a bare field, as in `"Big" Apple`.
    broken,   ///< It is never properly closed.
  };

  Outcome outcome;
  std::size_t close;  ///< The first quote that is not doubled.
  std::size_t after;  ///< Past it and any padding; the text's size if more text could change the outcome.
  bool has_doubles;
};

Quoted scan_quoted(std::string_view text, std::size_t open, char delimiter) {
  bool has_doubles = false;
  std::size_t close = text.find('"', open + 1);
  while (close != nowhere && close + 1 < text.size() && text[close + 1] == '"') {
    has_doubles = true;
    close = text.find('"', close + 2);
  }
  if (close == nowhere) return {Quoted::broken, close, text.size(), has_doubles};
  std::size_t after = close + 1;
  while (after < text.size() && is_padding(text[after], delimiter)) ++after;
  const auto ends_field = [&](char c) { return c == delimiter || is_line_end(c); };
  if (after == text.size() || ends_field(text[after])) return {Quoted::closed, close, after, has_doubles};
  const bool literal = std::ranges::none_of(text.substr(open, close - open), ends_field);
  return {literal ? Quoted::literal : Quoted::broken, close, after, has_doubles};
}

bool starts_field(std::string_view text, std::size_t at, char delimiter) {
  while (at != 0 && is_padding(text[at - 1], delimiter)) --at;
  return at == 0 || text[at - 1] == delimiter || is_line_end(text[at - 1]);
}

}  // namespace

CsvRows::CsvRows(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

bool CsvRows::next() {
  while (at_ < text_.size()) {
    read_row();
    if (broken_ || !std::ranges::all_of(fields_, &std::string_view::empty)) return true;
  }
  return false;
}

void CsvRows::read_row() {
  begin_ = at_;
  broken_ = false;
  fields_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  for (bool more = true; more;) {
    while (at_ < text_.size() && is_padding(text_[at_], delimiter_)) ++at_;
    if (at_ == text_.size() || text_[at_] != '"' || !read_quoted()) read_bare();
    // One field past the limit shows that there are too many, and the rest need no memory.
    if (fields_.size() > engine::max_columns + 1) {
      if (!fields_.back().empty()) fields_[engine::max_columns] = "...";
      fields_.pop_back();
    }
    more = at_ < text_.size() && text_[at_++] == delimiter_;
  }
  if (at_ < text_.size() && text_[at_] == '\n' && text_[at_ - 1] == '\r') ++at_;
}

bool CsvRows::read_quoted() {
  const Quoted quoted = scan_quoted(text_, at_, delimiter_);
  if (quoted.outcome == Quoted::literal) return false;
  if (quoted.outcome == Quoted::broken) {
    broken_ = true;
    fields_.emplace_back();
    at_ = line_end_from(text_, at_);
    return true;
  }
  std::string_view field = text_.substr(at_ + 1, quoted.close - at_ - 1);
  if (quoted.has_doubles) {
    std::string& plain = unescaped_.emplace_back();
    for (std::size_t i = 0; i < field.size(); i += field[i] == '"' ? 2 : 1) plain += field[i];
    field = plain;
  }
  fields_.push_back(field);
  at_ = quoted.after;
  return true;
}

void CsvRows::read_bare() {
  const char* const first = text_.data() + at_;
  const char* const limit = text_.data() + text_.size();
  const char delimiter = delimiter_;
  const char* last = first;
  while (last != limit && *last != delimiter && !is_line_end(*last)) ++last;
  at_ += static_cast<std::size_t>(last - first);
  while (last != first && is_padding(last[-1], delimiter)) --last;
  fields_.push_back(last != first ? std::string_view(first, last) : std::string_view());
}

std::size_t whole_rows_length(std::string_view text, char delimiter) {
  // The last CR may be half of a CR LF.
  if (text.ends_with('\r')) text.remove_suffix(1);
  // From one quote to the next: the last line end before it ends a row, and then any quoted field that it
  // opens is skipped. A field that may not be over yet ends the search.
  std::size_t length = 0;
  for (std::size_t at = 0;;) {
    const std::size_t quote = std::min(text.find('"', at), text.size());
    std::size_t back = quote;
    while (back > at && !is_line_end(text[back - 1])) --back;
    if (back > at) length = back;
    if (quote == text.size()) return length;
    at = quote + 1;
    if (!starts_field(text, quote, delimiter)) continue;
    const Quoted quoted = scan_quoted(text, quote, delimiter);
    if (quoted.after == text.size()) return length;
    at = quoted.outcome == Quoted::broken ? line_end_from(text, quote) : quoted.after;
  }
}

std::size_t count_of(std::string_view text, char wanted) {
  // Blocks of a fixed size, each summed in a byte, are what the compiler turns into SIMD.
  constexpr std::size_t block = 128;
  std::size_t count = 0;
  for (; text.size() >= block; text.remove_prefix(block)) {
    unsigned char found = 0;
    for (std::size_t i = 0; i < block; ++i) found += text[i] == wanted ? 1 : 0;
    count += found;
  }
  return count + static_cast<std::size_t>(std::ranges::count(text, wanted));
}

}  // namespace hectare::io
