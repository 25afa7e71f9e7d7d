#include "engine/rows/record.hpp"

#include <bit>

#include "base/bytes.hpp"
#include "geom/formats/formats.hpp"

namespace hectare::engine {
namespace {

void append_sized(std::string& out, std::string_view bytes) {
  std::size_t head = bytes.size() + 1;
  for (; head >= 0x80; head >>= 7) out += static_cast<char>(head | 0x80);
  out += static_cast<char>(head);
  out.append(bytes);
}

bool is_multi_type(GeometryType type) {
  return type == GeometryType::multi_point || type == GeometryType::multi_line_string ||
         type == GeometryType::multi_polygon;
}

void check_geometry(const ColumnSchema& column, GeometryView geometry) {
  const auto wanted = column.geometry_type;
  if (wanted && wanted != geometry.type() &&
      !(wanted == GeometryType::collection && is_multi_type(geometry.type()))) {
    throw Error(ErrorCode::wrong_geometry_type, "Column '" + column.name + "' takes a " +
                                                    std::string(geom::type_name(*wanted)) + ", not a " +
                                                    std::string(geom::type_name(geometry.type())));
  }
  if (column.srid && column.srid != geometry.srid()) throw wrong_srid(column, *column.srid, geometry.srid());
}

// The value as the column stores it. Throws if the column cannot take it.
ValueView checked(const ColumnSchema& column, ValueView value) {
  if (value.type() == column.type) {
    if (column.type == Type::geometry) check_geometry(column, value.geometry());
    return value;
  }
  if (value.is_null()) {
    if (column.not_null)
      throw Error(ErrorCode::null_not_allowed, "Column '" + column.name + "' cannot be null");
    return value;
  }
  if (column.type == Type::real && value.type() == Type::integer) return value.real();
  if (column.type == Type::blob && value.type() == Type::text) return Blob{value.text()};
  throw Error(column.type == Type::geometry ? ErrorCode::wrong_geometry_type : ErrorCode::wrong_value,
              "Column '" + column.name + "' takes " + std::string(type_name(column.type)) + ", not " +
                  std::string(type_name(value.type())));
}

enum class Nulls : std::uint8_t { allowed, refused };

// Removes one field from the front of `bytes`. Returns false if it is malformed.
bool take_field(std::string_view& bytes, Type type, Nulls nulls) {
  std::uint64_t head = 0;
  for (unsigned shift = 0;; shift += 7) {
    if (bytes.empty() || shift > 28) return false;
    const auto byte = static_cast<unsigned char>(bytes[0]);
    bytes.remove_prefix(1);
    head |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) break;
  }
  if (head == 0) return nulls == Nulls::allowed;
  if (head - 1 > bytes.size()) return false;
  const std::string_view field = bytes.substr(0, head - 1);
  bytes.remove_prefix(field.size());
  if (type == Type::integer) return field.size() <= sizeof(std::int64_t);
  if (type == Type::real) return field.size() == sizeof(double);
  return type != Type::geometry || geom::is_normal(field);
}

}  // namespace

Error wrong_srid(const ColumnSchema& column, Srid wanted, Srid given) {
  const std::string srid = std::to_string(wanted);
  const std::string cure = given == 0 || wanted == 0 ? "ST_SRID(g, " + srid + ") relabels it"
                                                     : "ST_Transform(g, " + srid + ") converts it";
  return {ErrorCode::wrong_srid_for_column, "The SRID of the geometry, " + std::to_string(given) +
                                                ", does not match the SRID of column '" + column.name +
                                                "', " + srid + "; " + cure};
}

std::string_view bytes_of(ValueView value) {
  if (value.type() == Type::geometry) return geom::bytes_of(value.geometry());
  return value.type() == Type::text ? value.text() : value.blob();
}

void append_id(std::string& out, RowId id) {
  const std::uint64_t zigzag = static_cast<std::uint64_t>(id) << 1 ^ static_cast<std::uint64_t>(id >> 63);
  append_sized(out, base::bytes_of(zigzag).substr(0, (std::bit_width(zigzag) + 7) / 8));
}

void append_field(std::string& out, ValueView value) {
  switch (value.type()) {
    case Type::null:
      out += '\0';
      return;
    case Type::integer:
      return append_id(out, value.integer());
    case Type::real:
      return append_sized(out, base::bytes_of(value.real()));
    default:
      return append_sized(out, bytes_of(value));
  }
}

void append_columns(std::string& out, const TableSchema& schema, std::span<const ValueView> values) {
  if (values.size() != schema.columns.size()) {
    throw Error(ErrorCode::wrong_value_count,
                "Table '" + schema.name + "' has " + std::to_string(schema.columns.size()) +
                    " columns, but the row has " + std::to_string(values.size()) + " values");
  }
  const std::size_t start = out.size();
  try {
    for (std::size_t column = 0; column < values.size(); ++column) {
      if (column == schema.id_column) {
        if (!values[column].is_null()) checked(schema.columns[column], values[column]);
        append_field(out, {});
        continue;
      }
      const ValueView value = checked(schema.columns[column], values[column]);
      if (is_byte_string(value.type()) && out.size() - start + bytes_of(value).size() > max_row_bytes) {
        throw Error(ErrorCode::too_large,
                    "Column '" + schema.columns[column].name + "' takes its row past 1 GiB");
      }
      append_field(out, value);
    }
  } catch (...) {
    out.resize(start);
    throw;
  }
}

bool is_well_formed(const TableSchema& schema, std::string_view bytes) {
  if (!take_field(bytes, Type::integer, Nulls::refused)) return false;
  for (std::size_t column = 0; column < schema.columns.size(); ++column) {
    const ColumnSchema& declared = schema.columns[column];
    const Nulls nulls = declared.not_null && column != schema.id_column ? Nulls::refused : Nulls::allowed;
    if (!take_field(bytes, declared.type, nulls)) return false;
  }
  return bytes.empty();
}

}  // namespace hectare::engine
