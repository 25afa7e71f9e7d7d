#include "tools/shell/splitter.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <hectare/database.hpp>

#include "base/text/ascii.hpp"
#include "base/text/text.hpp"

namespace hectare::tools {
namespace {

using Kind = ScriptStatement::Kind;

constexpr std::pair<std::string_view, Kind> commands[] = {
    {"help", Kind::help}, {"?", Kind::help},        {"\\h", Kind::help},
    {"\\?", Kind::help},  {"quit", Kind::quit},     {"exit", Kind::quit},
    {"\\q", Kind::quit},  {"source", Kind::source}, {"\\.", Kind::source}};

/// If the text is a command to the shell, cuts it down to the argument.
std::optional<Kind> take_command(std::string_view& text) {
  const std::string_view word(text.begin(), std::find_if(text.begin(), text.end(), base::is_space));
  for (const auto& [name, kind] : commands) {
    if (!base::equals_ignoring_case(word, name)) continue;
    text = base::trimmed(text.substr(word.size()));
    return kind;
  }
  return std::nullopt;
}

/// The position of the next byte that can end a statement, or begin or end a quote or a comment.
std::size_t next_mark(std::string_view text, std::size_t at) {
  static constexpr std::array<bool, 256> marks = [] {
    std::array<bool, 256> table{};
    for (const unsigned char c : std::string_view(";\n-/\\#'\"`")) table[c] = true;
    return table;
  }();
  while (at < text.size() && !marks[static_cast<unsigned char>(text[at])]) ++at;
  return at;
}

}  // namespace

void Splitter::feed(std::string_view text) {
  // Of what has been scanned, only the current statement is still needed.
  const std::size_t done = in_statement() && !discarding_ ? start_ : position_;
  count_lines_up_to(done);
  buffer_.erase(0, done);
  position_ -= done;
  counted_position_ = 0;
  if (in_statement()) start_ = 0;
  buffer_ += text;
}

char Splitter::pending() const {
  if (context_ == Context::quote) return quote_;
  if (context_ == Context::block_comment) return '*';
  return in_statement() ? '-' : '\0';
}

std::optional<ScriptStatement> Splitter::next() {
  Step step = Step::go_on;
  while (step == Step::go_on && position_ < buffer_.size()) {
    switch (context_) {
      case Context::code:
        step = scan_code();
        break;
      case Context::quote:
        step = scan_quote();
        break;
      case Context::line_comment:
        step = scan_line_comment();
        break;
      case Context::block_comment:
        step = scan_block_comment();
        break;
    }
  }
  // A quote or a comment that is never closed is the parser's to report.
  if (step == Step::go_on && finished_ && in_statement()) step = end_statement(Kind::sql, 0);
  if (step == Step::found_statement) return found_;

  const bool is_too_long = in_statement() && position_ - start_ > Statement::max_bytes;
  if (!is_too_long || discarding_) return std::nullopt;
  discarding_ = true;
  return ScriptStatement{Kind::sql, std::string_view(buffer_).substr(start_), found_.line};
}

void Splitter::count_lines_up_to(std::size_t position) {
  counted_line_ += static_cast<std::uint64_t>(
      std::count(buffer_.data() + counted_position_, buffer_.data() + position, '\n'));
  counted_position_ = position;
}

void Splitter::begin_statement() {
  count_lines_up_to(position_);
  start_ = position_;
  found_.line = counted_line_;
  on_first_line_ = true;
}

/// A comment before a statement counts as a statement until it closes, so that one that never closes reaches
/// the parser. A versioned comment, which begins with "/*!", holds SQL and so stays a statement.
void Splitter::begin_block_comment() {
  context_ = Context::block_comment;
  holds_only_a_comment_ = !in_statement() && buffer_[position_ + 2] != '!';
  if (!in_statement()) begin_statement();
  position_ += 2;
}

Splitter::Step Splitter::end_statement(Kind kind, std::size_t terminator_bytes) {
  const bool is_found = in_statement() && !discarding_;
  if (is_found) {
    found_.text = statement_so_far();
    found_.kind = take_command(found_.text).value_or(kind);
  }
  start_ = std::string::npos;
  position_ += terminator_bytes;
  discarding_ = false;
  return is_found ? Step::found_statement : Step::go_on;
}

Splitter::Step Splitter::scan_code() {
  const char c = buffer_[position_];
  if (c == ';') return end_statement(Kind::sql, 1);
  if (c == '\n' && in_statement() && !discarding_ && on_first_line_) {
    // A command to the shell needs no terminator.
    on_first_line_ = false;
    std::string_view text = statement_so_far();
    if (take_command(text)) return end_statement(Kind::sql, 1);
  }
  if (!in_statement() && static_cast<unsigned char>(c) >= 0x80) {
    // Text that is copied from a web page often has no-break spaces between its statements.
    constexpr std::string_view no_break_space = "\u00A0";
    if (must_wait_for(no_break_space.size())) return Step::needs_input;
    if (buffer_.compare(position_, no_break_space.size(), no_break_space) == 0) {
      position_ += no_break_space.size();
      return Step::go_on;
    }
  }
  if (c == '-' || c == '/' || c == '\\') {
    const std::string_view pair = std::string_view(buffer_).substr(position_, 2);
    // What "--" and "/*" mean depends on a third byte. At the end of the script, that is the string's null.
    if (must_wait_for(pair == "--" || pair == "/*" ? 3 : 2)) return Step::needs_input;
    if (pair == "\\g") return end_statement(Kind::sql, 2);
    if (pair == "\\G") return end_statement(Kind::vertical, 2);
    if (pair == "\\c") {
      discarding_ = true;
      return end_statement(Kind::sql, 2);
    }
    if (pair == "/*") {
      begin_block_comment();
      return Step::go_on;
    }
    if (pair == "--" && static_cast<unsigned char>(buffer_[position_ + 2]) <= ' ')
      context_ = Context::line_comment;
  } else if (c == '#') {
    context_ = Context::line_comment;
  } else if (c == '\'' || c == '"' || c == '`') {
    context_ = Context::quote;
    quote_ = c;
  }
  if (!in_statement() && context_ != Context::line_comment && !base::is_space(c)) begin_statement();
  ++position_;
  if (in_statement() && context_ == Context::code) position_ = next_mark(buffer_, position_);
  return Step::go_on;
}

Splitter::Step Splitter::scan_quote() {
  for (;;) {
    position_ = next_mark(buffer_, position_);
    if (position_ == buffer_.size()) return Step::go_on;
    const char c = buffer_[position_];
    // In a string, though not in a name, a backslash escapes the next byte.
    if (c == '\\' && quote_ != '`') {
      if (must_wait_for(2)) return Step::needs_input;
      if (position_ + 1 < buffer_.size()) ++position_;
    }
    ++position_;
    if (c == quote_) {
      context_ = Context::code;
      return Step::go_on;
    }
  }
}

Splitter::Step Splitter::scan_line_comment() {
  position_ = std::min(buffer_.find_first_of("\r\n", position_), buffer_.size());
  if (position_ < buffer_.size()) context_ = Context::code;
  return Step::go_on;
}

Splitter::Step Splitter::scan_block_comment() {
  const std::size_t close = buffer_.find("*/", position_);
  if (close == std::string::npos) {
    // The last byte may be half of the comment's end.
    position_ = buffer_.size() - (finished_ ? 0 : 1);
    return finished_ ? Step::go_on : Step::needs_input;
  }
  position_ = close + 2;
  context_ = Context::code;
  if (holds_only_a_comment_) {
    start_ = std::string::npos;
    discarding_ = false;
  }
  return Step::go_on;
}

}  // namespace hectare::tools
