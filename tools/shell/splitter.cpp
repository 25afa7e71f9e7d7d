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
  const std::size_t done = begun() && !skipping_ ? start_ : position_;
  line_ += static_cast<std::uint64_t>(std::count(buffer_.data() + counted_, buffer_.data() + done, '\n'));
  buffer_.erase(0, done);
  position_ -= done;
  counted_ = 0;
  if (begun()) start_ = 0;
  buffer_ += text;
}

char Splitter::pending() const { return inside_ != 0 && inside_ != '#' ? inside_ : begun() ? '-' : '\0'; }

std::optional<ScriptStatement> Splitter::next() {
  Step step = Step::on;
  while (step == Step::on && position_ < buffer_.size()) {
    step = inside_ == 0 ? in_code() : inside_ == '*' || inside_ == '#' ? in_comment() : in_quote();
  }
  // A quote or a comment that is never closed is the parser's to report.
  if (step == Step::on && finished_ && begun()) step = end(Kind::sql, 0);
  if (step == Step::ended) return found_;
  if (!begun() || skipping_ || position_ - start_ <= Statement::max_bytes) return std::nullopt;
  skipping_ = true;
  return ScriptStatement{Kind::sql, std::string_view(buffer_).substr(start_), found_.line};
}

void Splitter::begin() {
  line_ +=
      static_cast<std::uint64_t>(std::count(buffer_.data() + counted_, buffer_.data() + position_, '\n'));
  start_ = counted_ = position_;
  found_.line = line_;
  first_line_ = true;
}

Splitter::Step Splitter::end(Kind kind, std::size_t terminator_bytes) {
  const std::size_t start = std::exchange(start_, std::string::npos);
  const std::size_t stop = std::exchange(position_, position_ + terminator_bytes);
  if (std::exchange(skipping_, false) || start == std::string::npos) return Step::on;
  found_.text = std::string_view(buffer_).substr(start, stop - start);
  found_.kind = take_command(found_.text).value_or(kind);
  return Step::ended;
}

Splitter::Step Splitter::in_code() {
  const char c = buffer_[position_];
  if (c == ';') return end(Kind::sql, 1);
  if (c == '\n' && begun() && !skipping_ && std::exchange(first_line_, false)) {
    std::string_view text = std::string_view(buffer_).substr(start_, position_ - start_);
    if (take_command(text)) return end(Kind::sql, 1);
  }
  if (!begun() && static_cast<unsigned char>(c) >= 0x80) {
    if (lacks(2)) return Step::wait;
    if (buffer_.compare(position_, 2, "\u00A0") == 0) {
      position_ += 2;
      return Step::on;
    }
  }
  if (c == '-' || c == '/' || c == '\\') {
    const char following = buffer_[position_ + 1];
    if (lacks((c == '-' && following == '-') || (c == '/' && following == '*') ? 3 : 2)) return Step::wait;
    if (c == '\\' && (following == 'g' || following == 'G'))
      return end(following == 'G' ? Kind::vertical : Kind::sql, 2);
    if (c == '\\' && following == 'c') {
      skipping_ = true;
      return end(Kind::sql, 2);
    }
    if (c == '-' && following == '-' && static_cast<unsigned char>(buffer_[position_ + 2]) <= ' ')
      inside_ = '#';
    if (c == '/' && following == '*') {
      inside_ = '*';
      // A versioned comment holds SQL.
      only_comment_ = !begun() && buffer_[position_ + 2] != '!';
      if (!begun()) begin();
      position_ += 2;
      return Step::on;
    }
  }
  if (c == '#' || c == '\'' || c == '"' || c == '`') inside_ = c;
  if (!begun() && inside_ != '#' && !base::is_space(c)) begin();
  ++position_;
  if (begun() && inside_ == 0) position_ = next_mark(buffer_, position_);
  return Step::on;
}

Splitter::Step Splitter::in_quote() {
  for (; (position_ = next_mark(buffer_, position_)) < buffer_.size(); ++position_) {
    if (buffer_[position_] == inside_) {
      inside_ = 0;
      ++position_;
      break;
    }
    if (buffer_[position_] != '\\' || inside_ == '`') continue;
    if (lacks(2)) return Step::wait;
    if (position_ + 1 < buffer_.size()) ++position_;
  }
  return Step::on;
}

Splitter::Step Splitter::in_comment() {
  const std::size_t close =
      inside_ == '#' ? buffer_.find_first_of("\r\n", position_) : buffer_.find("*/", position_);
  if (close == std::string::npos) {
    // The last byte may be half of the comment's end.
    position_ = buffer_.size() - (finished_ ? 0 : 1);
    return finished_ ? Step::on : Step::wait;
  }
  position_ = close + (inside_ == '#' ? 0 : 2);
  if (std::exchange(inside_, 0) == '*' && only_comment_) {
    start_ = std::string::npos;
    skipping_ = false;
  }
  return Step::on;
}

}  // namespace hectare::tools
