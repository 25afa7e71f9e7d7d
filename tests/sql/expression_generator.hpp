// Random expressions of every type, and random queries that put them in every clause, often several times
// over. A query names its values by number, so that it can be spelt with the expressions themselves, or with
// columns of a table or a view that hold their values.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "tests/sql/random_choices.hpp"

namespace hectare::test {

class ExpressionGenerator : private RandomChoices {
 public:
  /// How many values a query can name. Their types go round in the order of `Kind`.
  static constexpr int value_count = 16;

  explicit ExpressionGenerator(std::mt19937_64& random) : RandomChoices(random) {}

  /// Statements that make the table `base`, with ties, NULLs, and strings of several lengths.
  static std::vector<std::string> base_table(int rows);
  /// An expression that reads a row of `base`, for the value with this number. `@` stands for the table's
  /// alias and a dot. It raises no error.
  std::string expression(int value);
  /// A query in which `#` stands for the table, and `{t:3}` for value 3 in the row of alias `t`. It ends in
  /// an ORDER BY of all its outputs. With `joins`, its time may grow with the square of the table's size.
  std::string query(bool joins);

 private:
  /// The letters that stand for them in a pattern are "itrdpjbg".
  enum class Kind : std::uint8_t { integer, text, real, date, point, json, blob, geometry };

  std::string expression_of(Kind kind, int depth);
  /// Fills each hole of a query's pattern: `$a` and `$b` with the query's two values in the row of `t`, and
  /// `$A` with the first in the row of `u`.
  [[nodiscard]] std::string with_values(const std::string& pattern) const;
  std::string condition(bool joins);
  std::string aggregate();
  std::string window_call();
  /// Keys that name the outputs `c` and `d` by alias, by position, and by `first` and `second` spelt out.
  std::string order_by(const std::string& first, const std::string& second);

  int first_value_ = 0;
  int second_value_ = 0;
};

}  // namespace hectare::test
