#include "sql/values/calendar.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using namespace std::chrono;
using base::zero_padded;

/// The resolution of a time with `places` fractional digits.
microseconds unit_of(std::int64_t places) {
  microseconds unit = 1s;
  for (; places > 0 && unit > 1us; --places) unit /= 10;
  return unit;
}

microseconds rounded(microseconds time, microseconds unit) {
  if (time < 0us) return -rounded(-time, unit);
  return (time + unit / 2) / unit * unit;
}

/// Consumes the fields of a date or time from the front of a text.
class DateScanner {
 public:
  explicit DateScanner(ValueView value) : rest_(trimmed(to_text(value, digits_))) {}
  DateScanner(const DateScanner&) = delete;

  /// Whether every field was there and in range, and nothing is left.
  [[nodiscard]] bool valid() const { return valid_ && rest_.empty(); }
  [[nodiscard]] bool ended() const { return rest_.empty(); }

  bool skip(std::string_view any) {
    if (rest_.empty() || any.find(rest_[0]) == std::string_view::npos) return false;
    rest_.remove_prefix(1);
    return true;
  }

  int number(std::size_t least_digits, std::size_t most_digits, int most) {
    int value = 0;
    std::size_t size = 0;
    for (; size < std::min(most_digits, rest_.size()) && is_digit(rest_[size]); ++size)
      value = value * 10 + (rest_[size] - '0');
    rest_.remove_prefix(size);
    valid_ = valid_ && size >= least_digits && value <= most;
    return value;
  }

  sys_days date() {
    const int year_number = number(4, 4, 9999);
    const std::size_t least = skip("-/.") ? 1 : 2;
    const auto month_number = static_cast<unsigned>(number(least, 2, 12));
    valid_ = valid_ && (least == 2 || skip("-/."));
    const year_month_day read = year(year_number) / month(month_number) / number(least, 2, 31);
    valid_ = valid_ && read.ok();
    return valid_ ? sys_days(read) : sys_days();
  }

  /// Either h:m, h:m:s or hhmmss.
  microseconds time(int most_hours) {
    const bool colons = rest_.find(':') <= 3;
    const std::size_t least = colons ? 1 : 2;
    microseconds total = hours(number(least, colons ? 3 : 2, most_hours));
    skip(":");
    total += minutes(number(least, 2, 59));
    if (colons && !skip(":")) return total;
    total += seconds(number(least, 2, 59));
    if (!skip(".")) return total;
    for (microseconds unit = 100ms; !rest_.empty() && is_digit(rest_[0]); unit /= 10)
      total += unit * number(1, 1, 9);
    return total;
  }

  minutes zone() {
    if (skip("Zz") || ended()) return 0min;
    const int sign = skip("-") ? -1 : 1;
    valid_ = valid_ && (sign < 0 || skip("+"));
    const hours whole(number(2, 2, 14));
    return sign * (whole + minutes(skip(":") || !ended() ? number(2, 2, 59) : 0));
  }

 private:
  std::string digits_;
  std::string_view rest_;
  bool valid_ = true;
};

/// The form in which a DATETIME is stored. A DATE is its first ten characters.
constexpr std::string_view stored_form = "0000-00-00 00:00:00";
constexpr std::size_t stored_date_length = 10;

/// The fast path of `parse_datetime`. None for any other spelling, and for a field that is out of range.
std::optional<DateTime> parse_stored_form(std::string_view text) {
  if (text.size() != stored_form.size() && text.size() != stored_date_length) return std::nullopt;
  bool fits = true;
  for (std::size_t i = 0; i < text.size(); ++i)
    fits &= stored_form[i] == '0' ? is_digit(text[i]) : text[i] == stored_form[i];
  if (!fits) return std::nullopt;
  const auto field = [&](std::size_t at) { return (text[at] - '0') * 10 + (text[at + 1] - '0'); };
  const year_month_day date = year(field(0) * 100 + field(2)) / field(5) / field(8);
  if (!date.ok()) return std::nullopt;
  if (text.size() == stored_date_length) return DateTime{sys_days(date), false};
  if (field(11) > 23 || field(14) > 59 || field(17) > 59) return std::nullopt;
  return DateTime{sys_days(date) + hours(field(11)) + minutes(field(14)) + seconds(field(17))};
}

}  // namespace

