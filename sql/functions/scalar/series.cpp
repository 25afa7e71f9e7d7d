// generate_series, as PostgreSQL has it.
#include <cmath>
#include <optional>

#include "sql/functions/groups.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/functions/table_function.hpp"
#include "sql/values/calendar.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

class IntegerSeries : public RowGenerator {
 public:
  IntegerSeries(std::int64_t first, std::int64_t last, std::int64_t step)
      : next_(first), last_(last), step_(step) {}

  bool next(std::span<Value> row) override {
    if (step_ > 0 ? next_ > last_ : next_ < last_) return false;
    row[0] = static_cast<std::int64_t>(next_);
    next_ += step_;
    return true;
  }

 private:
  __int128 next_;  ///< Wide enough to step past the last integer.
  std::int64_t last_;
  std::int64_t step_;
};

/// Each term is rounded to the decimals that the start and the step print with, so 0.1 * 3 is 0.3.
class RealSeries : public RowGenerator {
 public:
  RealSeries(double first, double last, double step) : first_(first), last_(last), step_(step) {
    constexpr std::int64_t beyond_any_double = 400;
    while (places_ < beyond_any_double &&
           (round_decimal(first, places_) != first || round_decimal(step, places_) != step)) {
      ++places_;
    }
  }

  bool next(std::span<Value> row) override {
    const double term = round_decimal(first_ + step_ * static_cast<double>(count_++), places_);
    row[0] = term;
    return step_ > 0 ? term <= last_ : term >= last_;
  }

 private:
  double first_;
  double last_;
  double step_;
  std::int64_t places_ = 0;
  std::int64_t count_ = 0;
};

/// Each term is counted from the start, so a series of months that starts on the 31st returns to the 31st.
class DateSeries : public RowGenerator {
 public:
  explicit DateSeries(const Call& call) : call_(call), step_(to_real(call.args[2])) {
    const std::optional<DateTime> first = parse_datetime(call.args[0]);
    const std::optional<DateTime> last = parse_datetime(call.args[1]);
    if (!first || !last) refuse_arguments(call, "with an INTERVAL as the step, it takes two dates");
    last_ = *last;
    if (term(1) == term(0)) refuse_arguments(call, "the step cannot be 0");
  }

  bool next(std::span<Value> row) override {
    row[0] = term(count_++);
    if (row[0].is_null()) return false;
    const auto at = parse_datetime(row[0])->at;
    return step_ > 0 ? at <= last_.at : at >= last_.at;
  }

 private:
  [[nodiscard]] Value term(std::int64_t index) const {
    const ValueView args[] = {call_.args[0], step_ * static_cast<double>(index), call_.args[3]};
    return add_.body({call_.name, args});
  }

  const Function& add_ = *find_function("DATE_ADD");
  const Call& call_;
  double step_;
  DateTime last_;
  std::int64_t count_ = 0;
};

ValueView bound_arg(const Call& call, std::size_t index) {
  const ValueView value = call.args[index];
  const std::optional<ValueView> number = value.type() == Type::text ? parse_number(value.text()) : value;
  if (!number || !is_number(*number) || !std::isfinite(number->real()))
    refuse_arguments(call, "it takes numbers, or two dates and a step such as INTERVAL 1 DAY");
  return *number;
}

std::unique_ptr<RowGenerator> open_series(const Call& call) {
  if (call.args.size() == 4) return std::make_unique<DateSeries>(call);
  const ValueView first = bound_arg(call, 0);
  const ValueView last = bound_arg(call, 1);
  const ValueView step = call.args.size() > 2 ? bound_arg(call, 2) : ValueView(1);
  if (step.real() == 0) refuse_arguments(call, "the step cannot be 0");
  if (first.type() == Type::integer && last.type() == Type::integer && step.type() == Type::integer)
    return std::make_unique<IntegerSeries>(first.integer(), last.integer(), step.integer());
  return std::make_unique<RealSeries>(first.real(), last.real(), step.real());
}

constexpr TableFunction::Column series_columns[] = {{"generate_series", Type::null}};
constexpr TableFunction series = {series_columns, open_series, 1000};

constexpr Function series_rows[] = {
    {"generate_series", "", 2, 4, Type::null, "first, last [, step]",
     "In FROM: a row for each number from first up to last. The step is 1 unless given, and may be negative. "
     "Dates take a step such as INTERVAL 1 DAY.",
     nullptr, nullptr, &series},
};

}  // namespace

FunctionGroup series_functions() { return {"Series", series_rows}; }

}  // namespace hectare::sql
