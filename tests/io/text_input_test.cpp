// CSV and GeoJSON, as people save them.
#include "io/input/csv/csv_syntax.hpp"
#include "tests/io/fixture.hpp"

namespace hectare::test {
namespace {

using namespace std::string_literals;
using Csv = ToolTest;
using GeoJson = ToolTest;

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

TEST_F(Csv, UntidyFormsGiveTheCleanResult) {
  std::string wide = "\xFE\xFF";
  for (const char c : "name\tzip\tlon\tlat\nTroms\xF8\t09008\t18.5\t-69.25\n"s) (wide += '\0') += c;
  const std::string forms[] = {
      "name,zip,lon,lat\nTromsø,09008,18.5,-69.25\n",
      "\xEF\xBB\xBFname,zip,lon,lat\r\nTromsø,09008,18.5,-69.25",
      "name,zip,lon,lat\rTromsø,09008,18.5,-69.25\r",
      "name;zip;lon;lat\nTroms\xF8;09008;18,5;-69,25\n",
      "sep=|\nname|zip|lon|lat\nTromsø|09008|18.5|\u221269.25\n",
      "Offices by longitude, latitude\n\n,,,\nname,zip,lon,lat\n  \nTromsø,09008,18.5,-69.25\n,,,\n",
      " Latitude (deg) , name, zip, decimalLongitude,\n -69.25 , Tromsø , 09008, +1.85e1,\n",
      R"("name","zip","lon","lat"
"Tromsø", "09008" ,"18,5","-69,25")",
      "name,zip,outline\nTromsø,09008,SRID=4326;point zm (18.5 -69.25 1 2)\n",
      "name,zip,geom\nTromsø,09008,\\x0101000020E6100000000000000080324000000000005051c0\n",
      R"(name,zip,.geo
Tromsø,09008,"{""type"":""Point"",""coordinates"":[18.5,-69.25]}")",
      wide,
  };
  for (const std::string& form : forms) {
    EXPECT_TRUE(mentions(load(form), "SRID 4326")) << form;
    EXPECT_EQ(table(), "1|POINT(18.5 -69.25)|'Tromsø'|'09008'\n") << form;
    EXPECT_EQ(columns(), "fid|g|name|zip") << form;
  }
}

TEST_F(Csv, TypesLoseNothing) {
  const std::string cases[][3] = {
      {"1", "-2", "1\n-2\n"},
      {"1", "2.50", "1.0\n2.5\n"},
      {"1e3", ".5", "1000.0\n0.5\n"},
      {"1.50", "NA", "'1.50'\n'NA'\n"},
      {"7", "007", "'7'\n'007'\n"},
      {"7", "+41", "'7'\n'+41'\n"},
      {"7", "\"1,234\"", "'7'\n'1,234'\n"},
      {"7", "1e999", "'7'\n'1e999'\n"},
      {"7", "\"\"", "7\nNULL\n"},
      {"", "\"\"", "NULL\n''\n"},
      {"a", "\" b \"", "'a'\n' b '\n"},
      {"9223372036854775807", "0", "9223372036854775807\n0\n"},
      {"9223372036854775808", "0", "'9223372036854775808'\n'0'\n"},
      {"9007199254740993", "0.5", "'9007199254740993'\n'0.5'\n"},
      {"0.12345678901234567891", "1", "'0.12345678901234567891'\n'1'\n"},
      {"12345678901234567.0", "1", "'12345678901234567.0'\n'1'\n"},
      {"9.007199254740993e15", "1", "'9.007199254740993e15'\n'1'\n"},
      {"-0.30000000000000001", "1", "'-0.30000000000000001'\n'1'\n"},
      {"1.2345e-323", "1", "'1.2345e-323'\n'1'\n"},
      {"0.10000000000000001", "-0.30000000000000004", "0.1\n-0.30000000000000004\n"},
      {"12345678901234568.0", "5e-324", "1.2345678901234568e+16\n5e-324\n"},
      {"0.0", "1.50000000000000000000", "0.0\n1.5\n"},
      {"5\" pipe", "\"Big\" Apple", "'5\" pipe'\n'\"Big\" Apple'\n"},
      {"\"a,\"\"b\"\"\nc\"", "d", "'a,\"b\"\nc'\n'd'\n"},
  };
  for (const auto& [first, second, expected] : cases) {
    load("x,y,v\n0,0," + first + "\n0,0," + second + "\n");
    EXPECT_EQ(query("SELECT v FROM t ORDER BY fid"), expected);
  }
}

