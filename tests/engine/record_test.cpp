// The record format.
#include "engine/rows/record.hpp"

#include <limits>

#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

const TableSchema every_type = {
    "t",
    {{"i", Type::integer}, {"r", Type::real}, {"t", Type::text}, {"b", Type::blob}, {"g", Type::geometry}}};

std::string encode_record(const TableSchema& schema, RowId id, const ValueList& values) {
  std::string bytes;
  append_id(bytes, id);
  append_columns(bytes, schema, values);
  return bytes;
}

TEST(Records, HaveTheBytesThatTheFileFormatGives) {
  const TableSchema schema = {"t", {{"id", Type::integer}, {"n", Type::integer}, {"s", Type::text}}, 0};
  EXPECT_EQ(encode_record(schema, 300, {300, -1, "ab"}), std::string("\3\x58\2"
                                                                     "\0"
                                                                     "\2\1"
                                                                     "\3ab",
                                                                     9));
  EXPECT_EQ(encode_record(schema, 0, {nullptr, nullptr, ""}), std::string("\1\0\0\1", 4));
}

TEST(Records, GiveBackEachValueByEveryWayOfReading) {
  using Limits = std::numeric_limits<std::int64_t>;
  const Geometry point = Geometry::point(1, 2);
  for (const std::int64_t number :
       std::initializer_list<std::int64_t>{0, -1, 127, 128, Limits::min(), Limits::max()}) {
    // These lengths lie on both sides of those at which a field's header grows.
    for (const std::size_t length : {0, 126, 127, 16382, 16383}) {
      const std::string text(length, 'x');
      const ValueList values = {number, 0.25, text, Blob{text}, point};
      const std::string bytes = encode_record(every_type, number, values);
      const Record record(every_type, bytes);
      EXPECT_EQ(record.id(), number);
      for (std::size_t column = 0; column < values.size(); ++column)
        EXPECT_TRUE(record.value(column) == values[column]) << column;
      ValueList all(values.size());
      record.values(all);
      EXPECT_TRUE(all == values);
      ValueList some(values.size());
      EXPECT_EQ(record.decode(column_bit(1) | column_bit(4), some), number);
      EXPECT_TRUE(some == (ValueList{nullptr, 0.25, nullptr, nullptr, point}));
    }
  }
}

TEST(Records, LastBitOfAMaskStandsForAllLaterColumns) {
  TableSchema wide = {"wide", {}};
  ValueList values;
  for (int column = 0; column < 70; ++column) {
    wide.columns.push_back({std::to_string(column), Type::integer});
    values.emplace_back(column);
  }
  const std::string bytes = encode_record(wide, 1, values);
  ValueList decoded(values.size());
  Record(wide, bytes).decode(column_bit(69), decoded);
  EXPECT_TRUE(decoded[62].is_null());
  EXPECT_EQ(decoded[63].integer(), 63);
  EXPECT_EQ(decoded[69].integer(), 69);
}

TEST(Records, TakeAnIntegerAsARealAndTextAsABlob) {
  const std::string bytes = encode_record(every_type, 1, {nullptr, 3, nullptr, "text", nullptr});
  EXPECT_TRUE(Record(every_type, bytes).value(1) == ValueView(3.0));
  EXPECT_TRUE(Record(every_type, bytes).value(3) == ValueView(Blob{"text"}));
}

TEST(Records, RefusedRowNamesItsColumnAndAppendsNothing) {
  const TableSchema schema = {
      "t", {{"n", Type::integer, true}, {"g", Type::geometry, false, GeometryType::point, 4326}}};
  std::string out = "before";
  const auto refuses = [&](ErrorCode code, const ValueList& values, std::string_view words) {
    return throws(code, [&] { append_columns(out, schema, values); }, words);
  };
  EXPECT_TRUE(refuses(ErrorCode::wrong_value_count, {1}, "2 columns"));
  EXPECT_TRUE(refuses(ErrorCode::null_not_allowed, {nullptr, nullptr}, "'n'"));
  EXPECT_TRUE(refuses(ErrorCode::wrong_value, {1.5, nullptr}, "'n'"));
  EXPECT_TRUE(
      refuses(ErrorCode::wrong_geometry_type, {1, Geometry::from_wkt("LINESTRING(0 0,1 1)", 4326)}, "'g'"));
  EXPECT_TRUE(refuses(ErrorCode::wrong_srid_for_column, {1, Geometry::point(0, 0)}, "'g'"));
  EXPECT_EQ(out, "before");
}

TEST(Records, AreWellFormedOnlyWhenWhole) {
  const std::string bytes =
      encode_record(every_type, 7, {1, 2.0, "three", Blob{"four"}, Geometry::point(5, 6)});
  EXPECT_TRUE(is_well_formed(every_type, bytes));
  EXPECT_FALSE(is_well_formed(every_type, bytes + '\0'));
  for (std::size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(is_well_formed(every_type, bytes.substr(0, size))) << size;
}

}  // namespace
}  // namespace hectare::engine
