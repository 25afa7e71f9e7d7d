#include "sql/values/column_type.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

#include "base/text/utf8.hpp"
#include "geom/formats/formats.hpp"
#include "sql/values/calendar.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

constexpr TypeName types[] = {
    {"int", "int", Type::integer},
    {"integer", "int", Type::integer},
    {"tinyint", "tinyint", Type::integer},
    {"smallint", "smallint", Type::integer},
    {"mediumint", "mediumint", Type::integer},
    {"bigint", "bigint", Type::integer},
    {"bool", "tinyint(1)", Type::integer},
    {"boolean", "tinyint(1)", Type::integer},
    {"year", "year", Type::integer},
    {"double", "double", Type::real},
    {"real", "double", Type::real},
    {"float", "float", Type::real},
    {"decimal", "decimal", Type::real},
    {"dec", "decimal", Type::real},
    {"numeric", "decimal", Type::real},
    {"char", "char", Type::text},
    {"character", "char", Type::text},
    {"nchar", "char", Type::text},
    {"varchar", "varchar", Type::text},
    {"nvarchar", "varchar", Type::text},
    {"tinytext", "tinytext", Type::text},
    {"text", "text", Type::text},
    {"mediumtext", "mediumtext", Type::text},
    {"longtext", "longtext", Type::text},
    {"enum", "enum", Type::text},
    {"json", "json", Type::text},
    {"date", "date", Type::text},
    {"time", "time", Type::text},
    {"datetime", "datetime", Type::text},
    {"timestamp", "timestamp", Type::text},
    {"binary", "binary", Type::blob},
    {"varbinary", "varbinary", Type::blob},
    {"tinyblob", "tinyblob", Type::blob},
    {"blob", "blob", Type::blob},
    {"mediumblob", "mediumblob", Type::blob},
    {"longblob", "longblob", Type::blob},
    {"geometry", "geometry", Type::geometry},
    {"point", "point", Type::geometry, GeometryType::point},
    {"linestring", "linestring", Type::geometry, GeometryType::line_string},
    {"polygon", "polygon", Type::geometry, GeometryType::polygon},
    {"multipoint", "multipoint", Type::geometry, GeometryType::multi_point},
    {"multilinestring", "multilinestring", Type::geometry, GeometryType::multi_line_string},
    {"multipolygon", "multipolygon", Type::geometry, GeometryType::multi_polygon},
    {"geometrycollection", "geometrycollection", Type::geometry, GeometryType::collection},
    {"geomcollection", "geometrycollection", Type::geometry, GeometryType::collection},
};

unsigned integer_bits(std::string_view type) {
  if (type == "int") return 32;
  if (type == "tinyint") return 8;
  if (type == "smallint") return 16;
  return type == "mediumint" ? 24 : 64;
}

/// In characters for CHAR and VARCHAR, and else in bytes.
std::size_t longest_string(const DeclaredType& type) {
  constexpr std::size_t tiny = 255;
  if (type.name.starts_with("tiny")) return tiny;
  if (type.name == "char" || type.name == "binary" || (type.name.starts_with("var") && type.length))
    return static_cast<std::size_t>(type.length.value_or(1));
  return std::numeric_limits<std::size_t>::max();
}

struct EnumMember {
  std::int64_t position = 0;  ///< From 1.
  std::string name;
};

template <class Test>
std::optional<EnumMember> find_member(std::string_view declared, const Test& is_wanted) {
  EnumMember member;
  // The declaration is in the form that `quote_string` writes, in which a quote inside a member is doubled.
  for (std::size_t start = declared.find('\''); start != std::string_view::npos;) {
    std::size_t end = declared.find('\'', start + 1);
    while (end < declared.size() - 1 && declared[end + 1] == '\'') end = declared.find('\'', end + 2);
    if (end == std::string_view::npos) break;
    const std::string_view literal = declared.substr(start, end + 1 - start);
    start = declared.find('\'', end + 1);
    ++member.position;
    member.name.resize(literal.size());
    member.name.resize(unquote(literal, member.name.data()));
    if (is_wanted(member)) return member;
  }
  return std::nullopt;
}

