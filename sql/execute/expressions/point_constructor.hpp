// Point(x, y) and ST_Point(x, y, srid) without an allocation for each row.
#pragma once

#include "sql/bind/expr.hpp"

namespace hectare::sql {

/// Takes a call whose `arg_values` are set. If they are plain numbers that need no check, it overwrites the
/// coordinates in a copy of an earlier result. Otherwise it calls the function.
ValueView construct_point(Expr& call);

}  // namespace hectare::sql
