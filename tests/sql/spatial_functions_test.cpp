// The SQL functions, for what they add to the C++ API: NULL, argument types, axis order and error numbers.
#include <string>
#include <vector>

#include "sql/functions/registry.hpp"
#include "sql/functions/spatial_args.hpp"
#include "tests/support/support.hpp"

namespace hectare::sql {
namespace {

template <class... Args>
Value call(std::string_view name, const Args&... args) {
  const Function* function = find_function(name);
  if (function == nullptr) throw Error(ErrorCode::unknown_function, std::string(name));
  const std::vector<ValueView> views{ValueView(args)...};
  return function->body({function->name, views});
}

/// The result as text, with a number rounded to six digits, or the number of the error.
template <class... Args>
std::string show(std::string_view name, const Args&... args) try {
  const Value value = call(name, args...);
  std::string text;
  if (value.type() == Type::geometry) append_as_text(value.geometry(), text);
  if (value.type() == Type::text) text = value.text();
  if (value.type() == Type::integer || value.type() == Type::real)
    text = (std::ostringstream() << value.real()).str();
  return value.is_null() ? "NULL" : text;
} catch (const Error& error) {
  return "ERROR " + std::to_string(error.number());
}

Geometry wkt(std::string_view text, Srid srid = 0) { return Geometry::from_wkt(text, srid); }

TEST(SpatialFunctions, AllAnswerNullToNull) {
  int tried = 0;
  for (const FunctionGroup& group : function_groups()) {
    if (!group.title.starts_with("Geometry ")) continue;
    for (const Function& function : group.functions) {
      if (function.body == nullptr) continue;
      std::vector<ValueView> args(std::min<std::size_t>(function.max_args, 5), ValueView("nonsense"));
      args.back() = nullptr;
      EXPECT_TRUE(function.body({function.name, args}).is_null()) << function.name;
      ++tried;
    }
  }
  EXPECT_GT(tried, 60);
}

TEST(SpatialFunctions, FollowTheAxisOrder) {
  const Geometry oslo = Geometry::point(10, 60, 4326);
  EXPECT_TRUE(call("ST_GeomFromText", "POINT(60 10)", 4326) == Value(oslo));
  EXPECT_TRUE(call("PointFromText", "POINT(10 60)", 4326, " Axis-Order = long-lat") == Value(oslo));
  EXPECT_TRUE(call("GeomFromWKB", call("AsBinary", oslo), 4326) == Value(oslo));
  EXPECT_TRUE(call("GeomFromWKB", call("Point", 10, 60), 4326) == Value(oslo));
  EXPECT_TRUE(call("ST_Point", 10, 60, 4326) == Value(oslo));
  EXPECT_EQ(show("X", oslo), "60");
  EXPECT_EQ(show("ST_Longitude", oslo), "10");
  EXPECT_EQ(show("ST_Y", oslo, 11), "POINT(60 11)");
  EXPECT_EQ(show("ST_Latitude", oslo, 91), "ERROR 3617");
  EXPECT_EQ(show("ST_Latitude", wkt("POINT(1 2)")), "ERROR 3726");
  EXPECT_EQ(show("AsText", oslo, "axis-order=up"), "ERROR 1210");
}

TEST(SpatialFunctions, ReadersCheckTypesAndSrids) {
  EXPECT_EQ(show("LineFromText", "POINT(1 2)"), "ERROR 3516");
  EXPECT_EQ(show("GeomCollFromText", "MULTIPOINT(1 2)"), "MULTIPOINT((1 2))");
  EXPECT_EQ(show("SRID", call("GeomFromText", "POINT(1 2)", (1LL << 32) + 101)), "101");
  EXPECT_EQ(show("GeomFromText", "POINT(1 2)", -1), "ERROR 1690");
  EXPECT_EQ(show("GeomFromText", "POINT(1 2)", 1e30), "ERROR 1690");
  EXPECT_EQ(show("Area", wkt("POINT(1 2)", 101)), "ERROR 3548");
  EXPECT_TRUE(
      test::throws(ErrorCode::invalid_geometry, [] { call("PolyFromText", "POLYGON("); }, "ST_PolyFromText"));
  const char* two = "MULTILINESTRING((0 0,1 0,1 1,0 0),(5 5,7 5,7 7,5 5))";
  EXPECT_EQ(show("Area", call("BdMPolyFromText", two)), "2.5");
  EXPECT_EQ(show("BdPolyFromText", two), "ERROR 3037");
  EXPECT_EQ(
      show("GeometryType", call("BdPolyFromWKB", Blob{wkt("MULTILINESTRING((0 0,1 0,1 1,0 0))").wkb()}, 101)),
      "POLYGON");
}

TEST(SpatialFunctions, GeoJsonOptions) {
  EXPECT_EQ(show("ST_AsGeoJSON", Geometry::point(1.26, 2, 4326), 1, 3),
            R"({"crs": {"type": "name", "properties": {"name": "EPSG:4326"}}, "bbox": [1.3, 2.0, 1.3, 2.0], )"
            R"("type": "Point", "coordinates": [1.3, 2.0]})");
  const char* high = R"({"type":"Point","coordinates":[1,2,3]})";
  EXPECT_EQ(show("ST_GeomFromGeoJSON", high), "ERROR 3037");
  EXPECT_EQ(show("ST_GeomFromGeoJSON", high, 2), "POINT(2 1)");
  EXPECT_EQ(show("ST_GeomFromGeoJSON", high, 5), "ERROR 1210");
  EXPECT_EQ(show("ST_GeomFromGeoJSON", R"({"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1]]]})"),
            "ERROR 3037");
}

TEST(SpatialFunctions, PartsThatAreNotThereAreNull) {
  const Geometry point = wkt("POINT(1 2)"), line = wkt("LINESTRING(0 0,3 4)");
  EXPECT_EQ(show("LineString", point), "NULL");
  EXPECT_EQ(show("Polygon", wkt("LINESTRING(0 0,1 0,1 1,0 1)")), "NULL");
  EXPECT_EQ(show("MultiPoint", point, line), "NULL");
  EXPECT_EQ(show("MultiPoint", point, wkt("POINT(1 2)", 4326)), "ERROR 3033");
  EXPECT_EQ(show("GeometryN", call("GeometryCollection", point, line), 2), "LINESTRING(0 0,3 4)");
  EXPECT_EQ(show("PointN", line, 2), "POINT(3 4)");
  EXPECT_EQ(show("PointN", line, 3), "NULL");
  EXPECT_EQ(show("InteriorRingN", wkt("POLYGON((0 0,1 0,1 1))"), 1), "NULL");
  EXPECT_EQ(show("GLength", point), "NULL");
  EXPECT_EQ(show("Centroid", Geometry()), "NULL");
  EXPECT_EQ(show("Area", line), "0");
  EXPECT_EQ(show("ST_Length", wkt("LINESTRING(0 0,3000 4000)", 3857), "kilometre"), "5");
}

TEST(SpatialFunctions, BufferStrategies) {
  const Geometry line = wkt("LINESTRING(0 0,3 4)");
  const Value flat = call("ST_Buffer_Strategy", "end_flat");
  EXPECT_EQ(show("Area", call("Buffer", line, 1, flat)), "10");
  EXPECT_EQ(show("Area", call("Buffer", wkt("POINT(0 0)"), 1, call("ST_Buffer_Strategy", "point_circle", 4))),
            "2");
  EXPECT_EQ(show("Buffer", line, 1, flat, flat), "ERROR 1210");
  EXPECT_EQ(show("ST_Buffer_Strategy", "join_round"), "ERROR 1210");
}

}  // namespace
}  // namespace hectare::sql
