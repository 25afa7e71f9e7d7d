// The description of a SQL function. Functions are rows in constant tables (groups.hpp), and binding, `help`
// and docs/functions.md are all derived from those rows. To add a function, write its body and add its row.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include <hectare/options.hpp>
#include <hectare/value.hpp>

#include "base/text/collation.hpp"

namespace hectare::sql {

/// One call. The views live until the body returns.
struct Call {
  std::string_view name;  ///< The function's name, for messages.
  std::span<const ValueView> args;
  base::Collation collation = {};                  ///< For the few functions that compare their arguments.
  AxisOrder axis_order = AxisOrder::srid_defined;  ///< For WKT, WKB, ST_X and ST_Y.
};

inline constexpr std::size_t any_arity = 65535;

struct AggregateFunction;
struct TableFunction;
struct WindowFunction;

/// Several rows may share a name if they take different numbers of arguments.
struct Function {
  std::string_view name;     ///< Such as "ST_Length".
  std::string_view aliases;  ///< Separated by spaces, such as "GLength".
  std::size_t min_args;
  std::size_t max_args;
  Type result;                  ///< Type::null where it depends on the arguments.
  std::string_view parameters;  ///< Such as "g [, unit]".
  std::string_view summary;     ///< A sentence or two.
  /// A pure function of its arguments, NULLs included. Throws Error with MySQL's number. Null for
  /// the kinds below, and for the few that the binder expands itself, such as IF.
  Value (*body)(const Call&);
  const AggregateFunction* aggregate = nullptr;  ///< See aggregate.hpp.
  const TableFunction* table = nullptr;          ///< See table_function.hpp.
  const WindowFunction* window = nullptr;        ///< See window_function.hpp.
};

struct FunctionGroup {
  std::string_view title;
  std::span<const Function> functions;
};

}  // namespace hectare::sql
