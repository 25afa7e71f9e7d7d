#include "io/input/text/dates.hpp"

#include <chrono>
#include <utility>

#include "base/text/ascii.hpp"
#include "base/text/text.hpp"

namespace hectare::io {
namespace {

struct DateFields {
  Kinds kind = 0;
  Traits traits = 0;
  int year = 0;
  int month = 0;
  int day = 0;
  bool order_unknown = false;  ///< `day` is the first number and `month` the second, and they may be swapped.
  int seconds = 0;             ///< Since midnight.
  int microseconds = 0;
  int offset_minutes = 0;
};

std::chrono::year_month_day calendar_date(int year, int month, int day) {
  return {std::chrono::year(year), std::chrono::month(static_cast<unsigned>(month)),
          std::chrono::day(static_cast<unsigned>(day))};
}

/// A recursive-descent parser. Each method consumes what it recognises, and returns false if the text is
/// wrong.
class DateParser {
 public:
  explicit DateParser(std::string_view text) : rest_(text) {}

  std::optional<DateFields> parse() {
    const bool time_only = rest_.substr(0, 3).find(':') != std::string_view::npos;
    fields_.kind = time_only ? kind::time : kind::date;
    if (time_only ? !time() : !date()) return {};
    if (!time_only && !rest_.empty()) {
      if (!accept("Tt") && !separator(",")) return {};
      if (!time() || !zone()) return {};
      fields_.traits |= trait::with_time;
    }
    return rest_.empty() ? std::optional(fields_) : std::nullopt;
  }

 private:
  struct Number {
    int value = 0;
    std::size_t digits = 0;
  };

  Number number(std::size_t most_digits) {
    Number read;
    for (; read.digits < most_digits && !rest_.empty() && base::is_digit(rest_[0]); ++read.digits) {
      read.value = read.value * 10 + (rest_[0] - '0');
      rest_.remove_prefix(1);
    }
    return read;
  }

