// The attributes of a Shapefile: the fixed-width records of its dBASE table.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/input/source.hpp"
#include "io/input/text/encoding.hpp"

namespace hectare::io {

struct DbfColumn {
  char type = 'C';  ///< C is text, N and F are numbers, L is a boolean and D is a date.
  std::size_t offset = 0;
  std::size_t width = 0;
  int decimals = 0;

  [[nodiscard]] Kinds declared() const;
  /// Its bytes in a record, without padding.
  [[nodiscard]] std::string_view value_in(std::string_view record) const;
};

/// Whether a table's text is UTF-8, judged from some of its values. Writers cut text at the field's width,
/// even in the middle of a character, and such an end looks like a letter of Windows-1252 unless the table
/// says otherwise.
class Utf8Evidence {
 public:
  void add(std::string_view text);
  /// `declared` is whether the .cpg file or the user says that it is.
  [[nodiscard]] bool is_utf8(bool declared) const { return !stray_bytes_ && (declared || characters_); }

 private:
  bool characters_ = false;   ///< Some value was UTF-8, and not mere ASCII.
  bool stray_bytes_ = false;  ///< Some value was not UTF-8.
};

bool names_utf8(const std::string& encoding);

/// For one thread at a time.
class DbfDecoder {
 public:
  /// With no encoding, or UTF-8, text that is not UTF-8 is read as Windows-1252. `is_utf8` is the
  /// verdict of Utf8Evidence.
  DbfDecoder(std::vector<DbfColumn> columns, const std::string& encoding, bool is_utf8);

  /// The cells view the record and this decoder. Dates become ISO text.
  void decode(std::string_view record, Feature& feature);
  /// UTF-8, which lives until the next `decode`. Throws `bad_input` if the bytes are not in the encoding.
  /// If the bytes fill their field, a last character that is cut short is left out.
  std::string_view text(std::string_view bytes, bool fills_field);

 private:
  Cell cell(const DbfColumn& column, std::string_view value, Feature& feature);

  std::vector<DbfColumn> columns_;
  std::optional<base::Utf8Converter> converter_;
  Utf8Repairer repairer_;
  bool is_utf8_;
  std::size_t repaired_ = 0;  ///< Characters of the present record that were read as Windows-1252.
  bool cut_ = false;          ///< It had a character that was cut short.
  std::deque<std::string> texts_;
};

}  // namespace hectare::io
