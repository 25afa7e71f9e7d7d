// The static types of a query's columns: what can be known of them before any row is read.
//
// Values are typed dynamically, so this is an inference over the bound expressions. It errs on the side of
// Type::null, "only the values can tell", wherever the branches of an expression or a UNION disagree.
#pragma once

#include <vector>

#include <hectare/rows.hpp>

namespace hectare::sql {

struct Query;

/// One for each output of a query that is bound but not yet planned. The names are left for the caller to
/// set.
std::vector<ColumnInfo> result_types(const Query& query);

}  // namespace hectare::sql