  bool accept(std::string_view any) {
    if (rest_.empty() || any.find(rest_[0]) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool accept_word(std::string_view word) {
    if (!base::equals_ignoring_case(rest_.substr(0, word.size()), word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  bool spaces() {
    const std::size_t before = rest_.size();
    while (accept(" ") || accept_word("\u202F") || accept_word("\u00A0")) continue;
    return rest_.size() != before;
  }

  /// One of `marks`, or spaces, or both.
  bool separator(std::string_view marks) {
    const bool marked = accept(marks);
    return spaces() || marked;
  }

  /// The position from 1 of the name, in full or in its first three letters, that comes next; or 0.
  int name_among(std::initializer_list<std::string_view> names) {
    std::size_t length = 0;
    while (length < rest_.size() && base::is_letter(rest_[length])) ++length;
    const std::string_view word = rest_.substr(0, length);
    int position = 0;
    for (const std::string_view name : names) {
      ++position;
      const bool fits = length == 3 || length == name.size() || (length == 4 && name == "september");
      if (fits && base::equals_ignoring_case(word, name.substr(0, length))) {
        rest_.remove_prefix(length);
        fields_.traits |= trait::not_iso;
        return position;
      }
    }
    return 0;
  }

  bool month_name() {
    fields_.month = name_among({"january", "february", "march", "april", "may", "june", "july", "august",
                                "september", "october", "november", "december"});
    return fields_.month != 0;
  }

  void skip_ordinal_suffix() {
    for (const std::string_view suffix : {"st", "nd", "rd", "th"}) {
      if (accept_word(suffix)) return;
    }
  }

  /// The year at the end of a date. One that is far from now is more likely part of a code, except 9999,
  /// which stands for "never".
  bool trailing_year() {
    const Number year = number(4);
    fields_.year = year.value;
    if (year.digits == 4) return (year.value >= 1000 && year.value < 2300) || year.value == 9999;
    fields_.year += year.value < 70 ? 2000 : 1900;  // As in MySQL.
    fields_.traits |= trait::short_year;
    return year.digits == 2;
  }

  [[nodiscard]] bool date_exists() const {
    return calendar_date(fields_.year, fields_.month, fields_.day).ok();
  }

  bool date() {
    if (!base::is_digit(rest_[0]) &&
        name_among({"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}) != 0) {
      separator(",");
    }
    const Number first = number(4);
    if (first.digits == 0) {  // March 14, 2021
      if (!month_name() || !separator("-/.")) return false;
      fields_.day = number(2).value;
      skip_ordinal_suffix();
      return separator("-/,") && trailing_year() && date_exists();
    }
    if (first.digits == 4) return year_first(first.value);
    if (first.digits > 2) return false;
    fields_.day = first.value;
    skip_ordinal_suffix();
    const std::string_view mark = rest_.substr(0, 1);
    if (!separator("-/.")) return false;
    if (!rest_.empty() && base::is_letter(rest_[0])) {  // 14 Mar 2021
      return month_name() && separator("-/.,") && trailing_year() && date_exists();
    }
    const Number second = number(2);
    fields_.month = second.value;
    if (mark == " " || !rest_.starts_with(mark) || !separator(mark) || !trailing_year()) return false;
    // 1.2.10 is a version.
    if (mark == "." && (fields_.traits & trait::short_year) != 0 && first.digits + second.digits < 4)
      return false;
    return check_both_orders();
  }

  bool year_first(int year) {
    fields_.year = year;
    const std::string_view mark = rest_.substr(0, 1);
    if (!accept("-/.")) return false;
    const Number month = number(2);
    fields_.month = month.value;
    if ((month.digits == 0 && !month_name()) || !accept(mark)) return false;
    const Number day = number(2);
    fields_.day = day.value;
    const bool iso = mark == "-" && month.digits == 2 && day.digits == 2;
    if (!iso) fields_.traits |= trait::not_iso;
    return (iso || (year >= 1000 && year < 2300) || year == 9999) && date_exists();
  }

  /// For a date such as 02/03/2021. Notes which orders of day and month give a date that exists.
  bool check_both_orders() {
    const bool day_first = date_exists();
    const bool month_first = calendar_date(fields_.year, fields_.day, fields_.month).ok();
    fields_.order_unknown = fields_.day != fields_.month;
    fields_.traits |= trait::not_iso;
    if (fields_.order_unknown) {
      if (!month_first) {
        fields_.traits |= trait::day_first;
      } else if (!day_first) {
        fields_.traits |= trait::month_first;
      } else {
        fields_.traits |= trait::either_order;
      }
    }
    return day_first || month_first;
  }

  bool time() {
    Number hour = number(2);
    if (hour.digits == 0 || !accept(":")) return false;
    const Number minute = number(2);
    const bool has_seconds = accept(":");
    const Number second = has_seconds ? number(2) : Number{0, 2};
    if (has_seconds && accept(".,") && !fraction()) return false;
    const std::string_view before_spaces = rest_;
    spaces();
    const bool morning = accept_word("am") || accept_word("a.m.");
    const bool twelve_hours = morning || accept_word("pm") || accept_word("p.m.");
    if (!twelve_hours) rest_ = before_spaces;
    if (twelve_hours && (hour.value == 0 || hour.value > 12)) return false;
    if (twelve_hours) hour.value = hour.value % 12 + (morning ? 0 : 12);
    if (twelve_hours || hour.digits == 1) fields_.traits |= trait::not_iso;
    if (twelve_hours || hour.digits == 2 || has_seconds) fields_.traits |= trait::clearly_time;
    fields_.seconds = (hour.value * 60 + minute.value) * 60 + second.value;
    return hour.value < 24 && minute.digits == 2 && minute.value < 60 && second.digits == 2 &&
           second.value < 60;
  }

  /// Digits past the microsecond must be zeros, since they could not be kept.
  bool fraction() {
    const Number read = number(6);
    fields_.microseconds = read.value;
    for (std::size_t digits = read.digits; digits < 6; ++digits) fields_.microseconds *= 10;
    while (accept("0")) continue;
    if (read.value != 0)
      fields_.traits |= fields_.microseconds % 1000 == 0 ? trait::milliseconds : trait::microseconds;
    return read.digits != 0;
  }

  bool zone() {
    if (rest_.empty()) return true;
    spaces();
    fields_.traits |= trait::with_zone;
    if ((accept("Zz") || accept_word("UTC") || accept_word("GMT")) && rest_.empty()) return true;
    const bool west = accept("-");
    if (!west && !accept("+")) return false;
    const Number hours = number(2);
    const Number minutes = accept(":") || !rest_.empty() ? number(2) : Number{0, 2};
    fields_.offset_minutes = (west ? -1 : 1) * (hours.value * 60 + minutes.value);
    if (fields_.offset_minutes != 0) fields_.traits |= trait::not_iso;
    return hours.digits != 0 && hours.value <= 14 && minutes.digits == 2 && minutes.value < 60 &&
           (fields_.offset_minutes == 0 || (fields_.year > 0 && fields_.year < 9999));
  }

  std::string_view rest_;
  DateFields fields_;
};

std::optional<DateFields> parse_date_fields(std::string_view text) {
  text = base::trimmed(text);
  return text.size() >= 4 && text.size() <= 64 ? DateParser(text).parse() : std::nullopt;
}

/// Appends the character `before`, unless it is zero, and then the number with zeros in front.
void append_padded(std::string& out, char before, int number, int digits) {
  if (before != 0) out += before;
  out.append(static_cast<std::size_t>(digits), '0');
  for (auto digit = out.rbegin(); number != 0; number /= 10) *digit++ = static_cast<char>('0' + number % 10);
}

}  // namespace

void detect_date(Cell& cell) {
  const std::string_view text = cell.value.text();
  if (text.empty()) cell.kind = kind::blank;
  if (const std::optional<DateFields> fields = parse_date_fields(text)) {
    cell.kind = fields->kind;
    cell.traits = fields->traits;
  }
}

std::optional<IsoDate> to_iso(std::string_view text, DateOrder order, DatePrecision precision,
                              std::string& buffer) {
  std::optional<DateFields> fields = parse_date_fields(text);
  if (!fields) return {};
  const bool order_given = order == DateOrder::day_first || order == DateOrder::month_first;
  if (!order_given && (fields->order_unknown || (fields->traits & trait::short_year) != 0)) return {};
  if (fields->order_unknown && order == DateOrder::month_first) std::swap(fields->day, fields->month);
  buffer.clear();
  int seconds = fields->seconds;
  if (fields->kind == kind::date) {
    std::chrono::year_month_day date = calendar_date(fields->year, fields->month, fields->day);
    if (!date.ok()) return {};
    const auto utc =
        std::chrono::sys_days(date) + std::chrono::seconds(seconds - fields->offset_minutes * 60);
    const auto day = std::chrono::floor<std::chrono::days>(utc);
    date = day;
    seconds = static_cast<int>((utc - day).count());
    append_padded(buffer, 0, static_cast<int>(date.year()), 4);
    append_padded(buffer, '-', static_cast<int>(static_cast<unsigned>(date.month())), 2);
    append_padded(buffer, '-', static_cast<int>(static_cast<unsigned>(date.day())), 2);
    if (!precision.with_time) return IsoDate{buffer};
  }
  append_padded(buffer, buffer.empty() ? '\0' : ' ', seconds / 3600, 2);
  append_padded(buffer, ':', seconds / 60 % 60, 2);
  append_padded(buffer, ':', seconds % 60, 2);
  if (precision.decimals != 0) {
    append_padded(buffer, '.', fields->microseconds, 6);
    buffer.resize(buffer.size() - static_cast<std::size_t>(6 - precision.decimals));
  }
  return IsoDate{buffer, fields->offset_minutes != 0};
}

}  // namespace hectare::io
