#include "tools/shell/printer.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <span>
#include <string>
#include <vector>

#include <hectare/io.hpp>
#include <hectare/shell.hpp>

#include "base/assert.hpp"
#include "base/os/terminal.hpp"
#include "base/text/text.hpp"
#include "base/text/utf8.hpp"

namespace hectare::tools {
namespace {

using Names = std::vector<std::string>;

/// For each byte that TSV escapes, the letter that follows the backslash. For all others, 0.
constexpr std::array<char, 256> escape_letters = [] {
  std::array<char, 256> letters{};
  letters['\0'] = '0';
  letters['\t'] = 't';
  letters['\n'] = 'n';
  letters['\\'] = '\\';
  return letters;
}();

/// As the mysql client writes it: nothing at all for no rows, and backslashes before what would break a line.
class TsvPrinter {
 public:
  TsvPrinter(base::Output& out, const Names& columns, const PrintOptions& options)
      : out_(out), columns_(columns), header_is_due_(options.with_header), axis_order_(options.axis_order) {}
  // It points into itself, so a copy would write to the original.
  TsvPrinter(const TsvPrinter&) = delete;
  TsvPrinter& operator=(const TsvPrinter&) = delete;

  void write(std::span<const ValueView> row) {
    if (header_is_due_) {
      header_is_due_ = false;
      write(std::vector<ValueView>(columns_.begin(), columns_.end()));
    }
    for (const ValueView& value : row) {
      if (value.type() == Type::integer) {
        constexpr std::size_t longest = 20;
        char* at = room(longest);
        end_ = std::to_chars(at, at + longest, value.integer()).ptr;
      } else if (value.type() == Type::text || value.type() == Type::blob) {
        stage_escaped(value.type() == Type::text ? value.text() : value.blob());
      } else {
        flush_stage();
        append_sql_text(out_.buffer(), value, axis_order_);
      }
      *end_++ = '\t';
    }
    end_[-1] = '\n';  // In place of the last tab.
  }
  void finish() { flush_stage(); }

 private:
  static constexpr std::size_t stage_bytes = 4096;

  void flush_stage() {
    out_.write({stage_, static_cast<std::size_t>(end_ - stage_)});
    end_ = stage_;
  }

  /// Makes room for so many bytes and a tab.
  char* room(std::size_t bytes) {
    if (static_cast<std::size_t>(std::end(stage_) - end_) <= bytes) flush_stage();
    return end_;
  }

  void stage_escaped(std::string_view bytes) {
    do {
      const std::string_view piece = bytes.substr(0, stage_bytes / 4);
      bytes.remove_prefix(piece.size());
      char* at = room(2 * piece.size());
      for (const char c : piece) {
        const char letter = escape_letters[static_cast<unsigned char>(c)];
        if (letter != 0) [[unlikely]] {
          *at++ = '\\';
          *at++ = letter;
        } else {
          *at++ = c;
        }
      }
      end_ = at;
    } while (!bytes.empty());
  }

  base::Output& out_;
  const Names& columns_;
  bool header_is_due_;
  AxisOrder axis_order_;
  char stage_[stage_bytes];  ///< Short values gather here, since appending each to a string costs more.
  char* end_ = stage_;
};

/// A value for people to read. Stored text cannot command the terminal, since control bytes are spelt out.
struct DisplayValue {
  explicit DisplayValue(ValueView value, AxisOrder axis_order = {})
      : right_aligned(value.type() == Type::integer || value.type() == Type::real) {
    if (value.type() == Type::text) {
      show(value.text());
      return;
    }
    if (value.type() == Type::blob) {
      text = "0x";
      base::append_hex(text, value.blob());
    } else {
      append_sql_text(text, value, axis_order);
    }
    width = text.size();
  }

  void show(std::string_view rest) {
    while (!rest.empty()) {
      const std::size_t size = base::utf8_length(rest);
      const std::string_view character = rest.substr(0, std::max<std::size_t>(size, 1));
      rest.remove_prefix(character.size());
      const bool is_well_formed = size != 0;
      if (const auto columns = is_well_formed ? base::character_columns(character) : std::nullopt) {
        text += character;
        width += *columns;
      } else if (character == "\n") {
        text += '\n';
        ++width;
      } else {
        text += "\\x";
        base::append_hex(text, character);
        width += 2 + 2 * character.size();
      }
    }
  }

