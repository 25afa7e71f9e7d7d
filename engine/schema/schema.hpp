// The schema of a table: its columns and indexes. Names are compared without regard to ASCII case.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/value.hpp>

#include "base/text/ascii.hpp"
#include "base/text/collation.hpp"

namespace hectare::engine {

inline constexpr std::size_t max_columns = 4096;
inline constexpr std::size_t max_indexes = 64;
inline constexpr std::size_t max_index_parts = 16;
inline constexpr std::size_t max_name_bytes = 256;
inline constexpr std::size_t max_row_bytes = std::size_t{1} << 30;

struct ColumnSchema {
  std::string name;
  Type type = Type::text;
  bool not_null = false;
  /// The one type that a geometry column takes. A `collection` column takes the multi types too.
  std::optional<GeometryType> geometry_type = {};
  std::optional<Srid> srid = {};
  /// The engine stores the rest for SQL, and acts only on the collation.
  std::string declared_type = {};  ///< As DESCRIBE prints it, such as "varchar(20)"; may be empty.
  std::optional<Value> default_value = {};
  bool auto_increment = false;
  std::string collation_name = {};  ///< As declared for a text column; empty for the default.
  std::string generated_as = {};    ///< The SQL expression of a generated column; empty for any other.
  bool updates_to_now = false;      ///< ON UPDATE CURRENT_TIMESTAMP.

  [[nodiscard]] base::Collation collation() const;
};

enum class IndexKind : std::uint8_t { spatial, plain, unique };

struct IndexPart {
  std::size_t column = 0;
  std::uint32_t prefix_bytes = 0;  ///< 0 for the whole value. Geometries other than points need one.
  // The engine sets the rest, which say how text is encoded in keys, when it builds the index.
  base::Collation collation = {};  ///< That of the column.
  /// The index was built in format 1, whose keys fold only ASCII letters. It serves equality
  /// (ascii_keys.hpp), not order.
  bool ascii_key = false;
};

struct IndexSchema {
  std::string name;
  IndexKind kind = IndexKind::spatial;
  std::vector<IndexPart> parts;  ///< Exactly one, a geometry, for a spatial index.
};

/// A CHECK constraint, which the engine stores and SQL enforces.
struct CheckSchema {
  std::string name;
  std::string condition;  ///< A SQL expression.
  bool enforced = true;
};

/// A view is stored as a table that has this definition, and never any rows.
struct ViewSchema {
  std::string query;
  /// For each column, the name of the query's output. It keeps a `*` to the columns that it first stood for.
  std::vector<std::string> outputs;
};

struct TableSchema {
  std::string name;
  std::vector<ColumnSchema> columns;
  /// The integer column that is the row id. Any other primary key is a unique index named PRIMARY.
  std::optional<std::size_t> id_column = {};
  /// Rows are clustered by the first spatial index.
  std::vector<IndexSchema> indexes = {};
  std::vector<CheckSchema> checks = {};
  std::string collation_name = {};  ///< For text columns that are added without one of their own.
  std::optional<ViewSchema> view = {};

  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view wanted) const;
  [[nodiscard]] std::optional<std::size_t> find_index(std::string_view wanted) const;
  /// The first spatial index, on `column` if one is given.
  [[nodiscard]] std::optional<std::size_t> spatial_index(std::optional<std::size_t> column = {}) const;
  /// Throws Error if only SQL may write the table's rows, since it is a view or has rules in SQL.
  void require_plain_rows() const;
  /// Throws Error for a duplicate name, a broken limit or an index that its columns cannot have.
  void validate() const;
};

/// "NULL", "integer", "real", "text", "blob" or "geometry".
std::string_view type_name(Type type) noexcept;

}  // namespace hectare::engine
