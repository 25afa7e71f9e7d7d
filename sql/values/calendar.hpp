// Dates and times. They are stored as text in one canonical form, so that text order is time order.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include <hectare/value.hpp>

namespace hectare::sql {

/// The most fractional digits that a second can have.
inline constexpr int most_second_places = 6;

/// A date, or a date and time, in UTC.
struct DateTime {
  std::chrono::sys_time<std::chrono::microseconds> at;
  bool has_time = true;

  [[nodiscard]] std::chrono::sys_days day() const { return std::chrono::floor<std::chrono::days>(at); }
  [[nodiscard]] std::chrono::year_month_day date() const { return day(); }
  [[nodiscard]] std::chrono::hh_mm_ss<std::chrono::microseconds> time() const {
    return std::chrono::hh_mm_ss(at - day());
  }
  /// Whether its year has at most four digits.
  [[nodiscard]] bool in_range() const;
};

/// Parses forms such as 2024-1-5, 20240105, 2024/01/05 9:30 and 2024-01-05T09:30:00.25+01:00.
std::optional<DateTime> parse_datetime(ValueView value);
/// Formats a time that is in range, with `places` fractional digits, or with six if it needs more.
std::string format_datetime(DateTime when, int places = 0);

/// Parses a time of day or a duration, such as 9:30 or -100:00:00.5, or takes the time of a date.
std::optional<std::chrono::microseconds> parse_time(ValueView value);
/// As hh:mm:ss, with `places` fractional digits, or with six if it needs more.
std::string format_time(std::chrono::microseconds time, std::int64_t places = 0);

/// What the specifiers in a format of STR_TO_DATE give.
struct FormatFields {
  bool date = false;
  bool time = false;
  int places = 0;
};
FormatFields fields_of_format(std::string_view format);

struct Week {
  int year = 0;
  int number = 0;
};
/// The week of a day in one of the eight modes of MySQL's WEEK. Mode 3 is that of ISO 8601.
Week week_of(std::chrono::sys_days day, unsigned mode);
/// The day on which week 1 of a year begins, in such a mode.
std::chrono::sys_days first_week_start(int year_number, unsigned mode);

/// Whether a type, named without its precision, is DATE, TIME, DATETIME or TIMESTAMP.
bool is_temporal(std::string_view type);
/// The value in that type's canonical form, rounded to `places`. None if it is not a date or time.
std::optional<std::string> as_temporal(std::string_view type, std::int64_t places, ValueView value);
/// The same without rounding, so that it compares rightly with that type's values.
std::optional<std::string> comparable_temporal(std::string_view type, std::int64_t places, ValueView value);
/// If the value is text that is only the start of that type's canonical form, such as '2020-06' or '', gives
/// it as it compares with that type's values. Call it for a value that `comparable_temporal` has refused.
std::optional<std::string> as_start_of_temporal(std::string_view type, ValueView value);
/// For the start of a time, a number that sorts among the digits of times (hhmmss) as it does among their
/// texts.
double digits_before_time(std::string_view start);
/// For a number such as 20240199 that is not a date, a text that sorts among dates as its digits do.
std::string text_between_dates(double number);

}  // namespace hectare::sql
