// The binary formats, exports and plots, with GDAL as the other party.
#include <shapefil.h>

#include "io/input/shapefile/rings.hpp"
#include "tests/io/fixture.hpp"

namespace hectare::test {
namespace {

using Ring = std::vector<Point>;

class Formats : public ToolTest {
 protected:
  void write_shapefile(const std::string& stem, const std::vector<std::string>& names) const {
    SHPHandle shapes = SHPCreate((folder / stem).c_str(), SHPT_POLYGONZ);
    DBFHandle records = DBFCreate((folder / stem).c_str());
    DBFAddField(records, "name", FTString, 8, 0);
    DBFAddField(records, "size", FTDouble, 8, 2);
    DBFAddNativeFieldType(records, "day", 'D', 8, 0);
    const double xs[] = {0, 0, 1};
    const double ys[] = {0, 1, 1};
    for (int i = 0; i < std::ssize(names); ++i) {
      SHPObject* shape = SHPCreateSimpleObject(SHPT_POLYGONZ, 3, xs, ys, xs);
      SHPWriteObject(shapes, -1, shape);
      SHPDestroyObject(shape);
      DBFWriteStringAttribute(records, i, 0, names[i].c_str());
      DBFWriteDoubleAttribute(records, i, 1, 2);
      DBFWriteAttributeDirectly(records, i, 2, std::string("20240131").data());
      DBFMarkRecordDeleted(records, i, names[i] == "deleted" ? 1 : 0);
    }
    SHPClose(shapes);
    DBFClose(records);
  }

  static constexpr std::string_view awkward =
      R"({"type":"Feature","id":3,"properties":{"name":"Ås, \"x\"\n<&>","zip":"007","n":9007199254740993,"r":1.0,"b":true},)"
      R"("geometry":{"type":"Polygon","coordinates":[[[0.1,0.2],[5,1e-7],[0.30000000000000004,5],[0.1,0.2]]]}})"
      "\n"
      R"({"type":"Feature","id":8,"properties":{"name":"","zip":null,"n":-1,"r":0.1,"b":false},)"
      R"("geometry":{"type":"MultiPoint","coordinates":[[-179.99999999999997,89.5]]}})";
};

Ring square(double low, double high, bool clockwise) {
  Ring ring = {{low, low}, {low, high}, {high, high}, {high, low}, {low, low}};
  if (!clockwise) std::ranges::reverse(ring);
  return ring;
}

Geometry assembled(const std::vector<Ring>& rings) {
  return geom::build(0, [&](geom::Writer& writer) { io::write_rings({rings.begin(), rings.end()}, writer); });
}

TEST(Rings, HolesFindTheirShellsInAnyOrderAndWinding) {
  for (const auto& [shells, holes] : {std::pair(true, false), {false, true}, {true, true}, {false, false}}) {
    const Ring land = square(0, 10, shells);
    const Ring lake = square(1, 9, holes);
    const Ring island = square(2, 8, shells);
    const Ring pond = square(3, 7, holes);
    const Ring far = square(20, 21, shells);
    const Geometry expected = Geometry::collection(
        GeometryType::multi_polygon,
        {Geometry::polygon({far}), Geometry::polygon({land, lake}), Geometry::polygon({island, pond})});
    EXPECT_EQ(assembled({pond, far, land, island, lake}).wkt(), expected.wkt());
  }
  const Ring bay = {{0, 0}, {0, 9}, {9, 9}, {9, 8}, {1, 8}, {1, 1}, {9, 1}, {9, 0}, {0, 0}};
  EXPECT_EQ(assembled({bay, square(1, 8, false)}).type(), GeometryType::multi_polygon);
  EXPECT_EQ(assembled({square(0, 9, true), {{0, 0}, {2, 1}, {1, 2}, {0, 0}}}).type(), GeometryType::polygon);
}

TEST_F(Formats, Shapefiles) {
  write_shapefile("a", {"\xCC\xEE\xF1\xEA\xE2\xE0", "deleted"});
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file("a.shp"); }, "--encoding"));
  write_file(folder / "a.CPG", "1251\r\n");
  write_file(folder / "a.prj", R"(LOCAL_CS["Site grid",UNIT["metre",1]])");
  const std::string expected = "1|POLYGON((0 0,0 1,1 1,0 0))|'Москва'|2.0|'2024-01-31'\n";
  const std::string summary = load_file("a.dbf");
  EXPECT_EQ(table(), expected);
  for (const char* words : {"SRID 0", "could not be identified", "heights", "unclosed"})
    EXPECT_TRUE(mentions(summary, words));
  std::filesystem::remove(folder / "a.shx");
  load_file("a.shp");
  EXPECT_EQ(table(), expected);

  write_shapefile("b", {"Zürich", "aéééé"});
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file("."); }, "--layer one of 'a', 'b'"));
  load_file(".", {.layer = "b"});
  EXPECT_EQ(query("SELECT name FROM t ORDER BY fid"), "'Zürich'\n'aééé'\n");
  std::filesystem::resize_file(folder / "b.shp", std::filesystem::file_size(folder / "b.shp") - 20);
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file("b.shp"); }, "feature 2: the shape is damaged"));
  std::filesystem::copy_file(folder / "a.dbf", folder / "c.shp");
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file("c.shp"); }, "is not a Shapefile"));
}

