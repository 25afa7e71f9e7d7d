#include "io/input/shapefile/dbf.hpp"

#include <algorithm>
#include <charconv>

#include "base/text/ascii.hpp"
#include "base/text/utf8.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

Cell number_cell(const DbfColumn& column, std::string_view digits, Feature& feature) {
  if (digits.empty() || digits[0] == '*' || digits == "." || digits == "-" || digits == "-." ||
      base::equals_ignoring_case(digits, "null"))
    return {};
  if (column.decimals == 0) {
    std::int64_t whole = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), whole);
    if (end == digits.end()) return error == std::errc() ? Cell::of(whole) : Cell::of(digits);
  }
  if (const auto real = parse_real(digits, digits.find(',') != std::string_view::npos ? ',' : '.')) {
    return Cell::of(*real);
  }
  const std::string word = lowercase(digits);
  // Microsoft's C library prints -1.#IND, 1.#QNAN and 1.#INF, and rounds them to such forms as 1.#J.
  if (word.find("nan") == std::string::npos && word.find("inf") == std::string::npos &&
      word.find(".#") == std::string::npos) {
    throw_bad_input("a numeric field holds " + in_quotes(digits));
  }
  feature.not_finite = true;
  return {};
}

/// Without the first bytes of a UTF-8 character at its end.
std::string_view without_cut_character(std::string_view text) {
  for (std::size_t back = 1; back <= std::min<std::size_t>(3, text.size()); ++back) {
    const char last = text[text.size() - back];
    if (base::is_continuation(last)) continue;
    return back < base::announced_length(last) ? text.substr(0, text.size() - back) : text;
  }
  return text;
}

}  // namespace

Kinds DbfColumn::declared() const {
  if (type == 'N' || type == 'F') return decimals == 0 ? kind::integer : kind::real;
  if (type == 'L') return kind::boolean;
  return type == 'D' ? kind::date : kind::text;
}

std::string_view DbfColumn::value_in(std::string_view record) const {
  const std::string_view bytes = record.substr(std::min(offset, record.size()), width);
  return trimmed(bytes.substr(0, bytes.find('\0')));
}

void Utf8Evidence::add(std::string_view text) {
  text = without_cut_character(text);
  if (base::is_all_ascii(text)) return;
  if (base::is_utf8(text)) {
    characters_ = true;
  } else {
    stray_bytes_ = true;
  }
}

bool names_utf8(const std::string& encoding) {
  const std::string name = lowercase(encoding);
  return name == "utf-8" || name == "utf8" || name == "65001";
}

DbfDecoder::DbfDecoder(std::vector<DbfColumn> columns, const std::string& encoding, bool is_utf8)
    : columns_(std::move(columns)), is_utf8_(is_utf8) {
  if (!encoding.empty() && !names_utf8(encoding)) converter_.emplace(encoding);
}

void DbfDecoder::decode(std::string_view record, Feature& feature) {
  texts_.clear();
  repaired_ = 0;
  cut_ = false;
  feature.cells.clear();
  for (const DbfColumn& column : columns_) {
    feature.cells.push_back(cell(column, column.value_in(record), feature));
  }
  feature.repaired = repaired_;
  feature.broken_character = cut_;
}

Cell DbfDecoder::cell(const DbfColumn& column, std::string_view value, Feature& feature) {
  if (column.type == 'N' || column.type == 'F') return number_cell(column, value, feature);
  if (value.empty()) return {};
  if (column.type == 'L') {
    const bool is_true = std::string_view("TtYy1").find(value[0]) != std::string_view::npos;
    const bool is_false = std::string_view("FfNn0").find(value[0]) != std::string_view::npos;
    return is_true || is_false ? Cell::of_boolean(is_true) : Cell();
  }
  if (column.type == 'D' && value.size() == 8 && std::ranges::all_of(value, base::is_digit)) {
    if (value == "00000000") return {};
    return Cell::of(texts_.emplace_back(value).insert(6, "-").insert(4, "-"));
  }
  return Cell::of(text(value, value.size() == column.width));
}

std::string_view DbfDecoder::text(std::string_view bytes, bool fills_field) {
  if (base::is_all_ascii(bytes)) return bytes;
  if (!converter_ && fills_field) {
    const std::string_view whole = without_cut_character(bytes);
    if (whole.size() != bytes.size() && base::is_utf8(whole) && (is_utf8_ || !base::is_all_ascii(whole))) {
      cut_ = true;
      return whole;
    }
  }
  std::string& out = texts_.emplace_back();
  if (converter_) {
    const base::Utf8Converter::Stop stop = converter_->convert(bytes, out);
    converter_->finish(out);
    cut_ |= stop == base::Utf8Converter::Stop::inside_character;
    if (stop != base::Utf8Converter::Stop::at_bad_byte) return out;
    throw_bad_input("the text is not valid " + converter_->encoding() +
                    "; name its encoding with --encoding");
  }
  out = bytes;
  const Utf8Repairer::Outcome outcome = repairer_.repair(out);
  if (outcome.unreadable_at) throw_bad_input(Utf8Repairer::unreadable_cause);
  repaired_ += outcome.characters;
  return out;
}

}  // namespace hectare::io
