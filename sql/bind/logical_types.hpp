// Logical types. Dates, times, enums and JSON are stored and evaluated as text. The binder tracks which
// logical type each expression has, and inserts the conversions that make them compare, sort and add as they
// do in MySQL.
#pragma once

#include <span>
#include <string>

#include "engine/schema/schema.hpp"
#include "sql/bind/expr.hpp"

namespace hectare::sql {

/// The logical type of a declared type such as "datetime(3)", which must outlive the result.
LogicalType logical_type_of(std::string_view declared);
/// That of a stored column, with its collation.
LogicalType logical_type_of(const engine::ColumnSchema& column);
/// The inverse of `logical_type_of`; empty for plain text.
std::string declaration_of(const LogicalType& type);

/// Converts the operands of an operator or a call as their types call for, and works out its own type.
void apply_logical_types(Expr& expr);

/// The type of the value that an expression gives, for whatever passes that value on.
LogicalType value_type(const Expr& expr);

/// Converts the branches of a CASE, COALESCE or UNION to their common type, which is none if they disagree.
LogicalType unify(std::span<ExprPtr* const> choices);

/// A date or time as its digits, an enum as its position, and JSON as its scalar. Anything else is left
/// alone.
ExprPtr as_number(ExprPtr value);

/// Whether the expression's values sort as they are, so that `as_sort_key` would leave it alone.
bool sorts_plainly(const Expr& expr);
/// A value that sorts in the default way as this one should.
ExprPtr as_sort_key(ExprPtr value);

/// Converts the arguments that a JSON function puts into a document.
void convert_json_values(const Function& function, std::vector<ExprPtr>& args);

/// Undoes `as_number` for a time.
ExprPtr as_time(ExprPtr number, const LogicalType& type);

}  // namespace hectare::sql
