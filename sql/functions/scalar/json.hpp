// What the binder must know of the JSON functions. At run time a JSON value is only text, so the binder,
// which knows each expression's logical type, converts SQL values to JSON and back with the calls below.
#pragma once

#include <cstddef>

#include "sql/functions/function.hpp"

namespace hectare::sql {

/// Whether the function's result is a JSON document.
bool returns_json(const Function& function);
/// Whether an argument is a value to be put into a document. The function expects it as JSON text.
bool takes_json_value(const Function& function, std::size_t argument);

/// A SQL value as JSON text: a string is quoted, and a geometry becomes GeoJSON.
extern const Function sql_value_as_json;
/// A truth value as true or false.
extern const Function truth_as_json;
/// CAST(x AS JSON), in which a string is parsed.
extern const Function parsed_as_json;
/// What a document compares, sorts and adds as: its number, its string, 1 or 0 for a boolean, or else its
/// text.
extern const Function json_as_sql_value;

}  // namespace hectare::sql
