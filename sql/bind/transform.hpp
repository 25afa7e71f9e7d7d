// Operators that stand between a derived table's queries and its rows.
//
// The binder expresses table functions, window functions and DISTINCT under a collation as a derived table
// with a Transform. The table's query computes the operator's inputs, so the planner treats it like any other
// and the operator deals only in column positions. A Transform is immutable, and threads share it.
#pragma once

#include <cstddef>
#include <optional>
#include <variant>
#include <vector>

#include "sql/bind/query.hpp"

namespace hectare::sql {

/// Calls a table function with each input row as its arguments.
struct TableFunctionCall {
  const Function* function = nullptr;
};

/// Computes the calls of one window. Its input is sorted by the partition columns and then the order columns.
/// Its rows are those of the input, with one more column for each call.
struct WindowPass {
  struct Bound {
    ast::FrameBound::Kind kind = ast::FrameBound::Kind::current_row;
    std::size_t rows = 0;    ///< The offset in a frame of ROWS.
    std::size_t column = 0;  ///< In a frame of RANGE, the input that holds the order key moved by the offset.
  };
  struct Call {
    const Function* function = nullptr;  ///< An aggregate or a window function.
    AggregateCall aggregate = {};
    std::vector<std::size_t> args = {};
    bool counts_rows = false;
    Bound start = {};
    Bound end = {};
    std::optional<std::size_t> range_key =
        {};  ///< The input with the order key as a number, if a bound needs it.
  };
  std::vector<std::size_t> partition;
  std::vector<std::size_t> order;
  bool descending = false;  ///< Whether the last order column is.
  std::vector<Call> calls;
};

/// DISTINCT, or UNION and the like if there are several parts, with text compared in given collations. Rows
/// keep the order of their first occurrences.
struct CollatedDistinct {
  std::vector<base::Collation> collations;  ///< One for each column.
};

struct Transform {
  struct Column {
    Type type = Type::null;
    LogicalType logical_type = {};
    std::optional<std::size_t> like_input = {};  ///< An input column that has the same type.
    bool is_distance = false;                    ///< As Expr::is_distance.
  };
  std::vector<Column> columns;
  std::variant<TableFunctionCall, WindowPass, CollatedDistinct> operation;
  double rows_per_input = 1;  ///< An estimate.
};

/// An expression that has the type of a derived table's column; null if only its Transform::Column tells.
inline const Expr* typical_value(const Source& derived, std::size_t column) {
  const std::optional<std::size_t> input =
      derived.transform ? derived.transform->columns[column].like_input : column;
  return input ? derived.parts[0].query->outputs[*input].get() : nullptr;
}

}  // namespace hectare::sql
