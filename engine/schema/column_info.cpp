#include "engine/schema/column_info.hpp"

#include "base/text/ascii.hpp"
#include "geom/formats/formats.hpp"

namespace hectare::engine {

std::string column_type_text(const ColumnSchema& column) {
  if (!column.declared_type.empty()) return column.declared_type;
  if (column.geometry_type) return base::lowercase(geom::type_name(*column.geometry_type));
  if (column.type == Type::integer) return "bigint";
  return column.type == Type::real ? "double" : std::string(type_name(column.type));
}

ColumnInfo column_info(const ColumnSchema& column) {
  return {column.name, column.type, column_type_text(column), column.srid};
}

}  // namespace hectare::engine
