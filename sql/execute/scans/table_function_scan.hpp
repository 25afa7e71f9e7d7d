// Reads the rows of a table function, such as ST_Dump.
#pragma once

#include <memory>

#include "sql/bind/transform.hpp"
#include "sql/execute/scan.hpp"

namespace hectare::sql {

std::unique_ptr<Scan> table_function_scan(Source& source, const TableFunctionCall& call);

}  // namespace hectare::sql
