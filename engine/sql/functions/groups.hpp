// The tables of SQL functions. A new table is declared here and listed in registry.cpp.
#pragma once

#include "engine/sql/function.hpp"

namespace hectare::sql {

// One line for each, such as: FunctionGroup relation_functions();

// Relations and distances.

// Shapes.
FunctionGroup format_functions();
FunctionGroup constructor_functions();
FunctionGroup accessor_functions();

// General.

}  // namespace hectare::sql