TEST_F(Csv, ThousandsSeparatorsNeedTheDecimalMark) {
  const std::string text =
      "x;y;a;b;c;d\n2.683.000,5;1;1.234;-1\u00A0234,5;1.234;1.23.456\n1;1;12.345.678;7;no;1.2345\n";
  EXPECT_TRUE(refuses(text, "'2.683.000,5'"));
  load(text, {.decimal_mark = ','});
  EXPECT_EQ(
      table(),
      "1|POINT(2683000.5 1)|1234|-1234.5|'1.234'|'1.23.456'\n2|POINT(1 1)|12345678|7.0|'no'|'1.2345'\n");
  EXPECT_TRUE(mentions(load("x,y,a\n0,0,\"1,234\"\n"), "--decimal"));
}

TEST_F(Csv, ALateRowChangesTheTypeOfAllBeforeIt) {
  const std::string summary =
      load("x,y,a,b\nbad,0,1,1\n" + repeated("1,2,3.10,4\n", 100000) + "1,2,n/a,4.5\n", {.skip_bad = true});
  EXPECT_EQ(query("SELECT a, b, COUNT(*) FROM t GROUP BY a, b ORDER BY b"),
            "'3.10'|4.0|100000\n'n/a'|4.5|1\n");
  EXPECT_TRUE(mentions(summary, "'n/a' at line 100003"));
  EXPECT_EQ(summary.find("line 2:"), summary.rfind("line 2:"));
  EXPECT_TRUE(mentions(summary, "1 bad row skipped"));
}

TEST_F(Csv, BadRowsAreNamedAndMayBeSkipped) {
  const std::pair<std::string, std::string> cases[] = {
      {"\"POLYGON((0 0,1\",b", "Invalid WKT"},
      {"\"LINESTRING(0 0,1 1),b", "the quote that opens field 1 is not closed"},
      {"POINT(1 2),b,c", "the row has 3 fields where the header has 2"},
      {"POINT(10 100),b", "Latitude 100 is out of range"},
      {"SRID=3857;POINT(1 2),b", "the geometry is in SRID 3857"},
      {"0101zz,b", "'0101zz' is neither WKT nor hexadecimal WKB"},
  };
  for (const auto& [row, cause] : cases) {
    const std::string text = "wkt,n\nSRID=4326;POINT(1 1),\"two\nlines\"\n" + row + "\n\"POINT(2 2)\",c\n";
    EXPECT_TRUE(refuses(text, "input: line 4: " + cause));
    EXPECT_TRUE(mentions(load(text, {.skip_bad = true}), "line 4: " + cause));
    EXPECT_EQ(table(), "1|POINT(1 1)|'two\nlines'\n2|POINT(2 2)|'c'\n");
  }
  EXPECT_TRUE(refuses("lon,lat\n1,\n", "line 2: the column 'lat' holds ''"));
  EXPECT_TRUE(refuses("lon,lat\n1,100\n", "every row is bad", {.skip_bad = true}));
  EXPECT_TRUE(refuses("x,y\r\n" + repeated("1,2\r\n", 200000) + "1,z\r\n", "line 200002:"));
}

TEST_F(Csv, DoubtsNameTheOptionThatSettlesThem) {
  const std::string trips = "from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n";
  EXPECT_TRUE(refuses(trips, "--x and --y"));
  EXPECT_TRUE(mentions(load(trips, {.x_column = "TO_LON", .y_column = "to_lat"}), "4326"));
  EXPECT_EQ(table(), "1|POINT(3 4)|1|2\n");
  const std::string shapes = "a,b\nPOINT(1 2),POINT(3 4)\n";
  EXPECT_TRUE(mentions(load(shapes), "--geometry"));
  load(shapes, {.geometry_column = "b"});
  EXPECT_EQ(table(), "1|POINT(3 4)|POINT(1 2)\n");
  const std::string russian = "x,y,n\n1,2,\xCC\xEE\xF1\xEA\xE2\xE0\n";
  EXPECT_TRUE(refuses(russian, "--encoding"));
  load(russian, {.encoding = "CP1251"});
  EXPECT_EQ(table(), "1|POINT(1 2)|'Москва'\n");
  EXPECT_TRUE(refuses("x;y\n1,234;5\n", "--decimal"));
  load("x;y\n1,234;5\n", {.decimal_mark = ','});
  EXPECT_EQ(table(), "1|POINT(1.234 5)\n");
  EXPECT_TRUE(mentions(load("x:y\n1:2\n"), "--delimiter"));
  load("x:y\n1:2\n", {.swap_axes = true, .delimiter = ':'});
  EXPECT_EQ(table(), "1|POINT(2 1)\n");
  EXPECT_TRUE(refuses("", "the file is empty"));
  EXPECT_TRUE(refuses("fgb\3fgb", "GDAL"));
}

