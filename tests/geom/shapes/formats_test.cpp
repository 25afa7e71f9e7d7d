#include "geom/formats/formats.hpp"

#include <bit>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "geom/values/bytes.hpp"
#include "geom/values/limits.hpp"
#include "tests/support/support.hpp"

namespace hectare {
namespace {

using test::throws;
using Rows = std::initializer_list<std::pair<const char*, const char*>>;

constexpr const char* every_type =
    "GEOMETRYCOLLECTION(POINT(1 -2.5),LINESTRING(0 0,1e-20 3),POLYGON((0 0,4 0,4 4,0 0),(2 1,3 1,3 2,2 1)),"
    "MULTIPOINT((1 2),(3 4)),MULTILINESTRING((0 0,1 1),(2 2,3 3)),MULTIPOLYGON(((0 0,1 0,1 1,0 0))),"
    "GEOMETRYCOLLECTION(GEOMETRYCOLLECTION EMPTY))";

std::string unhex(std::string_view hex) {
  std::string bytes;
  for (std::size_t i = 0; i < hex.size(); i += 2) {
    bytes += static_cast<char>(std::stoi(std::string(hex.substr(i, 2)), nullptr, 16));
  }
  return bytes;
}

std::string repeated(std::string_view text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST(Formats, EveryTypeSurvivesWktAndWkb) {
  const Geometry geometry = Geometry::from_wkt(every_type, 4326);
  EXPECT_EQ(geometry.wkt(), every_type);
  EXPECT_TRUE(Geometry::from_wkb(geometry.wkb(), 4326) == geometry);
}

/// Points whose x is any double, and whose y is a short decimal.
std::vector<Geometry> points_of_all_sizes() {
  auto random = test::seeded_random();
  std::vector<Geometry> points;
  for (int i = 0; i < 20000; ++i) {
    const auto any = std::bit_cast<double>(random());
    const double decimal = static_cast<double>(random() % 1000000000000) / std::pow(10, random() % 14);
    if (std::isfinite(any)) points.push_back(Geometry::point(any, -decimal));
  }
  return points;
}

TEST(Wkt, NumbersReadBackBitForBit) {
  for (const Geometry& point : points_of_all_sizes())
    ASSERT_TRUE(Geometry::from_wkt(point.wkt()) == point) << point.wkt();
}

TEST(Wkt, ReadsOtherSpellings) {
  for (const auto& [text, normal] : Rows{
           {"\xEF\xBB\xBF point\t( +1.\r\n.5E1 ) ", "POINT(1 5)"},
           {"POINT(1e-999 1e15)", "POINT(0 1e15)"},
           {"MULTIPOINT(1 2,3 4)", "MULTIPOINT((1 2),(3 4))"},
           {"MULTIPOINT(EMPTY,(3 4))", "MULTIPOINT((3 4))"},
           {"POLYGON((0 0,1 0,1 1))", "POLYGON((0 0,1 0,1 1,0 0))"},
           {"LINESTRING EMPTY", "GEOMETRYCOLLECTION EMPTY"},
           {"GEOMETRYCOLLECTION()", "GEOMETRYCOLLECTION EMPTY"},
       }) {
    EXPECT_EQ(Geometry::from_wkt(text).wkt(), normal);
  }
}

TEST(Wkt, NamesTheFaultAndItsPlace) {
  for (const auto& row : Rows{
           {"", "at the end: expected a geometry type"},
           {"POINT(1 x)", "character 9: expected a number"},
           {"POINT(1 2 3)", "character 11: a point has two coordinates"},
           {"POINT(1 1e999)", "too large"},
           {"POINT(1 2) POINT(3 4)", "character 12: expected the end"},
           {"LINESTRING(1 2)", "at least two points"},
           {"POLYGON((0 0,1 1,0 0))", "at least three corners"},
           {"SRID=4326;POINT(1 2)", "expected a geometry type"},
       }) {
    std::string out;
    geom::ReadNotes notes;
    EXPECT_TRUE(throws(
        ErrorCode::invalid_geometry, [&] { geom::read_wkt(row.first, {}, out, notes); }, row.second))
        << row.first;
  }
  EXPECT_TRUE(throws(ErrorCode::latitude_out_of_range, [] { Geometry::from_wkt("POINT(0 91)", 4326); }));
}

TEST(Wkt, LenientReadingNotesWhatItChanged) {
  std::string out;
  geom::ReadNotes notes;
  const GeometryView read =
      geom::read_wkt("SRID=4326;POLYGON Z((180.0000001 0 5,179 0 5,179 1 5))", {.lenient = true}, out, notes);
  EXPECT_TRUE(read == Geometry::from_wkt("POLYGON((180 0,179 0,179 1,180 0))", 4326));
  EXPECT_TRUE(notes.dropped_heights && notes.clamped && notes.closed_ring);
  EXPECT_EQ(notes.srid, 4326U);

  const std::string before = out;
  EXPECT_TRUE(throws(ErrorCode::longitude_out_of_range,
                     [&] { geom::read_wkt("POINT(181 0)", {.srid = 4326, .lenient = true}, out, notes); }));
  EXPECT_EQ(out, before);
}

TEST(Wkb, ReadsBothByteOrdersAndExtendedForms) {
  EXPECT_EQ(Geometry::from_wkb(unhex("00000000013FF00000000000004000000000000000")).wkt(), "POINT(1 2)");
  const std::string ewkb = unhex("01010000A0E6100000000000000000F03F00000000000000400000000000000840");
  const std::string iso = unhex("01E9030000000000000000F03F00000000000000400000000000000840");
  std::string out;
  geom::ReadNotes notes;
  EXPECT_TRUE(geom::read_wkb(ewkb, {.lenient = true}, out, notes) == Geometry::point(1, 2, 4326));
  EXPECT_TRUE(geom::read_wkb(iso, {.lenient = true}, out, notes) == Geometry::point(1, 2));
  EXPECT_TRUE(throws(ErrorCode::invalid_geometry, [&] { geom::read_wkb(ewkb, {}, out, notes); }, "EWKB"));
  EXPECT_TRUE(Geometry::from_wkb(ewkb) == Geometry::point(1, 2, 4326));
}

TEST(Formats, FactoriesPreferTheSystemThatTheInputNames) {
  const Geometry metres = Geometry::point(500, 600, 3857);
  EXPECT_TRUE(Geometry::from_wkt("SRID=3857;POINT Z(500 600 7)", 4326) == metres);
  EXPECT_TRUE(throws(ErrorCode::latitude_out_of_range, [] { Geometry::from_wkt("SRID=4326;POINT(0 91)"); }));
}

TEST(Wkb, AFalseCountAllocatesNothing) {
  for (const char* type : {"02", "03", "04", "07"}) {
    const std::string wkb = unhex(std::string("01") + type + "000000FFFFFF0F0000000000000000");
    std::string out;
    geom::ReadNotes notes;
    EXPECT_TRUE(throws(
        ErrorCode::invalid_geometry, [&] { geom::read_wkb(wkb, {}, out, notes); },
        "more than the bytes hold"));
    EXPECT_LT(out.capacity(), 1000U);
  }
}

/// Damages an input in 3,000 ways, and counts in `accepted` those that `read` takes.
template <class Read>
void expect_refused_or_normal(std::string_view whole, const Read& read, int& accepted) {
  auto random = test::seeded_random();
  for (int i = 0; i < 3000; ++i) {
    std::string input(whole);
    input[random() % input.size()] = input[random() % input.size()];
    if (i % 4 == 0) input.erase(random() % input.size(), random() % 20);
    std::string out;
    geom::ReadNotes notes;
    try {
      read(std::string_view(input), geom::ReadOptions{.srid = 0, .lenient = i % 2 == 0}, out, notes);
      ASSERT_TRUE(geom::is_normal(out)) << input;
      ++accepted;
    } catch (const Error& error) {
      ASSERT_EQ(error.code(), ErrorCode::invalid_geometry);
      ASSERT_EQ(out, "");
    }
  }
}

TEST(Formats, DamagedInputIsRefusedOrNormal) {
  const Geometry whole = Geometry::from_wkt(every_type);
  int accepted = 0;
  expect_refused_or_normal(whole.wkt(), geom::read_wkt, accepted);
  expect_refused_or_normal(whole.wkb(), geom::read_wkb, accepted);
  EXPECT_GT(accepted, 500);
}

std::string nested_collections(int depth) {
  return repeated("GEOMETRYCOLLECTION(", depth) + repeated(")", depth);
}

TEST(Formats, NestingIsLimited) {
  const Geometry deepest = Geometry::from_wkt(nested_collections(geom::max_nesting));

  const std::string wrapper = unhex("010700000001000000");
  EXPECT_TRUE(
      throws(ErrorCode::too_large, [&] { Geometry::from_wkt(nested_collections(geom::max_nesting + 1)); }));
  EXPECT_TRUE(
      throws(ErrorCode::too_large, [&] { Geometry::from_wkb(wrapper + std::string(deepest.wkb())); }));
  EXPECT_TRUE(
      throws(ErrorCode::too_large, [&] { Geometry::collection(GeometryType::collection, {deepest}); }));
}

// The store alone has no reader of GeoJSON.
#ifndef HECTARE_STORE_ONLY

TEST(GeoJson, ReadsBackEveryTypeAndNumber) {
  const Geometry geometry = Geometry::from_wkt(every_type, 4326);
  EXPECT_TRUE(Geometry::from_geojson(geometry.geojson()) == geometry);
  for (const Geometry& point : points_of_all_sizes())
    ASSERT_TRUE(Geometry::from_geojson(point.geojson(), 0) == point) << point.geojson();
}

TEST(GeoJson, PrefersTheSystemThatItNames) {
  const Geometry metres = Geometry::point(500, 600, 3857);
  for (const std::string name : {"EPSG:3857", "urn:ogc:def:crs:EPSG::3857", "urn:ogc:def:crs:EPSG:6.18:3857",
                                 "http://www.opengis.net/def/crs/EPSG/0/3857"}) {
    const std::string crs = R"("crs":{"type":"name","properties":{"name":")" + name + R"("}})";
    EXPECT_TRUE(Geometry::from_geojson(R"({"type":"Point","coordinates":[500,600,7],)" + crs + "}") == metres)
        << name;
  }
  EXPECT_EQ(Geometry::from_geojson("null").srid(), 4326U);
}

TEST(GeoJson, DamagedInputIsRefusedOrNormal) {
  int accepted = 0;
  const auto read = [](auto&&... arguments) { geom::read_geojson(arguments...); };
  expect_refused_or_normal(Geometry::from_wkt(every_type).geojson(), read, accepted);
  EXPECT_GT(accepted, 50);
}

TEST(GeoJson, NestingIsLimited) {
  const Geometry deepest = Geometry::from_wkt(nested_collections(geom::max_nesting));
  EXPECT_TRUE(Geometry::from_geojson(deepest.geojson(), 0) == deepest);
  EXPECT_TRUE(throws(ErrorCode::too_large,
                     [] { Geometry::from_geojson(repeated("[", 100000) + repeated("]", 100000)); }));
}

TEST(GeoJson, ReadsFeaturesWithMembersInAnyOrder) {
  for (
      const auto& [text, normal] : Rows{
          {"\xEF\xBB\xBF"
           R"({"coordinates":[1,2],"bbox":[1,2,1,2],"type":"Point"})",
           "POINT(1 2)"},
          {R"({"type":"Feature","properties":null,"geometry":null})", "GEOMETRYCOLLECTION EMPTY"},
          {R"({"features":[{"geometry":{"type":"Point","coordinates":[1,2]},"properties":{},"type":"Feature"}],
                "type":"FeatureCollection"})",
           "GEOMETRYCOLLECTION(POINT(1 2))"},
      }) {
    EXPECT_EQ(Geometry::from_geojson(text).wkt(), normal);
  }
  EXPECT_TRUE(throws(
      ErrorCode::invalid_geometry,
      [] { Geometry::from_geojson(R"({"type":"LineString","coordinates":[[0,0],[1,"2"]]})"); },
      "$.coordinates[1][1]: expected a number"));
}

#endif  // HECTARE_STORE_ONLY

}  // namespace
}  // namespace hectare
