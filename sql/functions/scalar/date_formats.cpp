// DATE_FORMAT and its inverse, STR_TO_DATE.
#include <algorithm>
#include <array>
#include <map>

#include "base/interruptible_loops.hpp"
#include "sql/functions/scalar/string_args.hpp"
#include "sql/limits.hpp"
#include "sql/values/calendar.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

namespace chrono = std::chrono;
using base::zero_padded;

constexpr std::string_view month_names[] = {"January",   "February", "March",    "April",
                                            "May",       "June",     "July",     "August",
                                            "September", "October",  "November", "December"};
constexpr std::string_view day_names[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                          "Thursday", "Friday", "Saturday"};
constexpr std::string_view day_halves[] = {"AM", "PM"};

/// The format that a specifier abbreviates; empty if it is a field itself.
std::string_view compound_format(char letter) {
  return letter == 'T' ? "%H:%i:%s" : letter == 'r' ? "%h:%i:%s %p" : "";
}

/// The mode of WEEK for a specifier of a week or of its year.
unsigned week_mode(char letter) {
  return letter == 'U' ? 0 : letter == 'u' ? 1 : letter == 'V' || letter == 'X' ? 2 : 3;
}

std::string with_ordinal_suffix(unsigned day) {
  constexpr std::string_view suffixes[] = {"th", "st", "nd", "rd"};
  return std::to_string(day).append(suffixes[day / 10 == 1 || day % 10 > 3 ? 0 : day % 10]);
}

std::optional<std::string> time_specifier(DateTime when, char letter) {
  const auto time = when.time();
  const std::int64_t hour = time.hours().count();
  if (letter == 'H' || letter == 'k') return zero_padded(hour, letter == 'H' ? 2 : 1);
  if (letter == 'h' || letter == 'I' || letter == 'l')
    return zero_padded((hour + 11) % 12 + 1, letter == 'l' ? 1 : 2);
  if (letter == 'p') return std::string(day_halves[hour / 12]);
  if (letter == 'i') return zero_padded(time.minutes().count(), 2);
  if (letter == 's' || letter == 'S') return zero_padded(time.seconds().count(), 2);
  if (letter == 'f') return zero_padded(time.subseconds().count(), 6);
  return std::nullopt;
}

std::optional<std::string> date_specifier(DateTime when, char letter) {
  const chrono::year_month_day date = when.date();
  const auto month = static_cast<unsigned>(date.month());
  const auto day = static_cast<unsigned>(date.day());
  const unsigned weekday = chrono::weekday(when.day()).c_encoding();
  if (letter == 'Y' || letter == 'y')
    return zero_padded(static_cast<int>(date.year()), 4).substr(letter == 'y' ? 2 : 0);
  if (letter == 'm' || letter == 'c') return zero_padded(month, letter == 'm' ? 2 : 1);
  if (letter == 'M' || letter == 'b')
    return std::string(month_names[month - 1].substr(0, letter == 'b' ? 3 : 9));
  if (letter == 'd' || letter == 'e') return zero_padded(day, letter == 'd' ? 2 : 1);
  if (letter == 'D') return with_ordinal_suffix(day);
  if (letter == 'W' || letter == 'a') return std::string(day_names[weekday].substr(0, letter == 'a' ? 3 : 9));
  if (letter == 'w') return std::to_string(weekday);
  if (letter == 'j') return zero_padded((when.day() - chrono::sys_days(date.year() / 1 / 1)).count() + 1, 3);
  if (to_lower(letter) == 'u' || to_lower(letter) == 'v')
    return zero_padded(week_of(when.day(), week_mode(letter)).number, 2);
  if (to_lower(letter) == 'x') return zero_padded(week_of(when.day(), week_mode(letter)).year, 4);
  return std::nullopt;
}

void append_formatted(std::string& out, DateTime when, std::string_view format) {
  base::InterruptionTicker ticker;
  for (std::size_t i = 0; i < format.size(); ++i) {
    ticker.tick();
    if (format[i] != '%' || i + 1 == format.size()) {
      out += format[i];
      continue;
    }
    const char letter = format[++i];
    if (!compound_format(letter).empty()) {
      append_formatted(out, when, compound_format(letter));
    } else if (const std::optional<std::string> field = time_specifier(when, letter)) {
      out += *field;
    } else {
      out += date_specifier(when, letter).value_or(std::string(1, letter));
    }
  }
}

