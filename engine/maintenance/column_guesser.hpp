// Guesses the columns of rows whose table's descriptor is lost. A record gives the size of each field, but
// not its type.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/schema/schema.hpp"

namespace hectare::engine {

/// A field's bytes, or none for NULL.
using RawField = std::optional<std::string_view>;

/// The fields after the row's id. Empty if the bytes are not a record.
std::vector<RawField> split_fields(std::string_view record);

class ColumnGuesser {
 public:
  /// Every row must have the same count of fields.
  void add(std::span<const RawField> fields);
  /// Columns named c1, c2 and so on, each of the most particular type that fits all its values. The first
  /// that is always NULL is taken for the id column, which is stored so.
  [[nodiscard]] TableSchema schema(std::string name) const;

 private:
  struct Possibilities {
    bool null = true, geometry = true, text = true, real = true, integer = true;
  };
  std::vector<Possibilities> columns_;
};

}  // namespace hectare::engine
