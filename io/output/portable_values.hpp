// Stored values in the forms that other programs expect. With `--raw`, geometries are left as stored.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/rows.hpp>

namespace hectare::io {

/// What other formats should take a column's values for, where its declared type says more than how they are
/// stored.
enum class OutputType : std::uint8_t { plain, boolean, date, datetime, timestamp, json };

OutputType output_type_of(const ColumnInfo& column);
std::vector<OutputType> output_types_of(const std::vector<ColumnInfo>& columns);

struct IsoStyle {
  bool utc = false;           ///< It ends in Z.
  bool milliseconds = false;  ///< Its seconds have at least three decimals.
};

/// "2024-01-05 10:00:00" as "2024-01-05T10:00:00", in `buffer`. Any other text is returned as it is.
std::string_view iso_datetime(std::string_view stored, IsoStyle style, std::string& buffer);

/// The direction of rings. By the right-hand rule of RFC 7946, shells run counter-clockwise and holes
/// clockwise.
enum class Winding : std::uint8_t { as_stored, right_hand_rule };

/// Prepares geometries for a reader with a flat map, and counts what that changed.
class MapGeometries {
 public:
  explicit MapGeometries(Winding winding) : winding_(winding) {}

  /// The empty geometry, which stands for a missing one, becomes NULL, and a geographic one is cut at the
  /// antimeridian. Other values stay as they are. The result views `value` or `owner`.
  ValueView prepare(ValueView value, Geometry& owner);
  /// Adds a line to a summary for each kind of change that it has made.
  void describe(std::vector<std::string>& notes) const;

 private:
  Winding winding_;
  std::uint64_t missing_ = 0;
  std::uint64_t cut_ = 0;
  std::uint64_t reversed_ = 0;
};

}  // namespace hectare::io
