// IN, EXISTS and scalar subqueries.
//
// A subquery that is not correlated runs once, and an IN's rows then become a hash table. A correlated one is
// cached by the values of the outer columns that it reads, so it runs once for each distinct combination.
#pragma once

#include <span>

#include "sql/bind/expr.hpp"

namespace hectare::sql {

ValueView evaluate_in_list(Expr& expr);
ValueView evaluate_subquery(Expr& expr);
/// See Evaluator::members.
std::span<const ValueView> subquery_members(Expr& in_query);

}  // namespace hectare::sql
