// The general aggregate functions.
#include <algorithm>
#include <cmath>
#include <string>
#include <unordered_set>
#include <vector>

#include "sql/functions/aggregate.hpp"
#include "sql/functions/groups.hpp"
#include "sql/values/arithmetic.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/exact_sum.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using Args = std::span<const ValueView>;

std::size_t owned_bytes(ValueView value) { return value.type() < Type::text ? 0 : bytes_of(value).size(); }

ValueView number_of(const AggregateCall& call, ValueView value) {
  return is_number(value) ? value : calculate(Op::add, value, 0, call.text);
}

struct CountState {
  void add(const AggregateCall& /*call*/, Args /*args*/) { ++count; }
  void merge(const AggregateCall& /*call*/, const CountState& other) { count += other.count; }
  [[nodiscard]] Value result(const AggregateCall& /*call*/) const { return count; }
  static std::size_t heap_bytes() { return 0; }

  std::int64_t count = 0;
};

template <bool Average>
struct SumState {
  void add(const AggregateCall& call, Args args) {
    const ValueView number = number_of(call, args[0]);
    ++count;
    if (number.type() == Type::integer) {
      integers += number.integer();
    } else {
      reals.add(number.real());
    }
  }

  void merge(const AggregateCall& /*call*/, const SumState& other) {
    count += other.count;
    integers += other.integers;
    reals.add(other.reals);
  }

  [[nodiscard]] Value result(const AggregateCall& call) const {
    if (count == 0) return {};
    const auto narrow = static_cast<std::int64_t>(integers);
    if (!Average && reals.empty() && narrow == integers) return narrow;
    ExactSum total = reals;
    total.add_integer(integers);
    return finite(total.rounded(), call.text) / (Average ? static_cast<double>(count) : 1.0);
  }

  [[nodiscard]] std::size_t heap_bytes() const { return reals.heap_bytes(); }

  __int128 integers = 0;
  ExactSum reals;
  std::int64_t count = 0;
};

enum class Spread : std::uint8_t { variance, deviation };
enum class Of : std::uint8_t { population, sample };

/// Uses n·Σx² − (Σx)². That formula is notorious for cancellation, but here it is evaluated exactly.
template <Spread Measure, Of Rows>
struct SpreadState {
  void add(const AggregateCall& call, Args args) {
    const double x = number_of(call, args[0]).real();
    ++count;
    sum.add(x);
    squares.add_product(x, x);
  }

  void merge(const AggregateCall& /*call*/, const SpreadState& other) {
    count += other.count;
    sum.add(other.sum);
    squares.add(other.squares);
  }

  [[nodiscard]] Value result(const AggregateCall& call) const {
    const auto n = static_cast<double>(count);
    const double degrees_of_freedom = Rows == Of::sample ? n - 1 : n;
    if (degrees_of_freedom <= 0) return {};
    ExactSum numerator;
    for (const double term : squares.terms()) numerator.add_product(term, n);
    const std::vector<double> sum_terms = sum.terms();
    for (const double a : sum_terms) {
      for (const double b : sum_terms) numerator.add_product(-a, b);
    }
    const double variance = std::max(0.0, finite(numerator.rounded(), call.text)) / (n * degrees_of_freedom);
    return Measure == Spread::variance ? variance : std::sqrt(variance);
  }

  [[nodiscard]] std::size_t heap_bytes() const { return sum.heap_bytes() + squares.heap_bytes(); }

  ExactSum sum;
  ExactSum squares;
  std::int64_t count = 0;
};

/// MIN if `Sign` is -1, and MAX if it is 1.
template <int Sign>
struct MinMaxState {
  void add(const AggregateCall& call, Args args) {
    if (best.is_null() || Sign * strict_order(args[0], best, call.collation) > 0) best = args[0];
  }
  void merge(const AggregateCall& call, const MinMaxState& other) {
    if (!other.best.is_null()) add(call, {static_cast<const ValueView*>(&other.best), 1});
  }
  [[nodiscard]] Value result(const AggregateCall& /*call*/) const { return best; }
  [[nodiscard]] std::size_t heap_bytes() const { return owned_bytes(best); }

  Value best;
};

struct ConcatState : ValueList {
  [[nodiscard]] Value result(const AggregateCall& call) const {
    if (width() == 0) return {};
    const std::vector<ValueView> all = values();
    std::unordered_set<std::string> seen;
    std::string text;
    bool binary = false;
    for (std::size_t at = 0; at < all.size(); at += width()) {
      const Args row = Args(all).subspan(at, width());
      if (call.collated_distinct && !seen.insert(collated_row_key(row, call.collation)).second) continue;
      if (at != 0) text += call.separator;
      for (const ValueView value : row) {
        append_text(text, value);
        binary = binary || value.type() > Type::text;
      }
      check_string_size(text.size(), call.name);
    }
    return with_bytes(binary ? Type::blob : Type::text, text);
  }
};

