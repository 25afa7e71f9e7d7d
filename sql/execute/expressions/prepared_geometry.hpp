// The predicate layer as SQL uses it. The fixed side of a relation or a distance is prepared once, and the
// same object then decides each row and gives the windows in which an index looks for candidates.
#pragma once

#include "sql/plan/evaluator.hpp"

namespace hectare::sql {

// Each takes a node of kind `prepared`.

/// What the wrapped expression gives, errors included.
ValueView evaluate_prepared(Expr& expr);
/// Whether that is true.
bool prepared_holds(Expr& expr);

/// The predicate that decides the test for rows in `srid`.
PreparedTest prepared_test(Expr& test, Srid srid);

/// What measures this distance, or null. It lives until the fixed side changes.
geom::DistanceFrom* prepared_distance(Expr& distance);

}  // namespace hectare::sql
