// The body of UUID(). It is not in the function's row, since every body there is a pure function, which the
// binder may evaluate once for many rows.
#pragma once

#include "sql/functions/function.hpp"

namespace hectare::sql {

extern const Function random_uuid;

}  // namespace hectare::sql