  std::string text;
  std::size_t width = 0;
  bool right_aligned;
};

/// Holds rows to learn the columns' widths. Past the limit it prints what it has and goes on.
class TablePrinter {
 public:
  TablePrinter(base::Output& out, const Names& columns, const PrintOptions& options)
      : out_(out),
        widths_(columns.size()),
        holds_header_(options.with_header),
        axis_order_(options.axis_order) {
    if (holds_header_) write(std::vector<ValueView>(columns.begin(), columns.end()));
  }

  void write(std::span<const ValueView> row) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const DisplayValue& cell = cells_.emplace_back(row[column], axis_order_);
      widths_[column] = std::max(widths_[column], cell.width);
      held_bytes_ += sizeof cell + cell.text.size();
    }
    if (held_bytes_ > held_output_bytes) print_held();
  }

  void finish() {
    const std::size_t header_cells = holds_header_ ? widths_.size() : 0;
    if (!begun_ && cells_.size() == header_cells) return;  // A result without rows prints nothing.
    print_held();
    rule();
  }

 private:
  void rule() {
    for (const std::size_t width : widths_) out_.buffer().append("+").append(width + 2, '-');
    out_.write("+\n");
  }

  void print_held() {
    if (!begun_) rule();
    begun_ = true;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const DisplayValue& cell = cells_[i];
      const std::size_t column = i % widths_.size();
      const std::size_t padding = widths_[column] - cell.width;
      out_.buffer()
          .append("| ")
          .append(cell.right_aligned ? padding : 0, ' ')
          .append(cell.text)
          .append(cell.right_aligned ? 1 : padding + 1, ' ');
      if (column + 1 < widths_.size()) continue;
      out_.write("|\n");
      if (holds_header_) rule();
      holds_header_ = false;
    }
    cells_.clear();
    held_bytes_ = 0;
  }

  base::Output& out_;
  std::vector<std::size_t> widths_;
  std::vector<DisplayValue> cells_;
  std::size_t held_bytes_ = 0;
  bool holds_header_;  ///< Whether the first row of `cells_` is the names of the columns.
  AxisOrder axis_order_;
  bool begun_ = false;
};

/// One line for each column, as the mysql client prints a statement that ends with \G.
class VerticalPrinter {
 public:
  VerticalPrinter(base::Output& out, const Names& columns, AxisOrder axis_order)
      : out_(out), axis_order_(axis_order) {
    for (const std::string& name : columns) width_ = std::max(width_, names_.emplace_back(name).width);
  }

  void write(std::span<const ValueView> row) {
    const std::string stars(27, '*');
    out_.write(stars + " " + std::to_string(++rows_) + ". row " + stars + "\n");
    for (std::size_t column = 0; column < row.size(); ++column) {
      out_.buffer().append(width_ - names_[column].width, ' ');
      out_.write(names_[column].text + ": " + DisplayValue(row[column], axis_order_).text + "\n");
    }
  }
  void finish() {}

 private:
  base::Output& out_;
  AxisOrder axis_order_;
  std::vector<DisplayValue> names_;
  std::size_t width_ = 0;
  std::uint64_t rows_ = 0;
};

template <class Printer>
std::uint64_t print_all(const Rows& rows, Printer&& printer) {
  std::uint64_t count = 0;
  for (const Row& row : rows) {
    printer.write(row.views());
    ++count;
  }
  printer.finish();
  return count;
}

}  // namespace

ResultFormat result_format_named(std::string_view name) {
  if (name == "table") return ResultFormat::table;
  if (name == "tsv") return ResultFormat::tsv;
  if (name == "csv") return ResultFormat::csv;
  if (name == "json") return ResultFormat::json;
  HECTARE_ASSERT(name == "geojson");
  return ResultFormat::geojson;
}

std::uint64_t print_result(const Rows& rows, base::Output& out, const PrintOptions& options) {
  const Names columns = rows.column_names();
  const auto print_as_file = [&](TextFormat format) {
    return write_rows(rows, format, [&](std::string_view text) { out.write(text); });
  };
  switch (options.format) {
    case ResultFormat::table:
      return print_all(rows, TablePrinter(out, columns, options));
    case ResultFormat::vertical:
      return print_all(rows, VerticalPrinter(out, columns, options.axis_order));
    case ResultFormat::tsv:
      return print_all(rows, TsvPrinter(out, columns, options));
    case ResultFormat::csv:
      return print_as_file(options.with_header ? TextFormat::csv : TextFormat::csv_without_header);
    case ResultFormat::json:
      return print_as_file(TextFormat::json);
    case ResultFormat::geojson:
      break;
  }
  return print_as_file(TextFormat::geojson);
}

}  // namespace hectare::tools