/// The size of what `append_formatted` would append. It formats each different specifier only once.
std::size_t formatted_size(DateTime when, std::string_view format) {
  std::array<std::size_t, 256> specifier_sizes{};
  base::InterruptionTicker ticker;
  std::size_t size = 0;
  for (std::size_t i = 0; i < format.size(); ++i) {
    ticker.tick();
    if (format[i] != '%' || i + 1 == format.size()) {
      ++size;
      continue;
    }
    std::size_t& known = specifier_sizes[static_cast<unsigned char>(format[i + 1])];
    if (known == 0) {
      std::string field;
      append_formatted(field, when, format.substr(i, 2));
      known = field.size();
    }
    size += known;
    ++i;
  }
  return size;
}

Value date_format(const Call& call) {
  const std::optional<DateTime> when = parse_datetime(call.args[0]);
  if (!when) return {};
  const StringArg format(call, 1);
  constexpr std::size_t greatest_growth = 6;  // %r makes eleven bytes of two.
  if (format.size() > max_string_bytes / greatest_growth)
    check_string_size(formatted_size(*when, format), call.name);
  std::string out;
  append_formatted(out, *when, format);
  return out;
}

template <char Letter>
Value one_specifier(const Call& call) {
  const std::optional<DateTime> when = parse_datetime(call.args[0]);
  return when ? Value(*date_specifier(*when, Letter)) : Value();
}

/// Reads the fields of a text by a format, and then puts them together.
class FormattedDateReader {
 public:
  explicit FormattedDateReader(std::string_view text) : rest_(text) {}

  /// False if the text does not fit. As in MySQL, it may end before the format does, or go on after it.
  bool read(std::string_view format) {
    base::InterruptionTicker ticker;
    for (std::size_t i = 0; i < format.size(); ++i) {
      ticker.tick();
      rest_ = trimmed(rest_);
      if (rest_.empty()) break;
      if (format[i] == '%' && i + 1 < format.size()) {
        if (!read_field(format[++i])) return false;
      } else if (!is_space(format[i]) && !skip(format.substr(i, 1))) {
        return false;
      }
    }
    return true;
  }

  [[nodiscard]] std::optional<chrono::sys_days> date() const {
    for (const char letter : {'U', 'u', 'V', 'v'}) {
      const char year_letter = letter == 'V' ? 'X' : letter == 'v' ? 'x' : 'Y';
      if (!has(letter) || !has(year_letter) || !has('w') || field(letter) > 53 || field('w') > 6) continue;
      const chrono::sys_days start = first_week_start(field(year_letter), week_mode(letter));
      return start + chrono::weeks(field(letter) - 1) +
             (chrono::weekday(static_cast<unsigned>(field('w'))) - chrono::weekday(start));
    }
    if (!has('Y')) return std::nullopt;
    const chrono::year year(field('Y'));
    if (field('j') > 0) return chrono::sys_days(year / 1 / 1) + chrono::days(field('j') - 1);
    const chrono::year_month_day day = year / field('m') / field('d');
    return day.ok() ? std::optional<chrono::sys_days>(day) : std::nullopt;
  }

  [[nodiscard]] std::optional<chrono::microseconds> time() const {
    if (has('h') ? field('h') < 1 || field('h') > 12 : has('p')) return std::nullopt;
    const int hour = has('h') ? field('h') % 12 + 12 * field('p') : field('H');
    if (hour > 23 || field('i') > 59 || field('s') > 59) return std::nullopt;
    return chrono::hours(hour) + chrono::minutes(field('i')) + chrono::seconds(field('s')) +
           chrono::microseconds(field('f'));
  }

 private:
  [[nodiscard]] bool has(char letter) const { return fields_.contains(letter); }
  [[nodiscard]] int field(char letter) const { return has(letter) ? fields_.at(letter) : 0; }

