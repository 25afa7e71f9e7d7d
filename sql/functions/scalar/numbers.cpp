// Functions on numbers.
#include <charconv>
#include <cmath>
#include <numbers>

#include "sql/functions/scalar/string_args.hpp"
#include "sql/values/arithmetic.hpp"

namespace hectare::sql {
namespace {

ValueView number_arg(const Call& call, std::size_t index) {
  if (call.args[index].type() == Type::geometry) refuse_arguments(call, "a geometry is not a number");
  return to_number(call.args[index]);
}

/// NULL outside the function's domain.
Value real_result(const Call& call, double result) {
  return std::isnan(result) ? Value() : Value(finite(result, call.name));
}

template <double (*Compute)(double)>
Value of_real(const Call& call) {
  return any_null(call) ? Value() : real_result(call, Compute(number_arg(call, 0).real()));
}

template <double (*Logarithm)(double)>
double of_positive(double x) {
  return x > 0 ? Logarithm(x) : NAN;
}

double to_degrees(double x) { return x * (180 / std::numbers::pi); }
double to_radians(double x) { return x * (std::numbers::pi / 180); }

template <double (*Round)(double)>
Value whole(const Call& call) {
  const ValueView number = number_arg(call, 0);
  if (number.type() == Type::integer) return number;
  const double rounded = Round(number.real());
  return fits_integer(rounded) ? Value(static_cast<std::int64_t>(rounded)) : Value(rounded);
}

template <bool Truncate>
Value round_to(const Call& call) {
  const ValueView number = number_arg(call, 0);
  const std::int64_t places = call.args.size() > 1 ? to_integer(call.args[1]) : 0;
  if (number.type() == Type::real) return finite(round_decimal(number.real(), places, Truncate), call.name);
  constexpr std::int64_t most_digits = 20;
  __int128 unit = 1;
  for (std::int64_t place = std::max(places, -most_digits); place < 0; ++place) unit *= 10;
  const __int128 half = Truncate ? 0 : number.integer() < 0 ? -unit / 2 : unit / 2;
  const __int128 rounded = (number.integer() + half) / unit * unit;
  const auto narrow = static_cast<std::int64_t>(rounded);
  return narrow == rounded ? Value(narrow) : Value(static_cast<double>(rounded));
}

Value absolute(const Call& call) {
  const ValueView number = number_arg(call, 0);
  return std::signbit(number.real()) ? calculate(Op::negate, number, number, call.name) : number;
}

Value sign(const Call& call) {
  const double number = number_arg(call, 0).real();
  return number > 0 ? 1 : number < 0 ? -1 : 0;
}

Value modulo(const Call& call) { return calculate(Op::modulo, call.args[0], call.args[1], call.name); }

Value power(const Call& call) {
  return finite(std::pow(number_arg(call, 0).real(), number_arg(call, 1).real()), call.name);
}

Value logarithm(const Call& call) {
  const double first = of_positive<std::log>(number_arg(call, 0).real());
  if (call.args.size() == 1) return real_result(call, first);
  return first == 0 ? Value() : real_result(call, of_positive<std::log>(number_arg(call, 1).real()) / first);
}

Value arc_tangent(const Call& call) {
  const double y = number_arg(call, 0).real();
  return call.args.size() == 1 ? std::atan(y) : std::atan2(y, number_arg(call, 1).real());
}

Value pi(const Call& /*call*/) { return std::numbers::pi; }

Value format(const Call& call) {
  const ValueView number = number_arg(call, 0);
  const auto places = static_cast<std::size_t>(std::clamp<std::int64_t>(to_integer(call.args[1]), 0, 30));
  char digits[400];
  char* end = number.type() == Type::integer
                  ? std::to_chars(digits, std::end(digits), number.integer()).ptr
                  : std::to_chars(digits, std::end(digits),
                                  round_decimal(number.real(), static_cast<std::int64_t>(places)),
                                  std::chars_format::fixed)
                        .ptr;
  std::string text(digits, end);
  const std::size_t point = std::min(text.find('.'), text.size());
  if (places != 0) {
    if (point == text.size()) text += '.';
    text.resize(point + 1 + places, '0');
  }
  for (std::size_t at = point; at > (text[0] == '-' ? 4 : 3);) text.insert(at -= 3, 1, ',');
  return text;
}

constexpr Function number_rows[] = {
    {"ABS", "", 1, 1, Type::null, "x", "The number without its sign.", unless_null<absolute>},
    {"SIGN", "", 1, 1, Type::integer, "x", "-1, 0 or 1.", unless_null<sign>},
    {"CEIL", "CEILING", 1, 1, Type::integer, "x", "The least whole number that is not below x.",
     unless_null<whole<std::ceil>>},
    {"FLOOR", "", 1, 1, Type::integer, "x", "The greatest whole number that is not above x.",
     unless_null<whole<std::floor>>},
    {"ROUND", "", 1, 2, Type::null, "x [, places]",
     "The number, as it prints, rounded to so many decimal places. Halves go away from zero.",
     unless_null<round_to<false>>},
    {"TRUNCATE", "", 2, 2, Type::null, "x, places", "The number cut off after so many decimal places.",
     unless_null<round_to<true>>},
    {"FORMAT", "", 2, 2, Type::text, "x, places", "The rounded number as text, such as 1,234.50.",
     unless_null<format>},
    {"MOD", "", 2, 2, Type::null, "a, b", "The remainder, with the sign of a; NULL if b is 0.", modulo},
    {"POW", "POWER", 2, 2, Type::real, "x, y", "x to the power y.", unless_null<power>},
    {"SQRT", "", 1, 1, Type::real, "x", "The square root; NULL if x is negative.", of_real<std::sqrt>},
    {"EXP", "", 1, 1, Type::real, "x", "e to the power x.", of_real<std::exp>},
    {"LOG", "LN", 1, 2, Type::real, "[base,] x",
     "The logarithm, natural unless a base is given; NULL unless x is positive.", unless_null<logarithm>},
    {"LOG2", "", 1, 1, Type::real, "x", "The logarithm to base 2.", of_real<of_positive<std::log2>>},
    {"LOG10", "", 1, 1, Type::real, "x", "The logarithm to base 10.", of_real<of_positive<std::log10>>},
    {"PI", "", 0, 0, Type::real, "", "The ratio of a circle's circumference to its diameter.", pi},
    {"SIN", "", 1, 1, Type::real, "radians", "The sine.", of_real<std::sin>},
    {"COS", "", 1, 1, Type::real, "radians", "The cosine.", of_real<std::cos>},
    {"TAN", "", 1, 1, Type::real, "radians", "The tangent.", of_real<std::tan>},
    {"ASIN", "", 1, 1, Type::real, "x", "The arc sine, in radians; NULL beyond -1 and 1.",
     of_real<std::asin>},
    {"ACOS", "", 1, 1, Type::real, "x", "The arc cosine, in radians; NULL beyond -1 and 1.",
     of_real<std::acos>},
    {"ATAN", "ATAN2", 1, 2, Type::real, "y [, x]",
     "The arc tangent of y, or the angle of the vector (x, y), in radians.", unless_null<arc_tangent>},
    {"DEGREES", "", 1, 1, Type::real, "radians", "The angle in degrees.", of_real<to_degrees>},
    {"RADIANS", "", 1, 1, Type::real, "degrees", "The angle in radians.", of_real<to_radians>},
    {"RAND", "", 0, 1, Type::real, "[seed]",
     "A random number from 0 up to 1. A constant seed gives a repeatable sequence.", nullptr},
};

}  // namespace

FunctionGroup number_functions() { return {"Numbers", number_rows}; }

}  // namespace hectare::sql
