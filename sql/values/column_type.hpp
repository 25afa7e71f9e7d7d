// SQL's column types, and what a column of each accepts.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "engine/schema/schema.hpp"

namespace hectare::sql {

struct TypeName {
  std::string_view name;
  std::string_view declared;  ///< As DESCRIBE prints it.
  Type storage;
  std::optional<GeometryType> geometry = {};
};

/// Null if no type has this name, in any letter case.
const TypeName* find_type(std::string_view name);
/// A "did you mean" hint for a mistyped type name, or "".
std::string suggest_type(std::string_view name);

/// The parts of a declared type such as "decimal(8,2) unsigned".
struct DeclaredType {
  explicit DeclaredType(std::string_view text);
  std::string_view name;
  std::optional<std::int64_t> length;
  std::optional<std::int64_t> scale;
  bool is_unsigned = false;
};

/// The position, from 1, of a text among the members of a declared ENUM; or 0.
std::int64_t enum_position(std::string_view declared, std::string_view text);

/// `exact_decimal`, but throws `out_of_range_for_column`, naming `place`, rather than lose a digit.
double checked_decimal(ValueView number, std::int64_t places, std::string_view place);

/// The time now in UTC, as "YYYY-MM-DD hh:mm:ss".
std::string current_timestamp();
/// The default that stands for `current_timestamp` in a DATETIME or TIMESTAMP column.
inline constexpr std::string_view timestamp_default = "CURRENT_TIMESTAMP";
bool holds_timestamps(const engine::ColumnSchema& column);
bool defaults_to_now(const engine::ColumnSchema& column);

/// Throws `value_for_generated_column`.
[[noreturn]] void refuse_generated_value(const engine::TableSchema& table,
                                         const engine::ColumnSchema& column);

/// Converts values for one column, which must outlive it, as MySQL's strict mode does.
class ColumnConverter {
 public:
  explicit ColumnConverter(const engine::ColumnSchema& column);

  /// The value in the column's type, which views `value` or this rule until the next call. Throws Error if
  /// the column cannot hold it. NULL, and a geometry's type and SRID, are left for the engine to check.
  ValueView convert(ValueView value);
  /// The value for a row that omits this column. Throws `no_default`.
  ValueView default_value();

 private:
  ValueView as_integer(ValueView value) const;
  ValueView as_real(ValueView value) const;
  ValueView as_string(ValueView value);
  ValueView as_member(std::string_view text);
  ValueView as_geometry(ValueView value);
  ValueView number_in(ValueView value, const char* kind) const;
  [[noreturn]] void refuse(ErrorCode code, const std::string& problem) const;

  const engine::ColumnSchema* column_;
  DeclaredType type_;
  Value converted_;
};

}  // namespace hectare::sql