/// Members may differ only in case, so one that is spelt exactly alike comes first.
std::optional<EnumMember> member_named(std::string_view declared, std::string_view name) {
  if (auto exact = find_member(declared, [&](const EnumMember& each) { return each.name == name; }))
    return exact;
  return find_member(
      declared, [&](const EnumMember& each) { return base::compare_ignoring_case(each.name, name) == 0; });
}

std::optional<EnumMember> member_at(std::string_view declared, std::int64_t position) {
  return find_member(declared, [&](const EnumMember& each) { return each.position == position; });
}

}  // namespace

std::int64_t enum_position(std::string_view declared, std::string_view text) {
  const std::optional<EnumMember> member = member_named(declared, text);
  return member ? member->position : 0;
}

const TypeName* find_type(std::string_view name) {
  for (const TypeName& type : types) {
    if (base::equals_ignoring_case(type.name, name)) return &type;
  }
  return nullptr;
}

std::string suggest_type(std::string_view name) {
  std::vector<std::string_view> names;
  for (const TypeName& type : types) names.push_back(type.name);
  return suggestion(name, names);
}

DeclaredType::DeclaredType(std::string_view text) : is_unsigned(text.ends_with(" unsigned")) {
  const char* end = text.data() + text.size();
  const char* at = text.data();
  while (at != end && *at != '(' && *at != ' ') ++at;
  name = {text.data(), at};
  if (at == end || *at != '(' || name == "enum") return;
  at = std::from_chars(at + 1, end, length.emplace()).ptr;
  if (at != end && *at == ',') std::from_chars(at + 1, end, scale.emplace());
}

double checked_decimal(ValueView number, std::int64_t places, std::string_view place) {
  if (const std::optional<double> exact = exact_decimal(number, places)) return *exact;
  std::string digits;
  throw Error(ErrorCode::out_of_range_for_column,
              "Out of range value for " + in_quotes(place) +
                  ": a DECIMAL keeps 15 to 17 digits, and would change " +
                  in_quotes(to_text(number, digits)) +
                  "; use BIGINT or VARCHAR to keep them all, or DOUBLE to round");
}

std::string current_timestamp() {
  return format_datetime({std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now())});
}

bool holds_timestamps(const engine::ColumnSchema& column) {
  return column.declared_type.starts_with("datetime") || column.declared_type.starts_with("timestamp");
}

bool defaults_to_now(const engine::ColumnSchema& column) {
  return column.default_value && holds_timestamps(column) &&
         *column.default_value == ValueView(timestamp_default);
}

void refuse_generated_value(const engine::TableSchema& table, const engine::ColumnSchema& column) {
  throw Error(ErrorCode::value_for_generated_column,
              "The value specified for generated column " + in_quotes(column.name) + " in table " +
                  in_quotes(table.name) + " is not allowed; leave the column out, or write DEFAULT");
}

ColumnConverter::ColumnConverter(const engine::ColumnSchema& column)
    : column_(&column), type_(column.declared_type) {}

ValueView ColumnConverter::convert(ValueView value) {
  if (value.is_null()) return value;
  switch (column_->type) {
    case Type::integer:
      return as_integer(value);
    case Type::real:
      return as_real(value);
    case Type::geometry:
      return as_geometry(value);
    default:
      return as_string(value);
  }
}

ValueView ColumnConverter::default_value() {
  if (defaults_to_now(*column_)) return as_string(current_timestamp());
  if (column_->default_value) return *column_->default_value;
  if (!column_->not_null) return {};
  throw Error(ErrorCode::no_default, "Field " + in_quotes(column_->name) + " doesn't have a default value");
}

ValueView ColumnConverter::number_in(ValueView value, const char* kind) const {
  if (is_number(value)) return value;
  if (const std::optional<ValueView> number = parse_number(trimmed(bytes_of(value)))) return *number;
  const std::string shown = value.type() == Type::text ? in_quotes(value.text())
                                                       : "a " + std::string(engine::type_name(value.type()));
  refuse(ErrorCode::wrong_value, "Incorrect " + std::string(kind) + " value: " + shown);
}