  bool skip(std::string_view word) {
    if (!base::equals_ignoring_case(rest_.substr(0, word.size()), word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  /// Returns the number of digits read.
  std::size_t read_number(char letter, std::size_t most_digits) {
    int& value = fields_[letter] = 0;
    std::size_t size = 0;
    for (; size < std::min(most_digits, rest_.size()) && is_digit(rest_[size]); ++size)
      value = value * 10 + (rest_[size] - '0');
    rest_.remove_prefix(size);
    return size;
  }

  bool read_name(char letter, std::span<const std::string_view> names, bool abbreviated, int first) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!skip(names[i].substr(0, abbreviated ? 3 : names[i].size()))) continue;
      fields_[letter] = first + static_cast<int>(i);
      return true;
    }
    return false;
  }

  bool read_field(char letter) {
    // Each specifier of a number, the field that it sets, and its most digits.
    constexpr struct {
      std::string_view letters;
      char field;
      std::size_t digits;
    } numbers[] = {{"mc", 'm', 2}, {"de", 'd', 2}, {"Hk", 'H', 2}, {"hIl", 'h', 2}, {"i", 'i', 2},
                   {"sS", 's', 2}, {"j", 'j', 3},  {"w", 'w', 1},  {"U", 'U', 2},   {"u", 'u', 2},
                   {"V", 'V', 2},  {"v", 'v', 2},  {"X", 'X', 4},  {"x", 'x', 4}};
    for (const auto& number : numbers) {
      if (number.letters.find(letter) != std::string_view::npos)
        return read_number(number.field, number.digits) > 0;
    }
    if (letter == 'Y' || letter == 'y') {
      const std::size_t digits = read_number('Y', letter == 'Y' ? 4 : 2);
      if (digits <= 2) fields_['Y'] += field('Y') < 70 ? 2000 : 1900;
      return digits > 0;
    }
    if (letter == 'f') {
      const std::size_t digits = read_number('f', most_second_places);
      for (std::size_t i = digits; i < most_second_places; ++i) fields_['f'] *= 10;
      return digits > 0;
    }
    if (letter == 'D')
      return read_number('d', 2) > 0 && (skip("st") || skip("nd") || skip("rd") || skip("th"));
    if (letter == 'M' || letter == 'b') return read_name('m', month_names, letter == 'b', 1);
    if (letter == 'W' || letter == 'a') return read_name('w', day_names, letter == 'a', 0);
    if (letter == 'p') return read_name('p', day_halves, false, 0);
    return compound_format(letter).empty() ? skip({&letter, 1}) : read(compound_format(letter));
  }

  std::string_view rest_;
  std::map<char, int> fields_;
};

Value string_to_date(const Call& call) {
  const StringArg text(call, 0);
  const StringArg format(call, 1);
  FormattedDateReader reader(text);
  const std::optional<chrono::microseconds> time =
      !trimmed(text).empty() && reader.read(format) ? reader.time() : std::nullopt;
  if (!time) return {};
  const FormatFields fields = fields_of_format(format);
  if (!fields.date && fields.time) return format_time(*time, fields.places);
  const std::optional<chrono::sys_days> date = reader.date();
  if (!date) return {};
  const DateTime when{*date + *time, fields.time};
  return when.in_range() ? Value(format_datetime(when, fields.places)) : Value();
}

constexpr Function date_format_rows[] = {
    {"DATE_FORMAT", "", 2, 2, Type::text, "date, format",
     "The format with its fields filled in: %Y %y for the year, %m %c %M %b the month, %d %e %D %j the day, "
     "%W %a %w the weekday, %U %u %V %v the week in modes 0 to 3 and %X %x its year, %H %k %h %I %l %p the "
     "hour, "
     "%i %s %f the rest, and %T %r the whole time.",
     unless_null<date_format>},
    {"STR_TO_DATE", "", 2, 2, Type::text, "s, format",
     "The date, time or both that a text gives in such a format; NULL if it does not fit.",
     unless_null<string_to_date>},
    {"MONTHNAME", "", 1, 1, Type::text, "date", "The month's name in English.",
     unless_null<one_specifier<'M'>>},
    {"DAYNAME", "", 1, 1, Type::text, "date", "The weekday's name in English.",
     unless_null<one_specifier<'W'>>},
};

}  // namespace

FunctionGroup date_format_functions() { return {"Dates as text", date_format_rows}; }

}  // namespace hectare::sql
