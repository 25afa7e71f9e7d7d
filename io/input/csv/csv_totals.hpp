// Recognises the row of totals with which a spreadsheet often ends.
//
// A label alone proves nothing, since a filling station may be called Total. So the numbers of a last row
// that has such a label are compared with the sums of their columns, which takes one more pass over only such
// files.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "geom/exact/wide_float.hpp"
#include "io/input/csv/csv_layout.hpp"

namespace hectare::io {

/// The offset of the last of some whole rows, if that row has a label such as "Total".
std::optional<std::size_t> find_labelled_last_row(std::string_view rows, char delimiter);

/// Checks a labelled row against the rows before it.
class TotalsCheck {
 public:
  TotalsCheck(const CsvLayout& layout, std::string_view last_row);

  /// Takes whole rows. In the end it must have been given all of them, the last one included.
  void add(std::string_view rows);
  /// Whether most of the row's numbers are sums or means, at least one is a sum, and it has no place of its
  /// own.
  [[nodiscard]] bool holds() const;

 private:
  struct Number {
    double value;
    double rounding;  ///< Half a unit of its last decimal; 0 for an integer.
  };
  struct Column {
    std::size_t index;
    Number total;
    geom::WideFloat sum{};
    double rounding = 0;
    std::uint64_t count = 0;
  };
  [[nodiscard]] std::optional<Number> parse(std::string_view field, bool coordinate) const;
  [[nodiscard]] bool is_coordinate(std::size_t index) const {
    return index == layout_.geometry || index == layout_.y;
  }

  const CsvLayout& layout_;
  bool has_shape_ = false;
  std::vector<Column> columns_;  ///< Those in which the last row has a number.
};

}  // namespace hectare::io