std::string format_time(microseconds time, std::int64_t places) {
  const hh_mm_ss parts(time);
  const std::string text = (parts.is_negative() ? "-" : "") + zero_padded(parts.hours().count(), 2) + ":" +
                           zero_padded(parts.minutes().count(), 2) + ":" +
                           zero_padded(parts.seconds().count(), 2);
  if (time % unit_of(places) != 0us) places = most_second_places;
  if (places == 0) return text;
  return text + "." + zero_padded(parts.subseconds().count(), most_second_places).substr(0, places);
}

std::optional<microseconds> parse_time(ValueView value) {
  constexpr int most_hours = 838;
  if (is_number(value) && std::abs(value.real()) < (most_hours + 1) * 10'000) {
    const microseconds digits = round<microseconds>(duration<double>(value.real()));
    const microseconds second = digits % 100s;
    const minutes minute(digits / 100s % 100);
    if (abs(second) >= 1min || abs(minute) >= 1h) return std::nullopt;
    return hours(digits / 10'000s) + minute + second;
  }
  DateScanner fields(value);
  const int sign = fields.skip("-") ? -1 : 1;
  const microseconds time = sign * fields.time(most_hours);
  if (fields.valid()) return time;
  const std::optional<DateTime> when = parse_datetime(value);
  return when ? std::optional(when->at - when->day()) : std::nullopt;
}

bool DateTime::in_range() const { return at >= sys_days(0y / 1 / 1) && at < sys_days(10000y / 1 / 1); }

std::optional<DateTime> parse_datetime(ValueView value) {
  if (value.type() == Type::text) {
    if (const std::optional<DateTime> stored = parse_stored_form(value.text())) return stored;
  }
  if (value.type() == Type::integer && value.integer() > 100 && value.integer() < 1'000'000) {
    // A year of two digits lies between 1970 and 2069.
    value = value.integer() + (value.integer() < 700'000 ? 20'000'000 : 19'000'000);
  }
  DateScanner fields(value);
  DateTime when{fields.date(), false};
  if (!fields.ended()) {
    fields.skip(" Tt");
    when.has_time = true;
    when.at += fields.time(23);
    when.at -= fields.zone();
  }
  return fields.valid() && when.in_range() ? std::optional(when) : std::nullopt;
}

std::string format_datetime(DateTime when, int places) {
  const year_month_day date = when.date();
  std::string text(stored_form.substr(0, when.has_time ? stored_form.size() : stored_date_length));
  const auto set_field = [&](std::size_t at, std::int64_t number) {
    text[at] = static_cast<char>('0' + number / 10);
    text[at + 1] = static_cast<char>('0' + number % 10);
  };
  set_field(0, static_cast<int>(date.year()) / 100);
  set_field(2, static_cast<int>(date.year()) % 100);
  set_field(5, static_cast<unsigned>(date.month()));
  set_field(8, static_cast<unsigned>(date.day()));
  if (!when.has_time) return text;
  const hh_mm_ss<microseconds> time = when.time();
  if (places != 0 || time.subseconds() != 0us)
    return text.replace(stored_date_length + 1, text.size(), format_time(time.to_duration(), places));
  set_field(11, time.hours().count());
  set_field(14, time.minutes().count());
  set_field(17, time.seconds().count());
  return text;
}

FormatFields fields_of_format(std::string_view format) {
  FormatFields fields;
  for (std::size_t i = 0; i + 1 < format.size(); ++i) {
    if (format[i] != '%') continue;
    const char letter = format[++i];
    fields.date =
        fields.date || std::string_view("YymcMbdeDjWawUuVvXx").find(letter) != std::string_view::npos;
    fields.time = fields.time || std::string_view("HkhIlpisSfTr").find(letter) != std::string_view::npos;
    if (letter == 'f') fields.places = most_second_places;
  }
  return fields;
}

sys_days first_week_start(int year_number, unsigned mode) {
  const bool from_monday = (mode & 1U) != 0;
  // Week 1 is either the first with four days in the year, or the first whole one.
  const bool four_days_suffice = from_monday != ((mode & 4U) != 0);
  const sys_days new_year = year(year_number) / January / 1;
  const days in_old_year = weekday(new_year) - (from_monday ? Monday : Sunday);
  return new_year - in_old_year + weeks(in_old_year > days(four_days_suffice ? 3 : 0) ? 1 : 0);
}

Week week_of(sys_days day, unsigned mode) {
  int year_number = static_cast<int>(year_month_day(day).year());
  // In these modes a week that spans two years belongs wholly to one, so that there is no week 0.
  if ((mode & 2U) != 0) {
    if (day < first_week_start(year_number, mode)) --year_number;
    if (day >= first_week_start(year_number + 1, mode)) ++year_number;
  }
  return {year_number, static_cast<int>(floor<weeks>(day - first_week_start(year_number, mode)).count()) + 1};
}

bool is_temporal(std::string_view type) { return type.starts_with("date") || type.starts_with("time"); }

std::optional<std::string> as_temporal(std::string_view type, std::int64_t places, ValueView value) {
  places = std::min<std::int64_t>(places, most_second_places);
  if (type == "time") {
    const std::optional<microseconds> time = parse_time(value);
    return time ? std::optional(format_time(rounded(*time, unit_of(places)), places)) : std::nullopt;
  }
  const std::optional<DateTime> given = parse_datetime(value);
  if (!given) return std::nullopt;
  if (type == "date") return format_datetime({given->at, false});
  const DateTime when{given->day() + rounded(given->at - given->day(), unit_of(places))};
  return when.in_range() ? std::optional(format_datetime(when, static_cast<int>(places))) : std::nullopt;
}

std::optional<std::string> comparable_temporal(std::string_view type, std::int64_t places, ValueView value) {
  places = std::min<std::int64_t>(places, most_second_places);
  if (type == "time") {
    const std::optional<microseconds> time = parse_time(value);
    return time ? std::optional(format_time(*time, places)) : std::nullopt;
  }
  const std::optional<DateTime> given = parse_datetime(value);
  if (!given) return std::nullopt;
  return format_datetime({given->at, type != "date" || given->at != given->day()}, static_cast<int>(places));
}

std::optional<std::string> as_start_of_temporal(std::string_view type, ValueView value) {
  if (value.type() != Type::text) return std::nullopt;
  // Any start of a valid value is made into a valid value by the rest of these.
  const std::string_view filler = type == "time" ? "00:00:00" : "0001-01-01 00:00:00";
  std::string start(value.text().substr(0, filler.size()));
  if (start.size() == filler.size()) return std::nullopt;
  if (start.size() > stored_date_length && start[stored_date_length] == 'T') start[stored_date_length] = ' ';
  const std::string completed = start + std::string(filler.substr(start.size()));
  if (!parse_stored_form(type == "time" ? "0001-01-01 " + completed : completed)) return std::nullopt;
  return start;
}

double digits_before_time(std::string_view start) {
  if (start.empty()) return std::numeric_limits<double>::lowest();
  std::string digits(start);
  std::erase(digits, ':');
  digits.resize(std::string_view("hhmmss").size(), '0');
  constexpr double less_than_a_microsecond = 1e-7;
  return to_real(digits) - less_than_a_microsecond;
}

std::string text_between_dates(double number) {
  if (!(number >= 0 && number < 1e14)) return number < 0 ? "" : "~";
  std::string text = zero_padded(static_cast<std::int64_t>(number), number < 1e8 ? 8 : 14);
  if (text.size() > 8) text.insert(12, ":").insert(10, ":").insert(8, " ");
  return text.insert(6, "-").insert(4, "-") + "~";
}

}  // namespace hectare::sql
