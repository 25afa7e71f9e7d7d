// Evaluates bound expressions on the rows that stand in their sources' slots.
#pragma once

#include <exception>
#include <span>

#include "sql/plan/evaluator.hpp"

namespace hectare::sql {

ValueView compute(Expr& expr);

/// The value lives until the expression is evaluated again, or a row that it reads changes.
inline ValueView evaluate(Expr& expr) { return expr.slot != nullptr ? *expr.slot : compute(expr); }

/// Whether a condition is true, rather than false or NULL.
bool holds(Expr& condition);

/// False if any condition rejects the row. One that fails with an error does not reject it; the first such
/// error is put in `failure` instead. So the outcome is the same in any order, and if an index has made
/// some of the tests needless.
template <class Conditions>
bool passes(const Conditions& conditions, std::exception_ptr& failure) {
  for (const auto& condition : conditions) {
    try {
      if (!holds(*condition)) return false;
    } catch (const Error& error) {
      const std::exception_ptr caught = defer_error(error);
      if (!failure && !condition->pushed_down) failure = caught;
    }
  }
  return true;
}

/// `passes`, throwing the error of a row that nothing rejects.
template <class Conditions>
bool all_hold(const Conditions& conditions) {
  std::exception_ptr failure;
  if (!passes(conditions, failure)) return false;
  if (failure) std::rethrow_exception(failure);
  return true;
}

/// The node's state, which is made on first use.
template <class State, class... Args>
State& state_of(Expr& expr, Args&... args) {
  if (!expr.state) expr.state = std::make_unique<State>(args...);
  return static_cast<State&>(*expr.state);
}

}  // namespace hectare::sql