TEST_F(Csv, TheSummaryCountsEveryChange) {
  const std::string summary = load(
      "wkt,n\nPOINT Z(1 2 3),a\n,b\nPOINT(180.000000001 0),c\n\"POLYGON((0 0,1 0,1 1))\",d\nPOINT(0 0)\n",
      {.srid = 4326});
  for (const char* words :
       {"1 row had heights", "1 row had a null", "clamped", "unclosed", "too few fields"}) {
    EXPECT_TRUE(mentions(summary, words));
  }
  EXPECT_EQ(table(),
            "1|POINT(1 2)|'a'\n2|GEOMETRYCOLLECTION EMPTY|'b'\n3|POINT(180 0)|'c'\n"
            "4|POLYGON((0 0,1 0,1 1,0 0))|'d'\n5|POINT(0 0)|NULL\n");
}

TEST_F(Csv, NamesAndIds) {
  load("fid,G,g_2,a,A,,x,y\n7,1,2,3,4,5,0,0\n7,1,2,3,4,5,0,0\n");
  EXPECT_EQ(columns(), "fid|g|fid_2|G_3|g_2|a|A_2|column_6");
  load("fid,x,y\n7,0,0\n9,1,1\n");
  EXPECT_EQ(table(), "7|POINT(0 0)\n9|POINT(1 1)\n");
  load("key,x,y\n9,0,0\n-7,1,1\n", {.id_column = "key"});
  EXPECT_EQ(table(), "-7|POINT(1 1)\n9|POINT(0 0)\n");
  EXPECT_TRUE(refuses("key,x,y\n9,0,0\nq,1,1\n", "line 3", {.id_column = "key"}));
  EXPECT_TRUE(refuses("k,x,y\n9,0,0\n9,1,1\n", "line 3: Duplicate entry '9'", {.id_column = "k"}));
  load("POINT(1 2),a\nPOINT(3 4),b\n");
  EXPECT_EQ(table(), "1|POINT(1 2)|'a'\n2|POINT(3 4)|'b'\n");
  load("lon,lat,n\n");
  EXPECT_EQ(columns() + table(), "fid|g|n");
}

TEST(CsvSyntax, ChunksHoldTheSameRowsAsTheWhole) {
  const auto rows_of = [](std::string_view text) {
    std::string all;
    for (io::CsvRows rows(text, ','); rows.next(); all += rows.broken() ? "!" : ";") {
      for (const std::string_view field : rows.fields()) all.append(field) += '|';
    }
    return all;
  };
  auto random = seeded_random();
  int cuts = 0;
  for (int round = 0; round < 20000; ++round) {
    std::string text;
    while (text.size() < 24) text += "aa,,\"\"\" \n\n\r"[random() % 11];
    const std::size_t length = io::whole_rows_length(text.substr(0, random() % text.size()), ',');
    ASSERT_EQ(rows_of(text.substr(0, length)) + rows_of(text.substr(length)), rows_of(text))
        << base::printable(text);
    cuts += length != 0 ? 1 : 0;
  }
  EXPECT_GT(cuts, 10000);
}

std::string feature(const std::string& properties, const std::string& coordinates = "1,2") {
  return R"({"type":"Feature","properties":{)" + properties +
         R"(},"geometry":{"type":"Point","coordinates":[)" + coordinates + "]}}";
}

std::string collection(const std::string& features, const std::string& after = "") {
  return R"({"type":"FeatureCollection","features":[)" + features + "]" + after + "}";
}