TEST_F(Formats, Reprojection) {
  load("lon,lat\n180,0\n,\n9,0\n", {.to_srid = 3857});
  EXPECT_EQ(query("SELECT ROUND(ST_X(g), 2), ST_SRID(g) FROM t WHERE fid = 1"), "20037508.34|3857\n");
  load("x,y\n500000,0\n", {.srid = 32632, .to_srid = 4326});
  EXPECT_EQ(query("SELECT ROUND(ST_Longitude(g), 9), ST_Latitude(g) FROM t"), "9.0|0.0\n");
  EXPECT_TRUE(refuses("x,y\n1,2\n", "--srid", {.to_srid = 4326}));
}

TEST_F(Formats, ExportsLoadBackTheSame) {
  load(awkward);
  const std::string expected = table();
  for (const std::string name : {"out.csv", "out.geojson", "out.geojsonl", "out.gpkg"}) {
    ASSERT_TRUE(succeeds("hectare export db --table t " + name + " && gzip -k " + name));
    load_file(name, {.table = "back"});
    EXPECT_EQ(table("back"), expected) << name;
    ASSERT_TRUE(succeeds("cat " + name + ".gz | hectare load db - --table back --replace"));
    EXPECT_EQ(table("back"), expected) << name;
  }
  ASSERT_TRUE(
      succeeds("hectare export db --query 'SELECT NULL AS fid, n, n, g, g FROM t WHERE fid = 8' q.gpkg"));
  load_file("q.gpkg");
  EXPECT_EQ(table(),
            "1|MULTIPOINT((-179.99999999999997 89.5))|NULL|-1|-1|MULTIPOINT((-179.99999999999997 89.5))\n");
}

TEST_F(Formats, ExportGuardsFormulasAndFiles) {
  load("x,y,v\n1,2,=1+1\n1,2,-5\n");
  EXPECT_EQ(shell("hectare export db -").out, "fid,WKT,v\n1,POINT(1 2),'=1+1\n2,POINT(1 2),-5\n");
  EXPECT_TRUE(mentions(shell("hectare export db - --raw").out, ",=1+1\n"));
  write_file(folder / "old.csv", "kept");
  EXPECT_EQ(shell("hectare export db --query 'DELETE FROM t' old.csv").status, 1);
  EXPECT_EQ(shell("hectare export db --query 'SELECT ST_GeomFromText(v) FROM t' old.csv").status, 1);
  EXPECT_EQ(read_file(folder / "old.csv"), "kept");
  EXPECT_EQ(shell("hectare export db db --format csv").status, 2);
  EXPECT_EQ(query("SELECT COUNT(*) FROM t"), "2\n");
  EXPECT_FALSE(mentions(files(), ".hectare"));
}

TEST_F(Formats, AQueryWithoutGeometriesKeepsItsGeometryColumn) {
  load("lon,lat,n\n1,2,3\n");
  for (const std::string sql :
       {"SELECT n, ST_Centroid(g) FROM t WHERE 0", "SELECT n, IF(n = 0, g, NULL) FROM t",
        "SELECT n, ST_Collect(g) FROM t WHERE 0 GROUP BY n", "SELECT n, (SELECT g FROM t) FROM t LIMIT 0",
        "SELECT n, NULL FROM t WHERE 0 UNION ALL SELECT * FROM (SELECT n, g FROM t) d WHERE 0",
        "SELECT n, g FROM t WHERE 0"}) {
    ASSERT_TRUE(succeeds("hectare export db q.gpkg --query '" + sql + "'"));
    EXPECT_TRUE(succeeds("hectare load db q.gpkg --replace")) << sql;
  }
  load_file("q.gpkg");
  load("lon,lat,n\n1,2,3\n", {.if_exists = IfExists::append});
  EXPECT_EQ(query("SELECT n, ST_SRID(g) FROM t"), "3|4326\n");
}

