#include "io/input/csv/csv_totals.hpp"

#include <algorithm>
#include <cmath>

#include "io/input/csv/csv_syntax.hpp"
#include "io/input/text/cell.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

constexpr std::string_view totals_words[] = {
    "total",          "totals",    "sum",      "sums",   "overall", "summe",  "gesamt", "gesamtsumme",
    "gesamtergebnis", "insgesamt", "ergebnis", "totale", "totales", "totaux", "totaal", "totalt",
    "somme",          "somma",     "suma",     "soma",   "summa",   "razem",  "celkem", "toplam",
    "yhteensä",       "Итого",     "ИТОГО",    "итого",  "Всего",   "ВСЕГО",  "всего",  "合计",
    "总计",           "合計",      "總計",     "총계",   "합계"};

/// Whether one of the words of the text is a word for a total.
bool has_totals_word(std::string_view text) {
  const auto in_word = [](char c) { return base::is_letter(c) || (c & 0x80) != 0; };
  for (const char* word = text.begin(); word != text.end();) {
    const char* const end = std::find_if_not(word, text.end(), in_word);
    const auto is_it = [&](std::string_view known) { return base::equals_ignoring_case({word, end}, known); };
    if (std::ranges::any_of(totals_words, is_it)) return true;
    word = std::find_if(end, text.end(), in_word);
  }
  return false;
}

}  // namespace

std::optional<std::size_t> find_labelled_last_row(std::string_view rows, char delimiter) {
  // Only the last line is searched at first, since finding where rows begin means reading them all.
  const std::string_view filled =
      rows.substr(0, rows.find_last_not_of(std::string(" \t\r\n\"") + delimiter) + 1);
  if (!has_totals_word(filled.substr(filled.find_last_of("\r\n") + 1))) return {};
  std::optional<std::size_t> found;
  for (CsvRows reader(rows, delimiter); reader.next();) {
    if (reader.end() < filled.size()) continue;
    const auto is_label = [](std::string_view field) { return field.size() <= 40 && has_totals_word(field); };
    if (std::ranges::any_of(reader.fields(), is_label)) found = reader.begin();
  }
  return found;
}

TotalsCheck::TotalsCheck(const CsvLayout& layout, std::string_view last_row) : layout_(layout) {
  CsvRows reader(last_row, layout.delimiter);
  if (!reader.next()) return;
  for (std::size_t i = 0; i < reader.fields().size(); ++i) {
    has_shape_ |= i == layout.geometry && notation_of(reader.fields()[i]) != GeometryNotation::none;
    if (const auto number = parse(reader.fields()[i], is_coordinate(i))) columns_.push_back({i, *number});
  }
}

std::optional<TotalsCheck::Number> TotalsCheck::parse(std::string_view field, bool coordinate) const {
  field = trimmed(field);
  if (field.ends_with('%')) field = trimmed(field.substr(0, field.size() - 1));
  if (field.empty()) return {};
  char mark = layout_.decimal_mark;
  std::optional<double> value = parse_real(field, mark);
  if (!value && !coordinate) value = parse_real(without_thousands(field, mark).value_or(""), mark);
  if (!value) value = parse_real(field, mark = mark == '.' ? ',' : '.');
  if (!value) return {};
  const std::size_t at = field.find(mark);
  const double decimals = static_cast<double>(field.size() - at - 1);
  return Number{*value, at != std::string_view::npos ? 0.5 * std::pow(10.0, -decimals) : 0};
}

void TotalsCheck::add(std::string_view rows) {
  for (CsvRows reader(rows, layout_.delimiter); reader.next();) {
    for (Column& column : columns_) {
      if (column.index >= reader.fields().size()) break;
      if (const auto number = parse(reader.fields()[column.index], is_coordinate(column.index))) {
        column.sum += number->value;
        // A coordinate's error would be kilometres, enough to take a real place for a mean.
        if (!is_coordinate(column.index)) column.rounding += number->rounding;
        ++column.count;
      }
    }
  }
}

bool TotalsCheck::holds() const {
  int sums = 0;
  int means = 0;
  int others = 0;
  for (const Column& column : columns_) {
    const double total = column.total.value;
    const double sum = (column.sum - total).to_double();
    const auto parts = static_cast<double>(column.count - 1);
    // A spreadsheet adds the exact values, and shows both them and their total rounded.
    const double noise = 1e-9 * std::fabs(total);
    const bool is_sum =
        parts >= 1 && std::fabs(sum - total) <= std::max(column.rounding, column.total.rounding) + noise;
    const bool is_mean = parts >= 1 && std::fabs(sum / parts - total) <= column.total.rounding + noise;
    if (is_coordinate(column.index) && !is_sum && !is_mean) return false;
    // Zeros add up by chance, and so does a copy of the only row.
    if (is_sum && total != 0 && (parts >= 2 || !is_coordinate(column.index))) {
      ++sums;
    } else if (!is_coordinate(column.index)) {
      ++(is_sum || is_mean ? means : others);
    }
  }
  return !has_shape_ && sums != 0 && sums + means >= others;
}

}  // namespace hectare::io
