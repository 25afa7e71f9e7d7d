// The rows and fields of delimited text: RFC 4180, with what real files do beside it.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace hectare::io {

/// Lines end in LF, CR LF or CR. Spaces round a field do not count. A quote is special only at the start of
/// a field, and not even there in `"Big" Apple`.
class CsvRows {
 public:
  CsvRows(std::string_view text, char delimiter);

  /// Moves to the next row that holds anything; false at the end.
  bool next();
  /// An empty field is a null view, unless it was quoted. They live until the next move.
  [[nodiscard]] const std::vector<std::string_view>& fields() const { return fields_; }
  /// Whether the row has a quote that is never properly closed. It then ends with that line.
  [[nodiscard]] bool broken() const { return broken_; }
  /// Whether one of the fields, which must hold no quote, was in quotes.
  [[nodiscard]] bool is_quoted(std::size_t field) const {
    const std::string_view text = fields_[field];
    return !text.empty() && text.data() != text_.data() && *(text.data() - 1) == '"';
  }
  /// The offsets at which the row begins and ends.
  [[nodiscard]] std::size_t begin() const { return begin_; }
  [[nodiscard]] std::size_t end() const { return at_; }

 private:
  void read_row();
  /// False, having read nothing, if the quote is an ordinary character of a bare field.
  bool read_quoted();
  void read_bare();

  std::string_view text_;
  char delimiter_;
  std::size_t begin_ = 0;
  std::size_t at_ = 0;
  bool broken_ = false;
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
};

/// The length of the whole rows with which an unfinished text begins. It looks only at quotes, so it is
/// several times faster than reading the rows.
std::size_t whole_rows_length(std::string_view text, char delimiter);

/// How many times the character occurs.
std::size_t count_of(std::string_view text, char wanted);

}  // namespace hectare::io
