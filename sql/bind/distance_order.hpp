// Where NULL sorts. As in MySQL it is less than every value, with one exception. A row without a geometry has
// a NULL distance to everything, and would be the nearest row to every place. So in a distance, and in any
// function that rises with one, NULL comes last unless NULLS FIRST is written.
//
// The binder marks such expressions from the leaves up, in Expr::is_distance. The mark passes through
// aliases, views, subqueries, aggregates and windows, so the order cannot depend on what the planner later
// merges.
#pragma once

#include "sql/bind/query.hpp"

namespace hectare::sql {

/// Whether an operator, a call or a scalar subquery, whose operands are already marked, gives a distance.
bool gives_distance(const Expr& expr);
/// Whether an aggregate or a window function gives a distance when its first argument is one.
bool passes_on_distance(const Function& function);
/// Whether a column of a derived table holds distances.
bool holds_distances(const Source& derived, std::size_t column);

/// The direction of a key of ORDER BY, whose bound value is `value`.
SortDirection direction_of(const ast::OrderKey& key, const Expr& value);

}  // namespace hectare::sql
