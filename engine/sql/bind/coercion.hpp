// Where MySQL goes by the types of operands, which here are known only for columns and constants.
#pragma once

#include <cstdint>
#include <optional>

#include "engine/sql/bind/expr.hpp"
#include "engine/sql/syntax/ast.hpp"

namespace hectare::sql {

/// Reads an operator's constant operands as the others call for: a hex literal as a number, and text that is
/// compared with a date or time column as that column spells it.
void coerce_literals(const ast::Expr& syntax, Expr& expr);

/// The decimal places of an expression that MySQL would work out exactly: one that adds, subtracts and
/// multiplies integers, DECIMAL columns and literals such as 0.1. None for any other.
std::optional<std::int64_t> decimal_places(const Expr& expr);

}  // namespace hectare::sql
