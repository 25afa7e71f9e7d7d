// A stored column as users see it.
#pragma once

#include <string>

#include <hectare/rows.hpp>

#include "engine/schema/schema.hpp"

namespace hectare::engine {

/// The declared type, or one that describes a column that was made without SQL.
std::string column_type_text(const ColumnSchema& column);

ColumnInfo column_info(const ColumnSchema& column);

}  // namespace hectare::engine
