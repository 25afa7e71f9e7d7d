// Functions on dates and times. Each gives NULL for text that is no date.
#include <algorithm>
#include <cmath>

#include "sql/functions/scalar/string_args.hpp"
#include "sql/values/calendar.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using namespace std::chrono;

/// Longer than any span between two dates, and far below an overflow.
constexpr microseconds longest_span = years(20'000);

/// A unit of time: so many months, or else a fixed length.
struct IntervalUnit {
  std::string_view name;
  int month_count;
  microseconds length;
};

IntervalUnit unit_arg(const Call& call, std::size_t index) {
  static constexpr IntervalUnit units[] = {
      {"MICROSECOND", 0, 1us}, {"SECOND", 0, 1s},         {"MINUTE", 0, 1min},
      {"HOUR", 0, 1h},         {"DAY", 0, days(1)},       {"WEEK", 0, weeks(1)},
      {"MONTH", 1, months(1)}, {"QUARTER", 3, months(3)}, {"YEAR", 12, years(1)}};
  const StringArg name(call, index);
  for (const IntervalUnit& unit : units) {
    if (base::equals_ignoring_case(unit.name, name)) return unit;
  }
  refuse_arguments(call,
                   "the unit must be MICROSECOND, SECOND, MINUTE, HOUR, DAY, WEEK, MONTH, QUARTER or YEAR");
}

Value text_of(DateTime when) { return when.in_range() ? Value(format_datetime(when)) : Value(); }

template <Value (*Body)(DateTime)>
Value of_datetime(const Call& call) {
  const std::optional<DateTime> when = any_null(call) ? std::nullopt : parse_datetime(call.args[0]);
  return when ? Body(*when) : Value();
}

Value date_of(DateTime when) { return text_of({when.at, false}); }
Value year_of(DateTime when) { return static_cast<int>(when.date().year()); }
Value month_of(DateTime when) { return static_cast<unsigned>(when.date().month()); }
Value day_of(DateTime when) { return static_cast<unsigned>(when.date().day()); }
Value weekday_of(DateTime when) { return weekday(when.day()).c_encoding() + 1; }

Value seconds_as_number(microseconds time) {
  return time % 1s == 0us ? Value(time / 1s) : Value(duration<double>(time).count());
}

Value unix_time(DateTime when) { return seconds_as_number(when.at.time_since_epoch()); }

template <std::size_t Field>
Value time_field(const Call& call) {
  const std::optional<std::string> time = as_temporal("time", 6, call.args[0]);
  if (!time) return {};
  std::string_view rest = *time;
  for (std::size_t i = 0; i < Field; ++i) rest.remove_prefix(rest.find(':') + 1);
  return std::abs(to_integer(rest.substr(0, rest.find_first_of(":."))));
}

Value from_unix_time(const Call& call) {
  const duration<double> since(to_real(call.args[0]));
  return abs(since) < longest_span ? text_of({sys_days() + round<microseconds>(since)}) : Value();
}

template <int Sign>
Value shifted(const Call& call) {
  const IntervalUnit unit = unit_arg(call, 2);
  const std::optional<DateTime> when = parse_datetime(call.args[0]);
  const double given = Sign * to_real(call.args[1]);
  const double count = unit.length == 1s ? given : std::round(given);
  if (!when || !(std::abs(count) * unit.length < longest_span)) return {};
  if (unit.month_count == 0) {
    const microseconds step = unit.length == 1s ? round<microseconds>(count * unit.length)
                                                : static_cast<std::int64_t>(count) * unit.length;
    return text_of({when->at + step, when->has_time || unit.length < days(1)});
  }
  year_month_day date = when->date() + months(static_cast<int>(count) * unit.month_count);
  if (!date.ok()) date = date.year() / date.month() / last;
  return text_of({sys_days(date) + (when->at - when->day()), when->has_time});
}

Value days_between(const Call& call) {
  const std::optional<DateTime> a = parse_datetime(call.args[0]);
  const std::optional<DateTime> b = parse_datetime(call.args[1]);
  return a && b ? Value((a->day() - b->day()).count()) : Value();
}

std::int64_t whole_months(DateTime from, DateTime to) {
  if (to.at < from.at) return -whole_months(to, from);
  const auto month_in = [](DateTime when) { return when.date().year() / when.date().month(); };
  const auto into_month = [&](DateTime when) { return when.at - sys_days(month_in(when) / 1); };
  return (month_in(to) - month_in(from)).count() - (into_month(to) < into_month(from) ? 1 : 0);
}

Value units_between(const Call& call) {
  const IntervalUnit unit = unit_arg(call, 0);
  const std::optional<DateTime> from = parse_datetime(call.args[1]);
  const std::optional<DateTime> to = parse_datetime(call.args[2]);
  if (!from || !to) return {};
  return unit.month_count == 0 ? (to->at - from->at) / unit.length
                               : whole_months(*from, *to) / unit.month_count;
}

Value weekday_from_monday(DateTime when) { return weekday(when.day()).iso_encoding() - 1; }
Value quarter_of(DateTime when) { return (month_of(when).integer() + 2) / 3; }
Value day_of_year(DateTime when) {
  return (when.day() - sys_days(when.date().year() / January / 1)).count() + 1;
}
Value iso_week_of(DateTime when) { return week_of(when.day(), 3).number; }

Value last_day_of_month(DateTime when) {
  return text_of({sys_days(when.date().year() / when.date().month() / last), false});
}

template <bool WithYear>
Value week_number(const Call& call) {
  const std::optional<DateTime> when = parse_datetime(call.args[0]);
  if (!when) return {};
  const auto mode = static_cast<unsigned>(call.args.size() > 1 ? to_integer(call.args[1]) : 0);
  const Week week = week_of(when->day(), WithYear ? mode | 2U : mode);
  return (WithYear ? week.year * 100 : 0) + week.number;
}

Value time_of(const Call& call) {
  const std::optional<microseconds> time = parse_time(call.args[0]);
  return time ? Value(format_time(*time)) : Value();
}

Value time_in_seconds(const Call& call) {
  const std::optional<microseconds> time = parse_time(call.args[0]);
  return time ? seconds_as_number(*time) : Value();
}

/// The most that a TIME holds.
constexpr microseconds longest_time = 839h - 1s;

Value seconds_as_time(const Call& call) {
  const duration<double> most = longest_time;
  return format_time(round<microseconds>(std::clamp(duration<double>(to_real(call.args[0])), -most, most)));
}

Value time_between(const Call& call) {
  const auto as_date = [](ValueView value) {
    return is_number(value) && value.real() < 1e7 ? std::nullopt : parse_datetime(value);
  };
  const std::optional<DateTime> a = as_date(call.args[0]);
  const std::optional<DateTime> b = as_date(call.args[1]);
  const std::optional<microseconds> x = a ? a->at.time_since_epoch() : parse_time(call.args[0]);
  const std::optional<microseconds> y = b ? b->at.time_since_epoch() : parse_time(call.args[1]);
  if (!x || !y || a.has_value() != b.has_value()) return {};
  return format_time(std::clamp(*x - *y, -longest_time, longest_time));
}

/// A field of a time, or a run of them such as HOUR_SECOND, whose digits are put side by side.
Value time_fields(const Call& call, std::string_view unit) {
  constexpr std::string_view names[] = {"day", "hour", "minute", "second", "microsecond"};
  const auto position = [&](std::string_view name) {
    return std::ranges::find(names, name) - std::begin(names);
  };
  const auto first = position(unit.substr(0, unit.find('_')));
  const auto final = position(unit.substr(unit.find('_') + 1));
  if (first > final || final == std::ssize(names)) {
    refuse_arguments(
        call,
        "the unit must be YEAR, QUARTER, MONTH, WEEK, DAY, HOUR, MINUTE, SECOND, MICROSECOND, a run "
        "such as HOUR_MINUTE, EPOCH, DOW or DOY");
  }
  const std::optional<microseconds> time = parse_time(call.args[1]);
  if (!time) return {};
  const std::optional<DateTime> when = parse_datetime(call.args[1]);
  const hh_mm_ss parts(*time);
  const std::int64_t fields[] = {when ? day_of(*when).integer() : 0, parts.hours().count(),
                                 parts.minutes().count(), parts.seconds().count(),
                                 parts.subseconds().count()};
  std::int64_t digits = 0;
  for (auto i = first; i <= final; ++i)
    digits = digits * (names[i] == "microsecond" ? 1'000'000 : 100) + fields[i];
  return parts.is_negative() ? -digits : digits;
}

Value extracted(const Call& call) {
  constexpr std::pair<std::string_view, Value (*)(DateTime)> date_fields[] = {
      {"year", year_of},
      {"quarter", quarter_of},
      {"month", month_of},
      {"day", day_of},
      {"doy", day_of_year},
      {"week", [](DateTime when) -> Value { return week_of(when.day(), 0).number; }},
      {"dow", [](DateTime when) -> Value { return weekday_of(when).integer() - 1; }},
      {"year_month",
       [](DateTime when) -> Value { return year_of(when).integer() * 100 + month_of(when).integer(); }}};
  const std::string unit = base::lowercase(StringArg(call, 0));
  const std::optional<DateTime> when = parse_datetime(call.args[1]);
  if (unit == "epoch") return when ? unix_time(*when) : time_in_seconds({call.name, call.args.subspan(1)});
  for (const auto& [name, field] : date_fields) {
    if (name == unit) return when ? field(*when) : Value();
  }
  return time_fields(call, unit);
}

Value truncated_date(const Call& call) {
  const IntervalUnit unit = unit_arg(call, 0);
  const std::optional<DateTime> when = parse_datetime(call.args[1]);
  if (!when) return {};
  if (unit.month_count != 0) {
    const auto months_past = (month_of(*when).integer() - 1) / unit.month_count * unit.month_count;
    return text_of({sys_days(when->date().year() / (January + months(months_past)) / 1)});
  }
  if (unit.length == weeks(1)) return text_of({when->day() - (weekday(when->day()) - Monday)});
  return text_of({when->at - (when->at - when->day()) % unit.length});
}

constexpr Function date_rows[] = {
    {"NOW", "CURRENT_TIMESTAMP UTC_TIMESTAMP", 0, 0, Type::text, "",
     "The time in UTC, as 'YYYY-MM-DD hh:mm:ss'.", nullptr},
    {"CURDATE", "CURRENT_DATE UTC_DATE", 0, 0, Type::text, "", "The date in UTC, as 'YYYY-MM-DD'.", nullptr},
    {"DATE", "", 1, 1, Type::text, "date",
     "The date without its time. Like the functions below, NULL for text that is no date.",
     of_datetime<date_of>},
    {"YEAR", "", 1, 1, Type::integer, "date", "The year.", of_datetime<year_of>},
    {"MONTH", "", 1, 1, Type::integer, "date", "The month, from 1.", of_datetime<month_of>},
    {"DAY", "DAYOFMONTH", 1, 1, Type::integer, "date", "The day of the month.", of_datetime<day_of>},
    {"DAYOFWEEK", "", 1, 1, Type::integer, "date", "1 for Sunday to 7 for Saturday.",
     of_datetime<weekday_of>},
    {"WEEKDAY", "", 1, 1, Type::integer, "date", "0 for Monday to 6 for Sunday.",
     of_datetime<weekday_from_monday>},
    {"DAYOFYEAR", "", 1, 1, Type::integer, "date", "The day of the year, from 1.", of_datetime<day_of_year>},
    {"WEEK", "", 1, 2, Type::integer, "date [, mode]",
     "The week of the year. By default weeks begin on Sunday, and days before the first Sunday are week 0. "
     "Mode 3 "
     "gives ISO weeks; the modes are MySQL's, 0 to 7.",
     unless_null<week_number<false>>},
    {"WEEKOFYEAR", "", 1, 1, Type::integer, "date", "The ISO week, from 1.", of_datetime<iso_week_of>},
    {"YEARWEEK", "", 1, 2, Type::integer, "date [, mode]", "A week with its year, such as 202405.",
     unless_null<week_number<true>>},
    {"QUARTER", "", 1, 1, Type::integer, "date", "The quarter of the year, from 1.", of_datetime<quarter_of>},
    {"LAST_DAY", "", 1, 1, Type::text, "date", "The last day of the date's month.",
     of_datetime<last_day_of_month>},
    {"DATE_TRUNC", "", 2, 2, Type::text, "unit, date",
     "The time at which the date's 'year', 'quarter', 'month', 'week' (on Monday), 'day', 'hour', 'minute' "
     "or "
     "'second' begins.",
     unless_null<truncated_date>},
    {"EXTRACT", "", 2, 2, Type::null, "unit FROM date",
     "A field such as YEAR or HOUR, or a run of them such as YEAR_MONTH. Also EPOCH (seconds), DOW (0 for "
     "Sunday) "
     "and DOY.",
     unless_null<extracted>},
    {"TIME", "", 1, 1, Type::text, "date", "The time without its date.", unless_null<time_of>},
    {"TIMEDIFF", "", 2, 2, Type::text, "a, b",
     "The time from b to a, which are both times or both dates. It stops at 838:59:59 either way.",
     unless_null<time_between>},
    {"TIME_TO_SEC", "", 1, 1, Type::null, "time", "The time in seconds.", unless_null<time_in_seconds>},
    {"SEC_TO_TIME", "", 1, 1, Type::text, "seconds", "The seconds as a time.", unless_null<seconds_as_time>},
    {"HOUR", "", 1, 1, Type::integer, "time", "The hour.", unless_null<time_field<0>>},
    {"MINUTE", "", 1, 1, Type::integer, "time", "The minute.", unless_null<time_field<1>>},
    {"SECOND", "", 1, 1, Type::integer, "time", "The whole second.", unless_null<time_field<2>>},
    {"DATE_ADD", "", 3, 3, Type::text, "date, INTERVAL n unit",
     "The same as date + INTERVAL n unit. The units are MICROSECOND, SECOND, MINUTE, HOUR, DAY, WEEK, MONTH, "
     "QUARTER and YEAR.",
     unless_null<shifted<1>>},
    {"DATE_SUB", "", 3, 3, Type::text, "date, INTERVAL n unit", "The same as date - INTERVAL n unit.",
     unless_null<shifted<-1>>},
    {"DATEDIFF", "", 2, 2, Type::integer, "a, b", "The days from b to a, whatever their times.",
     unless_null<days_between>},
    {"TIMESTAMPDIFF", "", 3, 3, Type::integer, "unit, a, b", "The whole units from a to b.",
     unless_null<units_between>},

    {"UNIX_TIMESTAMP", "", 1, 1, Type::null, "[date]",
     "The seconds from the start of 1970 to the date, or to now.", of_datetime<unix_time>},
    {"FROM_UNIXTIME", "", 1, 1, Type::text, "seconds", "The time so long after the start of 1970.",
     unless_null<from_unix_time>},
};

}  // namespace

FunctionGroup date_functions() { return {"Dates and times", date_rows}; }

}  // namespace hectare::sql