ValueView ColumnConverter::as_integer(ValueView value) const {
  const ValueView number = number_in(value, "integer");
  const std::int64_t whole = to_integer(number);
  const unsigned bits = integer_bits(type_.name);
  const std::int64_t most = std::numeric_limits<std::int64_t>::max() >> (64 - bits);
  const bool fits = type_.is_unsigned ? whole >= 0 && whole / 2 <= most : whole >= -most - 1 && whole <= most;
  const bool no_year = type_.name == "year" && whole != 0 && (whole < 1901 || whole > 2155);
  if (!fits || no_year || (number.type() == Type::real && !fits_integer(number.real()))) {
    refuse(ErrorCode::out_of_range_for_column, "Out of range value");
  }
  return whole;
}

ValueView ColumnConverter::as_real(ValueView value) const {
  double number = number_in(value, "double").real();
  double bound = HUGE_VAL;
  if (type_.scale || type_.name == "decimal") {
    constexpr std::int64_t default_digits = 10;
    const std::int64_t scale = type_.scale.value_or(0);
    bound = std::pow(10.0, static_cast<double>(type_.length.value_or(default_digits) - scale));
    const bool exact = type_.name == "decimal" && std::abs(number) <= bound;
    number = exact ? checked_decimal(value, scale, column_->name) : round_decimal(number, scale);
  }
  if (!(std::abs(number) < bound) || (type_.is_unsigned && number < 0)) {
    refuse(ErrorCode::out_of_range_for_column, "Out of range value");
  }
  return number;
}

ValueView ColumnConverter::as_string(ValueView value) {
  const ValueView given = value;
  if (type_.name == "enum" && is_number(value)) {
    if (const auto member = member_at(column_->declared_type, to_integer(value)))
      return converted_ = member->name;
    refuse(ErrorCode::not_in_enum, "The ENUM has no member number " + std::to_string(to_integer(value)));
  }
  if (is_number(value)) {
    std::string digits;
    value = converted_ = to_text(value, digits);
  }
  std::string_view bytes = bytes_of(value);
  const bool text = column_->type == Type::text;
  if (text && value.type() == Type::geometry) refuse(ErrorCode::wrong_value, "A geometry needs ST_AsText");
  if (text && !base::is_utf8(bytes)) refuse(ErrorCode::wrong_value, "Text that is not UTF-8 was given");
  if (type_.name == "enum") return as_member(bytes);
  if (is_temporal(type_.name)) {
    if (const auto canonical =
            as_temporal(type_.name, type_.length.value_or(0), is_number(given) ? given : value))
      return converted_ = *canonical;
    refuse(ErrorCode::wrong_date_for_column,
           "Incorrect " + std::string(type_.name) + " value: " + in_quotes(bytes));
  }
  if (type_.name == "char") bytes = bytes.substr(0, bytes.find_last_not_of(' ') + 1);
  const std::size_t most = longest_string(type_);
  if (bytes.size() > most && (!type_.name.ends_with("char") || character_count(bytes) > most))
    refuse(ErrorCode::too_long_for_column, "Data too long");
  if (type_.name == "binary" && bytes.size() < most)
    return converted_ = Blob{std::string(bytes).append(most - bytes.size(), '\0')};
  return text ? ValueView(bytes) : ValueView(Blob{bytes});
}

ValueView ColumnConverter::as_member(std::string_view text) {
  std::optional<EnumMember> member = member_named(column_->declared_type, text);
  if (!member && std::ranges::all_of(text, is_digit))
    member = member_at(column_->declared_type, to_integer(text));
  if (member) return converted_ = member->name;
  refuse(ErrorCode::not_in_enum, "The value " + in_quotes(text) + " is not in the ENUM");
}

ValueView ColumnConverter::as_geometry(ValueView value) {
  if (value.type() == Type::geometry) return value;
  try {
    if (!is_number(value)) return converted_ = geom::from_internal(bytes_of(value));
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid_geometry) throw;
  }
  refuse(ErrorCode::wrong_geometry_type,
         "Cannot get a geometry (ST_GeomFromText reads WKT, and ST_GeomFromWKB reads WKB) from the value");
}

void ColumnConverter::refuse(ErrorCode code, const std::string& problem) const {
  throw Error(code, problem + " for column " + in_quotes(column_->name));
}

}  // namespace hectare::sql
