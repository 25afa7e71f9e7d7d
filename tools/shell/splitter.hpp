// Cuts a script into statements as it arrives, in pieces of any size.
//
// It is a scanner that is always in code, in a quote or in a comment. Where the meaning of a byte depends on
// the next ones, as that of "-" does, it waits until they have been fed. So the statements are the same
// wherever the pieces end. White space and comments between statements belong to none.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hectare::tools {

struct ScriptStatement {
  enum class Kind : std::uint8_t {
    sql,
    vertical,  ///< SQL that ended with \G.
    help,      ///< The text is the topic.
    source,    ///< The text is a file's name.
    quit,
  };
  Kind kind = Kind::sql;
  std::string_view text;  ///< Without its terminator. It lives until the next `feed`.
  std::uint64_t line = 1;
};

/// A statement ends at `;`, `\g` or `\G` outside quotes and comments, and `\c` abandons it. A command to the
/// shell also ends with its line. A statement that grows past Statement::max_bytes is given at once,
/// incomplete, for the library to refuse; the rest of it is skipped.
class Splitter {
 public:
  void feed(std::string_view text);
  /// No more will be fed, so a last statement needs no terminator.
  void finish() { finished_ = true; }
  /// None until more is fed.
  std::optional<ScriptStatement> next();

  /// What is still open: a quote, '*' for a comment, '-' for a statement, or else 0.
  [[nodiscard]] char pending() const;

 private:
  using Kind = ScriptStatement::Kind;
  enum class Context : std::uint8_t { code, quote, line_comment, block_comment };
  enum class Step : std::uint8_t { go_on, needs_input, found_statement };

  /// Each of these scans some bytes from `position_`.
  Step scan_code();
  Step scan_quote();
  Step scan_line_comment();
  Step scan_block_comment();

  void begin_statement();
  void begin_block_comment();
  /// Ends any statement at `position_`, and moves past its terminator.
  Step end_statement(Kind kind, std::size_t terminator_bytes);
  void count_lines_up_to(std::size_t position);

  [[nodiscard]] bool in_statement() const { return start_ != std::string::npos; }
  [[nodiscard]] std::string_view statement_so_far() const {
    return std::string_view(buffer_).substr(start_, position_ - start_);
  }
  /// Whether fewer than this many bytes are left to scan, and more may yet be fed.
  [[nodiscard]] bool must_wait_for(std::size_t bytes) const {
    return !finished_ && buffer_.size() - position_ < bytes;
  }

  std::string buffer_;
  std::size_t position_ = 0;               ///< Of the next byte to scan.
  std::size_t start_ = std::string::npos;  ///< Of the current statement, if one has begun.
  std::size_t counted_position_ = 0;       ///< Line feeds have been counted up to here.
  std::uint64_t counted_line_ = 1;         ///< The line that `counted_position_` is on.
  Context context_ = Context::code;
  char quote_ = 0;                     ///< The character that ends the current quote.
  bool on_first_line_ = false;         ///< Of the statement.
  bool holds_only_a_comment_ = false;  ///< The statement so far is the block comment that is being scanned.
  bool discarding_ = false;            ///< The statement was abandoned or is too long.
  bool finished_ = false;
  ScriptStatement found_;
};

}  // namespace hectare::tools
