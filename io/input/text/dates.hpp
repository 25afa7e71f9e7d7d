// Dates and times in the forms that files have, such as these:
//
//   2021-03-14T09:30:00Z   14.03.2021   3/14/2021 9:30 AM   14 Mar 2021   09:30
//
// Whether 02/03/2021 is in February or March is a property of its column. So a value is parsed twice: first
// for the traits that schema inference gathers, and again, with the column's order, as it is stored.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <hectare/io.hpp>

#include "io/input/text/cell.hpp"

namespace hectare::io {

/// If a text cell holds a date or a time, gives it that kind and its traits.
void detect_date(Cell& cell);

struct IsoDate {
  std::string_view text;
  bool shifted = false;  ///< It had an offset from UTC, which was applied.
};

/// How much of a date and time a column keeps.
struct DatePrecision {
  bool with_time = false;  ///< Without it, a date loses its time. A time of day that has no date stays.
  int decimals = 0;        ///< Of the seconds.
};

/// The form in which a column stores the value, written into `buffer`. None if the text is no date in that
/// order, or if the order is needed and is not given.
std::optional<IsoDate> to_iso(std::string_view text, DateOrder order, DatePrecision precision,
                              std::string& buffer);

}  // namespace hectare::io
