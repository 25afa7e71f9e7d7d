#include "engine/schema/schema.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace hectare::engine {
namespace {

constexpr std::array column_types = {Type::integer, Type::real, Type::text, Type::blob, Type::geometry};

template <class Named>
std::optional<std::size_t> position_of(const std::vector<Named>& all, std::string_view wanted) {
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (base::equals_ignoring_case(all[at].name, wanted)) return at;
  }
  return std::nullopt;
}

void check_name(const std::string& name, const std::string& kind) {
  if (name.empty()) throw Error(ErrorCode::wrong_arguments, "A " + kind + " needs a name");
  if (name.size() > max_name_bytes) {
    throw Error(ErrorCode::too_large, "The " + kind + " name '" + name.substr(0, 40) +
                                          "...' is longer than " + std::to_string(max_name_bytes) + " bytes");
  }
}

template <class Named>
void check_names(const std::vector<Named>& all, const std::string& kind, ErrorCode duplicate) {
  std::set<std::string> seen;
  for (const Named& one : all) {
    check_name(one.name, kind);
    if (!seen.insert(base::lowercase(one.name)).second)
      throw Error(duplicate, "Duplicate " + kind + " name '" + one.name + "'");
  }
}

void check_index(const TableSchema& table, const IndexSchema& index) {
  const std::size_t most = index.kind == IndexKind::spatial ? 1 : max_index_parts;
  if (index.parts.empty() || index.parts.size() > most) {
    throw Error(ErrorCode::too_many_columns,
                "Index '" + index.name + "' must have " +
                    (most == 1 ? "one column" : "1 to " + std::to_string(most) + " columns"));
  }
  for (const IndexPart& part : index.parts) {
    if (part.column >= table.columns.size()) {
      throw Error(ErrorCode::unknown_key_column,
                  "Index '" + index.name + "' names a column that does not exist");
    }
    const ColumnSchema& column = table.columns[part.column];
    const std::string place = "column '" + column.name + "' of index '" + index.name + "'";
    if (index.kind != IndexKind::spatial) {
      if (column.type == Type::geometry && column.geometry_type != GeometryType::point &&
          part.prefix_bytes == 0) {
        throw Error(ErrorCode::prefix_required, "The geometry " + place + " needs a prefix length");
      }
    } else if (column.type != Type::geometry) {
      throw Error(ErrorCode::spatial_index_needs_geometry,
                  "A SPATIAL index takes a geometry, and " + place + " is none");
    }
  }
}

}  // namespace

std::string_view type_name(Type type) noexcept {
  constexpr std::array<std::string_view, 6> names = {"NULL", "integer", "real", "text", "blob", "geometry"};
  return names[static_cast<std::size_t>(type)];
}

base::Collation ColumnSchema::collation() const {
  return collation_name.empty() ? base::Collation()
                                : base::find_collation(collation_name).value_or(base::Collation());
}

std::optional<std::size_t> TableSchema::find_column(std::string_view wanted) const {
  return position_of(columns, wanted);
}

std::optional<std::size_t> TableSchema::find_index(std::string_view wanted) const {
  return position_of(indexes, wanted);
}

std::optional<std::size_t> TableSchema::spatial_index(std::optional<std::size_t> column) const {
  for (std::size_t at = 0; at < indexes.size(); ++at) {
    if (indexes[at].kind == IndexKind::spatial && (!column || indexes[at].parts[0].column == column))
      return at;
  }
  return std::nullopt;
}

void TableSchema::require_plain_rows() const {
  if (view) {
    throw Error(ErrorCode::wrong_kind_of_table,
                "'" + name + "' is a view, not a table; change the tables that it reads");
  }
  const auto is_generated = [](const ColumnSchema& column) { return !column.generated_as.empty(); };
  if (std::ranges::none_of(columns, is_generated) && std::ranges::none_of(checks, &CheckSchema::enforced))
    return;
  throw Error(ErrorCode::not_supported,
              "Table '" + name +
                  "' has a generated column or a CHECK, which only SQL applies; use INSERT or UPDATE, " +
                  "or load the rows into a new table and copy them with INSERT ... SELECT");
}

void TableSchema::validate() const {
  check_name(name, "table");
  if (columns.empty() || columns.size() > max_columns) {
    throw Error(ErrorCode::too_many_columns,
                "Table '" + name + "' must have 1 to " + std::to_string(max_columns) + " columns");
  }
  if (indexes.size() > max_indexes) {
    throw Error(ErrorCode::too_large,
                "Table '" + name + "' can have " + std::to_string(max_indexes) + " indexes at most");
  }
  check_names(columns, "column", ErrorCode::duplicate_column);
  check_names(indexes, "index", ErrorCode::duplicate_index);
  for (const ColumnSchema& column : columns) {
    if (std::ranges::find(column_types, column.type) == column_types.end()) {
      throw Error(ErrorCode::wrong_arguments, "Column '" + column.name + "' needs a type");
    }
    if (column.type != Type::geometry && (column.srid || column.geometry_type)) {
      throw Error(ErrorCode::wrong_arguments,
                  "Column '" + column.name + "' is no geometry, so it takes no SRID or geometry type");
    }
  }
  if (id_column && (*id_column >= columns.size() || columns[*id_column].type != Type::integer)) {
    throw Error(ErrorCode::wrong_auto_increment, "The id of table '" + name + "' must be an integer column");
  }
  for (const IndexSchema& index : indexes) check_index(*this, index);
}

}  // namespace hectare::engine