TEST_F(GeoJson, EveryFormGivesTheSameRows) {
  const std::string a = feature(R"("n":"]}\"\\","features":[1])");
  const std::string b = feature(R"("m":2.5)", "3,4,5");
  for (const std::string& form : {collection(a + ",\n" + b), a + "\n" + b + "\n", "\x1E" + a + "\r\n\x1E" + b,
                                  a + b, "[" + a + "," + b + ",]", "// by hand\n# twice\n" + a + "\n" + b,
                                  "```json\n" + collection(a + "," + b, ",\n") + "\n```",
                                  collection(a) + "\n\xEF\xBB\xBF" + collection(b)}) {
    load(form);
    EXPECT_EQ(table(), "1|POINT(1 2)|']}\"\\'|'[1]'|NULL\n2|POINT(3 4)|NULL|NULL|2.5\n") << form;
  }
  load(R"({"coordinates":[[0,0],[1,1]],"type":"LineString"})");
  EXPECT_EQ(table(), "1|LINESTRING(0 0,1 1)\n");
  load(collection(""));
  EXPECT_EQ(table(), "");
}

TEST_F(GeoJson, PropertiesKeepTheirValues) {
  const std::string summary =
      load(feature(R"("a":true,"b":1,"c":NaN,"d":123456789012345678901,"e":"1","f":null)") +
           feature(R"("b":"x","a":false,"c":2,"e":{"k":[1]})"));
  EXPECT_EQ(table(),
            "1|POINT(1 2)|1|'1'|NULL|'123456789012345678901'|'1'|NULL\n2|POINT(1 "
            "2)|0|'x'|2|NULL|'{\"k\":[1]}'|NULL\n");
  EXPECT_TRUE(mentions(summary, "NaN"));
  load(repeated(feature(R"("a":1)") + "\n", 20000) + feature(R"("z":1,"late":"yes")"));
  EXPECT_EQ(columns(), "fid|g|a|z|late");
  EXPECT_EQ(query("SELECT fid, late FROM t WHERE z = 1"), "20001|'yes'\n");
  load(R"({"type":"Feature","id":5,"geometry":null} {"type":"Feature","id":8,"geometry":null})");
  EXPECT_EQ(query("SELECT fid FROM t ORDER BY fid"), "5\n8\n");
  load(R"({"type":"Feature","id":"way/5","properties":{"id":1},"geometry":null})");
  EXPECT_EQ(query("SELECT fid, id, id_2 FROM t"), "1|1|'way/5'\n");
}

TEST_F(GeoJson, TheSystemMayBeNamedLast) {
  const std::string crs = R"(,"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}})";
  for (const std::string place : {"1,2", "500000,600000"}) {
    const std::string features = repeated(feature("", place) + ",", 40000) + feature("");
    EXPECT_TRUE(mentions(load(collection(features, crs)), "40,001 rows"));
    EXPECT_EQ(query("SELECT DISTINCT ST_SRID(g) FROM t"), "3857\n");
  }
  EXPECT_TRUE(refuses(collection(feature("", "500000,600000")), "--srid"));
  EXPECT_TRUE(
      mentions(load(collection(feature(""), R"(,"crs":{"type":"name","properties":{"name":"mine"}})")),
               "'mine' could not be identified"));
  EXPECT_EQ(query("SELECT ST_SRID(g) FROM t"), "0\n");
}

TEST_F(GeoJson, FaultsAreNamed) {
  const std::string good = feature(R"("n":"text")");
  for (std::size_t cut = 1; cut < good.size(); ++cut) {
    const std::string text = good + "\n" + good.substr(0, cut) + "\n" + good;
    EXPECT_TRUE(mentions(load(text, {.skip_bad = true}), "feature 2 (line 2): invalid JSON")) << cut;
    EXPECT_EQ(query("SELECT COUNT(*) FROM t"), "2\n") << cut;
  }
  const std::string whole = collection(good);
  EXPECT_TRUE(refuses(whole.substr(0, whole.size() - 2), "the file ends before", {.skip_bad = true}));
  EXPECT_TRUE(refuses(collection(good + ",\n" + feature("", "1")), "feature 2 (line 2): Invalid GeoJSON"));
  EXPECT_TRUE(refuses(feature("\"a\":" + repeated("[", 100000) + repeated("]", 100000)), "nested"));
  EXPECT_TRUE(refuses("A title\n" + good, "found no geometry"));
  EXPECT_TRUE(refuses(R"({"name":"settings"})", "expected a GeoJSON feature"));
}

}  // namespace
}  // namespace hectare::test
