// What the planner needs from the executor above it: the values of constants and of sampled rows.
#pragma once

#include <exception>
#include <span>

#include "geom/search/predicate.hpp"
#include "sql/bind/expr.hpp"

namespace hectare::sql {

/// The fixed side of a spatial test. It lives until that side changes.
struct PreparedTest {
  geom::Predicate* predicate = nullptr;  ///< Null if only the SQL function can answer.
  bool rejects_all = false;              ///< As when the fixed side is NULL.
};

struct Evaluator {
  ValueView (*value)(Expr& expr);
  /// The distinct values, other than NULL, of an IN whose subquery is not correlated.
  std::span<const ValueView> (*members)(Expr& in_query);
  // These take a node of kind `prepared`. See execute/expressions/prepared_geometry.hpp.
  PreparedTest (*test)(Expr& test, Srid srid);
  geom::DistanceFrom* (*distance)(Expr& distance);
};

/// Call it while handling an Error. Returns the error if values caused it, so that it can wait until the
/// row is known to matter; throws it again if the statement cannot go on at all.
inline std::exception_ptr defer_error(const Error& error) {
  switch (error.code()) {
    case ErrorCode::interrupted:
    case ErrorCode::io:
    case ErrorCode::disk_full:
    case ErrorCode::corrupt:
    case ErrorCode::out_of_memory:
    case ErrorCode::misuse:
      throw;
    default:
      return std::current_exception();
  }
}

}  // namespace hectare::sql
