// One column of a result in Arrow's layout: the choice of its type, and the buffers of one batch.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <hectare/rows.hpp>

namespace hectare::python {

/// The Arrow type that stands for a column's SQL type. docs/python.md has the table.
struct ArrowField {
  enum class Kind : std::uint8_t {
    null,
    boolean,
    integer,
    real,
    decimal,
    date,
    time,
    timestamp,
    text,
    blob,
    geometry
  };

  explicit ArrowField(const ColumnInfo& column);

  /// Whether its values vary in length, so that an array of it has a buffer of offsets.
  [[nodiscard]] bool has_offsets() const {
    return kind == Kind::text || kind == Kind::blob || kind == Kind::geometry;
  }

  std::string name;
  Kind kind = Kind::null;
  std::string format = "n";  ///< As Arrow's C data interface writes a type.
  std::vector<std::pair<std::string, std::string>> metadata;
  std::size_t width = 0;  ///< The bytes of a value, if that is fixed.
  int scale = 0;          ///< The decimal places of a decimal, or of a timestamp's seconds.
  bool is_unsigned = false;
  Srid srid = 0;
};

/// Collects values as an array. Its three buffers are Arrow's, and `offsets` is used only if the width
/// varies.
class ArrowColumn {
 public:
  /// The field must outlive the calls of `append`.
  explicit ArrowColumn(const ArrowField& field) : field_(&field) {}

  /// Throws Error for a value that the field's type cannot hold.
  void append(ValueView value);

  std::int64_t length = 0;
  std::int64_t null_count = 0;
  std::string validity;
  std::vector<std::int32_t> offsets = {0};
  std::string data;

 private:
  void append_null();
  void append_bytes(std::string_view bytes);
  void append_integer(std::int64_t number);
  void append_temporal(std::string_view text);
  void append_geometry(GeometryView geometry);
  [[noreturn]] void refuse(const std::string& what) const;

  const ArrowField* field_;
};

}  // namespace hectare::python