/// Interpolates between the two values round a fraction of the way through them. Without a second argument it
/// is the median.
struct PercentileState {
  void add(const AggregateCall& call, Args args) {
    take_fraction(call, args.size() > 1 ? number_of(call, args[1]).real() : 0.5);
    numbers.push_back(number_of(call, args[0]).real() + 0.0);  // Adding zero turns -0 into 0.
  }
  void merge(const AggregateCall& call, const PercentileState& other) {
    if (other.numbers.empty()) return;
    take_fraction(call, other.fraction);
    numbers.insert(numbers.end(), other.numbers.begin(), other.numbers.end());
  }
  void take_fraction(const AggregateCall& call, double given) {
    if (!(given >= 0 && given <= 1) || (!numbers.empty() && given != fraction))
      throw Error(ErrorCode::wrong_arguments, in_quotes(call.text) + " needs one fraction, from 0 to 1");
    fraction = given;
  }
  [[nodiscard]] Value result(const AggregateCall& call) const {
    if (numbers.empty()) return {};
    std::vector<double> sorted = numbers;
    const double position = fraction * static_cast<double>(sorted.size() - 1);
    const auto low = sorted.begin() + static_cast<std::ptrdiff_t>(position);
    const auto before = [](double a, double b) { return compare(a, b) < 0; };
    std::ranges::nth_element(sorted, low, before);
    const double high = low + 1 != sorted.end() ? *std::min_element(low + 1, sorted.end(), before) : *low;
    return finite(std::lerp(*low, high, position - std::floor(position)), call.text);
  }
  [[nodiscard]] std::size_t heap_bytes() const { return numbers.capacity() * sizeof(double); }

  std::vector<double> numbers;
  double fraction = 0;
};

Value collect(const Call& call) {
  std::vector<Geometry> parts;
  for (const ValueView value : call.args) {
    if (value.type() != Type::geometry)
      throw Error(ErrorCode::invalid_geometry, "Invalid GIS data provided to function st_collect");
    parts.emplace_back(value.geometry());
  }
  const GeometryType first = parts[0].type();
  const bool alike = first <= GeometryType::polygon &&
                     std::ranges::all_of(parts, [&](const Geometry& part) { return part.type() == first; });
  constexpr int to_multi = 3;
  return Geometry::collection(
      alike ? static_cast<GeometryType>(static_cast<int>(first) + to_multi) : GeometryType::collection,
      parts);
}

template <class State>
constexpr AggregateFunction commutative = {.make = make_accumulator<State>};
template <int Sign>
constexpr AggregateFunction min_max = {.make = make_accumulator<MinMaxState<Sign>>,
                                       .ignores_duplicates = true};
constexpr AggregateFunction concatenation = {.make = make_accumulator<ConcatState>, .ordered = true};

constexpr Function aggregate_rows[] = {
    {"COUNT", "", 1, any_arity, Type::integer, "* | [DISTINCT] value",
     "The number of rows, or of values that are not NULL.", nullptr, &commutative<CountState>},
    {"SUM", "", 1, 1, Type::null, "[DISTINCT] x",
     "The sum, rounded only once, so that the order of rows cannot change it.", nullptr,
     &commutative<SumState<false>>},
    {"AVG", "", 1, 1, Type::real, "[DISTINCT] x", "The mean.", nullptr, &commutative<SumState<true>>},
    {"MIN", "", 1, 1, Type::null, "value", "The least value.", nullptr, &min_max<-1>},
    {"MAX", "", 1, 1, Type::null, "value", "The greatest value.", nullptr, &min_max<1>},
    {"STDDEV_POP", "STDDEV STD", 1, 1, Type::real, "x", "The standard deviation of a whole population.",
     nullptr, &commutative<SpreadState<Spread::deviation, Of::population>>},
    {"STDDEV_SAMP", "", 1, 1, Type::real, "x", "The standard deviation of a sample; NULL for one row.",
     nullptr, &commutative<SpreadState<Spread::deviation, Of::sample>>},
    {"VAR_POP", "VARIANCE", 1, 1, Type::real, "x", "The variance of a whole population.", nullptr,
     &commutative<SpreadState<Spread::variance, Of::population>>},
    {"VAR_SAMP", "", 1, 1, Type::real, "x", "The variance of a sample; NULL for one row.", nullptr,
     &commutative<SpreadState<Spread::variance, Of::sample>>},
    {"MEDIAN", "", 1, 1, Type::real, "x", "The middle value, or the mean of the middle two.", nullptr,
     &commutative<PercentileState>},
    {"PERCENTILE_CONT", "QUANTILE_CONT", 2, 2, Type::real, "x, fraction",
     "The value at a fraction from 0 to 1 of the sorted values, interpolated. Also written "
     "PERCENTILE_CONT(fraction) WITHIN GROUP (ORDER BY x).",
     nullptr, &commutative<PercentileState>},
    {"GROUP_CONCAT", "", 1, any_arity, Type::text, "[DISTINCT] s, ... [ORDER BY ...] [SEPARATOR text]",
     "The strings joined, by default with commas and in the order of their rows' ids.", nullptr,
     &concatenation},
    {"ST_Collect", "", 1, 1, Type::geometry, "[DISTINCT] g [ORDER BY ...]",
     "The geometries as a multipoint, multilinestring or multipolygon, or else as a collection.", nullptr,
     &list_aggregate<collect>},
    {"GROUPING", "", 1, 32, Type::integer, "key, ...",
     "With WITH ROLLUP: 1 in a row that totals over the key, else 0. Several keys give one bit each.",
     nullptr},
    {"ANY_VALUE", "", 1, 1, Type::null, "value", "The value in the group's row with the lowest id.", nullptr},
};

}  // namespace

void ValueList::add(const AggregateCall& /*call*/, std::span<const ValueView> args) {
  width_ = args.size();
  for (const ValueView value : args) value_bytes_ += owned_bytes(values_.emplace_back(value));
}

void ValueList::merge(const AggregateCall& /*call*/, const ValueList& other) {
  width_ = std::max(width_, other.width_);
  values_.insert(values_.end(), other.values_.begin(), other.values_.end());
  value_bytes_ += other.value_bytes_;
}

FunctionGroup aggregate_functions() { return {"Aggregates", aggregate_rows}; }

}  // namespace hectare::sql
