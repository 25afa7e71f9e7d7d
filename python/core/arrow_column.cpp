#include "python/core/arrow_column.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <optional>

#include <hectare/database.hpp>

#include "base/bytes.hpp"
#include "base/text/text.hpp"

namespace hectare::python {
namespace {

using Kind = ArrowField::Kind;
__extension__ using Int128 = __int128;

constexpr std::int64_t microseconds_per_day = 86'400'000'000;
constexpr int max_decimal128_digits = 38;

/// A declared type such as "decimal(8,2) unsigned", in parts.
struct SqlType {
  explicit SqlType(const std::string& text)
      : name(text.substr(0, text.find_first_of("( "))), is_unsigned(text.ends_with(" unsigned")) {
    std::sscanf(text.c_str() + name.size(), "(%d,%d", &length, &scale);
  }
  std::string name;
  bool is_unsigned;
  int length = 0;
  int scale = 0;
};

void choose_integer_type(const SqlType& type, ArrowField& field) {
  if (type.name == "boolean" || (type.name == "tinyint" && type.length == 1)) {
    field.kind = Kind::boolean;
    field.format = "b";
    return;
  }
  field.kind = Kind::integer;
  field.is_unsigned = type.is_unsigned;
  if (type.name == "tinyint") {
    field.format = type.is_unsigned ? "C" : "c";
    field.width = sizeof(std::int8_t);
  } else if (type.name == "smallint") {
    field.format = type.is_unsigned ? "S" : "s";
    field.width = sizeof(std::int16_t);
  } else if (type.name == "int" || type.name == "mediumint") {
    field.format = type.is_unsigned ? "I" : "i";
    field.width = sizeof(std::int32_t);
  } else {
    field.format = type.is_unsigned ? "L" : "l";
    field.width = sizeof(std::int64_t);
  }
}

void choose_real_type(const SqlType& type, ArrowField& field) {
  if (type.name == "decimal" && type.length > 0 && type.length <= max_decimal128_digits) {
    field.kind = Kind::decimal;
    field.format = "d:" + std::to_string(type.length) + "," + std::to_string(type.scale);
    field.width = sizeof(Int128);
    field.scale = type.scale;
    return;
  }
  field.kind = Kind::real;
  field.format = type.name == "float" ? "f" : "g";
  field.width = type.name == "float" ? sizeof(float) : sizeof(double);
}

void choose_text_type(const SqlType& type, ArrowField& field) {
  if (type.name == "date") {
    field.kind = Kind::date;
    field.format = "tdD";
    field.width = sizeof(std::int32_t);
  } else if (type.name == "time") {
    field.kind = Kind::time;
    field.format = "ttu";
    field.width = sizeof(std::int64_t);
  } else if (type.name == "datetime" || type.name == "timestamp") {
    field.kind = Kind::timestamp;
    field.scale = type.length == 3 ? 3 : 6;
    field.format = std::string(field.scale == 3 ? "tsm:" : "tsu:") + (type.name == "timestamp" ? "UTC" : "");
    field.width = sizeof(std::int64_t);
  } else {
    field.kind = Kind::text;
    field.format = "u";
    if (type.name == "json")
      field.metadata = {{"ARROW:extension:name", "arrow.json"}, {"ARROW:extension:metadata", ""}};
  }
}

void choose_geometry_type(Srid srid, ArrowField& field) {
  field.kind = Kind::geometry;
  field.format = "z";
  field.srid = srid;
  const std::string crs = R"({"crs":"EPSG:)" + std::to_string(srid) + R"(","crs_type":"authority_code"})";
  field.metadata = {{"ARROW:extension:name", "geoarrow.wkb"},
                    {"ARROW:extension:metadata", srid_name(srid).empty() ? "{}" : crs}};
}

/// Takes a whole number, and the separator after it, from the front of the text.
std::optional<unsigned> take_number(std::string_view& text) {
  unsigned number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc()) return {};
  text = {end == text.end() ? end : end + 1, text.end()};
  return number;
}

/// Takes "YYYY-MM-DD" from the front of the text, as days since 1970.
std::optional<std::int64_t> take_date(std::string_view& text) {
  const auto year = take_number(text);
  const auto month = take_number(text);
  const auto day = take_number(text);
  if (!day) return {};
  const auto date =
      std::chrono::year(static_cast<int>(*year)) / std::chrono::month(*month) / std::chrono::day(*day);
  return date.ok() ? std::optional(std::chrono::sys_days(date).time_since_epoch().count()) : std::nullopt;
}

/// "hh:mm:ss.ffffff" as microseconds since midnight. Empty text is midnight.
std::optional<std::int64_t> time_of_day(std::string_view text) {
  if (text.empty()) return 0;
  std::int64_t time = 0;
  for (int part = 0; part < 3; ++part) {
    const auto number = take_number(text);
    if (!number) return {};
    time = time * 60 + *number;
  }
  for (std::size_t place = 0; place < 6; ++place)
    time = time * 10 + (place < text.size() ? text[place] - '0' : 0);
  return time < microseconds_per_day ? std::optional(time) : std::nullopt;
}

/// The number times ten to the `scale`, from its shortest decimal digits: multiplying would round.
Int128 scaled_decimal(double number, int scale) {
  char buffer[400];
  const std::string_view digits(
      buffer, std::to_chars(buffer, std::end(buffer), std::fabs(number), std::chars_format::fixed).ptr);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  Int128 scaled = 0;
  for (std::size_t at = 0; at <= point + static_cast<std::size_t>(scale); ++at) {
    if (at != point) scaled = scaled * 10 + (at < digits.size() ? digits[at] - '0' : 0);
  }
  return number < 0 ? -scaled : scaled;
}

std::string number_text(ValueView number) {
  if (number.type() == Type::integer) return std::to_string(number.integer());
  char buffer[32];
  return {buffer, std::to_chars(buffer, std::end(buffer), number.real()).ptr};
}

bool fits_integer_field(std::int64_t number, const ArrowField& field) {
  if (field.is_unsigned && number < 0) return false;
  if (field.width == sizeof number) return true;
  const std::int64_t limit = std::int64_t{1} << (field.width * 8 - (field.is_unsigned ? 0 : 1));
  return number >= -limit && number < limit;
}

/// The unit in which a field of dates, times or timestamps counts.
std::int64_t microseconds_per_tick(const ArrowField& field) {
  if (field.kind == Kind::date) return microseconds_per_day;
  return field.scale == 3 ? 1000 : 1;
}

void append_bit(std::string& bitmap, std::int64_t position, bool bit) {
  if (position % 8 == 0) bitmap.push_back(0);
  if (bit) bitmap.back() = static_cast<char>(bitmap.back() | 1 << (position % 8));
}

}  // namespace