TEST_F(Formats, ExportedCsvColumnsDiffer) {
  load("x,y,name\n1,2,a\n");
  const Outcome outcome =
      shell("hectare export db --query 'SELECT name AS wkt, g, name, name, 1 AS name_2 FROM t' -");
  EXPECT_EQ(outcome.out, "wkt_2,WKT,name,name_3,name_2\na,POINT(1 2),a,a,1\n");
  EXPECT_TRUE(mentions(outcome.err, "the column 'wkt' is written as 'wkt_2'"));
  load(outcome.out);
  EXPECT_EQ(table(), "1|POINT(1 2)|'a'|'a'|'a'|1\n");
}

TEST_F(Formats, ExportCountsWhatAFormatCannotHold) {
  {
    WriteTransaction transaction = Database::open(database).write();
    WritableTable stored = transaction.create_table("t", {{"r", Type::real}, {"s", Type::text}});
    using Limits = std::numeric_limits<double>;
    stored.insert({Limits::quiet_NaN(), "\xFF\xFE"});
    stored.insert({Limits::infinity(), "é"});
    stored.insert({-Limits::infinity(), "\uFFFD"});
    transaction.commit();
  }
  for (const std::string name : {"o.geojson", "o.geojsonl", "o.csv", "o.gpkg"}) {
    const std::string summary = shell("hectare export db " + name).err;
    EXPECT_TRUE(mentions(summary, name == "o.csv" ? "1 NaN written as the text" : "1 NaN written as null"));
    EXPECT_TRUE(mentions(summary, "1 text not in UTF-8"));
    EXPECT_EQ(static_cast<bool>(mentions(summary, "2 infinite numbers")), name != "o.gpkg") << summary;
  }
}

TEST_F(Formats, GdalReadsOursAndWeReadGdals) {
  load(awkward);
  const std::string columns = "SELECT g, name, zip, n, r, b FROM ";
  const std::string expected = query(columns + "t ORDER BY fid");
  for (const std::string name : {"out.geojson", "out.geojsonl", "out.gpkg"}) {
    ASSERT_TRUE(
        succeeds("rm -f gdal.gpkg; hectare export db --table t " + name + " && ogr2ogr gdal.gpkg " + name));
    load_file("gdal.gpkg", {.table = "back"});
    EXPECT_EQ(query(columns + "back ORDER BY fid"), expected) << name;
  }
  ASSERT_TRUE(succeeds("ogr2ogr -update gdal.gpkg out.gpkg -nln second"));
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file("gdal.gpkg"); }, "--layer one of 'second', 't'"));
  write_file(folder / "line.csv", "WKT,name\n\"MULTILINESTRING((1 2,3 4),(5 6,7 8))\",Ås\n");
  ASSERT_TRUE(succeeds("ogr2ogr line.shp.zip line.csv -a_srs EPSG:25832 -select name"));
  EXPECT_TRUE(mentions(load_file("line.shp.zip"), "SRID 25832"));
  EXPECT_EQ(table(), "1|MULTILINESTRING((1 2,3 4),(5 6,7 8))|'Ås'\n");
}

TEST_F(Formats, PlotsSpanTheAntimeridianIfThatIsNarrower) {
  load("wkt\n\"LINESTRING(170 0,-170 0)\"\nPOINT(-175 0)\n", {.srid = 4326});
  const std::string svg = shell("hectare plot db -").out;
  EXPECT_TRUE(mentions(svg, "\"M20 220l1960 0\""));
  EXPECT_TRUE(mentions(svg, "\"M1490 220h0\""));
}

TEST_F(Formats, PlotsStaySmallAndTextStaysText) {
  load("wkt\n\"POLYGON((0 0,0 8,10 8,10 0,0 0))\"\nPOINT(5 4)\n");
  const std::string svg =
      shell("hectare plot db --query \"SELECT g FROM t WHERE '<b>' < '&'  OR 1\" --index -").out;
  EXPECT_TRUE(mentions(svg, "<path d=\"M20 1588l0-1568 1960 0 0 1568z\"/>"));
  EXPECT_TRUE(mentions(svg, "M1000 804h0"));
  EXPECT_TRUE(mentions(svg, "'&lt;b&gt;' &lt; '&amp;'"));
  EXPECT_TRUE(mentions(svg, "leaves (1)"));
  auto random = seeded_random();
  const auto place = [&] { return std::to_string(random() % 1000) + " " + std::to_string(random() % 1000); };
  std::string lines = "wkt\n";
  for (int i = 0; i < 70000; ++i) lines += "\"LINESTRING(" + place() + "," + place() + ")\"\n";
  load(lines);
  const std::string dense = shell("hectare plot db -").out;
  EXPECT_TRUE(mentions(dense, "70,000 rows, SRID 0; darker is denser"));
  EXPECT_LT(dense.size(), 500000U);
}

}  // namespace
}  // namespace hectare::test