ArrowField::ArrowField(const ColumnInfo& column) : name(column.name) {
  const SqlType type(column.declared_type);
  if (column.type == Type::integer) choose_integer_type(type, *this);
  if (column.type == Type::real) choose_real_type(type, *this);
  if (column.type == Type::text) choose_text_type(type, *this);
  if (column.type == Type::geometry) choose_geometry_type(column.srid.value_or(0), *this);
  if (column.type == Type::blob) {
    kind = Kind::blob;
    format = "z";
  }
}

void ArrowColumn::append(ValueView value) {
  const Kind kind = field_->kind;
  const Type type = value.type();
  const bool is_number = type == Type::integer || type == Type::real;
  if (type == Type::null) {
    append_null();
  } else if (type == Type::integer && (kind == Kind::integer || kind == Kind::boolean)) {
    append_integer(value.integer());
  } else if (is_number && kind == Kind::real) {
    if (field_->width == sizeof(float)) {
      base::append<float>(data, static_cast<float>(value.real()));
    } else {
      base::append<double>(data, value.real());
    }
  } else if (is_number && kind == Kind::decimal) {
    data += base::bytes_of(scaled_decimal(value.real(), field_->scale));
  } else if (type == Type::text && (kind == Kind::text || kind == Kind::blob)) {
    append_bytes(value.text());
  } else if (is_number && (kind == Kind::text || kind == Kind::blob)) {
    append_bytes(number_text(value));
  } else if (type == Type::text && (kind == Kind::date || kind == Kind::time || kind == Kind::timestamp)) {
    append_temporal(value.text());
  } else if (type == Type::blob && kind == Kind::blob) {
    append_bytes(value.blob());
  } else if (type == Type::geometry && kind == Kind::geometry) {
    append_geometry(value.geometry());
  } else {
    refuse("values of more than one type");
  }
  append_bit(validity, length++, type != Type::null);
}

void ArrowColumn::append_null() {
  ++null_count;
  // A null still takes a place in the data.
  if (field_->kind == Kind::boolean) {
    append_bit(data, length, /*bit=*/false);
  } else if (field_->has_offsets()) {
    append_bytes({});
  } else {
    data.append(field_->width, '\0');
  }
}

void ArrowColumn::append_bytes(std::string_view bytes) {
  data += bytes;
  offsets.push_back(static_cast<std::int32_t>(data.size()));
}

void ArrowColumn::append_integer(std::int64_t number) {
  if (field_->kind == Kind::boolean) {
    if (number != 0 && number != 1) refuse(std::to_string(number) + ", which is no boolean");
    append_bit(data, length, number != 0);
    return;
  }
  // Rows that were written without SQL have not been checked against their column's range.
  if (!fits_integer_field(number, *field_))
    refuse(std::to_string(number) + ", which is out of its type's range");
  data += base::bytes_of(number).substr(0, field_->width);  // The low bytes come first.
}

void ArrowColumn::append_temporal(std::string_view text) {
  std::string_view rest = text;
  const std::optional<std::int64_t> days = field_->kind == Kind::time ? 0 : take_date(rest);
  const std::optional<std::int64_t> time = time_of_day(rest);
  const std::int64_t unit = microseconds_per_tick(*field_);
  if (!days || !time || *time % unit != 0)
    refuse(base::in_quotes(text) + ", which Arrow's dates and times of day cannot");
  const std::int64_t ticks = (*days * microseconds_per_day + *time) / unit;
  data += base::bytes_of(ticks).substr(0, field_->width);
}

void ArrowColumn::append_geometry(GeometryView geometry) {
  if (geometry.srid() != field_->srid && !geometry.empty()) {
    throw Error(ErrorCode::different_srids,
                "The column " + base::in_quotes(field_->name) + " mixes SRID " +
                    std::to_string(field_->srid) + " with " + std::to_string(geometry.srid()) +
                    ", but an Arrow column has one reference system; use ST_Transform, or fetchall()");
  }
  append_bytes(geometry.wkb());
}

void ArrowColumn::refuse(const std::string& what) const {
  throw Error(ErrorCode::wrong_value, "The column " + base::in_quotes(field_->name) + " holds " + what +
                                          "; CAST it in the query, or use fetchall()");
}

}  // namespace hectare::python
