// Loading and exporting, result types and statistics, as a user of the shared library sees them.
#include <sys/stat.h>

#include <thread>

#include <hectare/hectare.hpp>
#include <hectare/io.hpp>
#include <hectare/shell.hpp>

#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

struct Cancelled {};

class Files : public testing::Test {
 protected:
  Files() { write_file(towns, "name,lon,lat\nOslo,10.75,59.91\nbad,1,north\nBern,7.45,46.95\n"); }

  /// Each column as "name:declared type", with "@srid" if it has one.
  std::string describe(const std::string& sql) const {
    std::string text;
    for (const ColumnInfo& column : db.query(sql).columns()) {
      text += column.name + ":" + column.declared_type +
              (column.srid ? "@" + std::to_string(*column.srid) : "") + " ";
      EXPECT_EQ(column.type == Type::null, column.declared_type.empty());
    }
    return text;
  }

  TempDir folder;
  std::filesystem::path towns = folder / "towns.csv";
  Database db = Database::open(folder / "db");
};

TEST_F(Files, LoadReportsThroughItsResultAndHandlers) {
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file(db, towns); }, "line 3"));
  std::vector<std::string> skipped;
  testing::internal::CaptureStderr();
  const Summary summary = load_file(
      db, towns, {.skip_bad = true, .on_bad_row = [&](std::string_view row) { skipped.emplace_back(row); }});
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(summary.rows, 2U);
  EXPECT_EQ(summary.table, "towns");
  EXPECT_EQ(summary.notes.back(), "1 bad row skipped");
  EXPECT_EQ(skipped,
            std::vector{towns.native() + ": line 3: the column 'lat' holds 'north', which is not a number"});
  EXPECT_TRUE(throws(ErrorCode::table_exists, [&] { load_file(db, towns); }));

  EXPECT_EQ(export_file(db, folder / "out.csv", {.query = "SELECT name FROM towns ORDER BY 1"}).rows, 2U);
  EXPECT_EQ(read_file(folder / "out.csv"), "name\nBern\nOslo\n");
  EXPECT_EQ(plot_file(db, folder / "out.svg").rows, 2U);
}

TEST_F(Files, ALoadAfterBeginIsPartOfThatTransaction) {
  db.execute("BEGIN");
  db.execute("CREATE TABLE kept (n INT)");
  EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file(db, towns); }));
  load_file(db, towns, {.skip_bad = true});
  EXPECT_EQ(db.query("SELECT COUNT(*) FROM towns LEFT JOIN kept ON 1").next()->integer(0), 2);
  EXPECT_TRUE(db.in_transaction());
  db.execute("ROLLBACK");
  EXPECT_FALSE(db.in_transaction());
  EXPECT_TRUE(db.read().table_names().empty());
}

TEST_F(Files, AHandlerThatThrowsChangesNothing) {
  const ProgressHandler cancel = [](const Progress&) { throw Cancelled(); };
  EXPECT_THROW(load_file(db, towns, {.skip_bad = true, .on_progress = cancel}), Cancelled);
  EXPECT_TRUE(db.read().table_names().empty());
  EXPECT_THROW(load_file(folder / "new", towns, {.skip_bad = true, .on_progress = cancel}), Cancelled);
  EXPECT_FALSE(exists(folder / "new"));
  load_file(db, towns, {.skip_bad = true});
  for (const char* name : {"out.csv", "out.gpkg"}) {
    EXPECT_THROW(export_file(db, folder / name, {.on_progress = cancel}), Cancelled);
    EXPECT_FALSE(exists(folder / name));
  }
}

TEST_F(Files, AnAppendThatIsCancelledKeepsTheOldLayer) {
  load_file(db, towns, {.skip_bad = true});
  load_file(db, towns, {.table = "others", .skip_bad = true});
  const std::filesystem::path file = folder / "out.gpkg";
  for (const char* table : {"towns", "others"})
    export_file(db, file, {.table = table, .if_exists = IfExists::append});
  const std::string before = read_file(file);
  db.execute("DELETE FROM towns");
  const ProgressHandler cancel = [](const Progress& progress) {
    if (progress.stage == "Writing") throw Cancelled();
  };
  EXPECT_THROW(
      export_file(db, file, {.table = "towns", .on_progress = cancel, .if_exists = IfExists::append}),
      Cancelled);
  EXPECT_TRUE(
      throws(ErrorCode::table_exists, [&] { export_file(db, file, {.table = "towns"}); }, "--append"));
  EXPECT_EQ(read_file(file), before);
  EXPECT_FALSE(exists(folder / "out.gpkg-journal"));
}

TEST_F(Files, FaultsOfTheFileSystemAreErrors) {
  load_file(db, towns, {.skip_bad = true});
  const std::filesystem::path working_folder = std::filesystem::current_path();
  create_directory(folder / "gone");
  current_path(folder / "gone");
  remove(folder / "gone");
  EXPECT_THROW(load_file(db, "a.csv"), Error);
  EXPECT_THROW(export_file(db, "a.csv"), Error);
  EXPECT_THROW(export_file(db, "a.shp"), Error);
  EXPECT_THROW(plot_file(db, "a.svg"), Error);
  EXPECT_THROW(db.backup("copy"), Error);
  current_path(working_folder);
  EXPECT_THROW(load_file(db, ""), Error);
}

TEST_F(Files, ASystemIsIdentifiedOnlyIfOneMatches) {
  EXPECT_EQ(identify_srid("+proj=utm +zone=32 +datum=WGS84"), 32632U);
  EXPECT_EQ(identify_srid("urn:ogc:def:crs:EPSG::25832"), 25832U);
  EXPECT_EQ(identify_srid("+proj=utm +zone=29 +ellps=intl"), 0U);
  EXPECT_EQ(identify_srid("+proj=longlat +ellps=WGS84 +towgs84=100,0,0"), 0U);
  EXPECT_EQ(identify_srid(""), 0U);
}

TEST_F(Files, ALoadThatWaitsForAPipeCanBeCancelled) {
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  const ProgressHandler interrupt = [&](const Progress&) { std::thread([&] { db.interrupt(); }).join(); };
  EXPECT_TRUE(
      throws(ErrorCode::interrupted, [&] { load_file(db, folder / "pipe", {.on_progress = interrupt}); }));
  EXPECT_EQ(load_file(db, towns, {.skip_bad = true}).rows, 2U);
}

TEST_F(Files, OptionsFromText) {
  LoadOptions options;
  options.set("to-srid", "EPSG:3857");
  options.set("replace", "true");
  EXPECT_EQ(options.to_srid, 3857U);
  EXPECT_EQ(options.if_exists, IfExists::replace);
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { options.set("append", "1"); }, "either"));
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { options.set("memory", "1k"); }, "at least 8M"));
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { options.set("colour", "red"); }, "'table'"));
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { load_file(db, towns, {.x_column = "lon"}); }, "together"));
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { load_file(db, towns, {.memory_bytes = 0}); }, "8M"));
}

TEST_F(Files, ResultColumnsHaveTypesWithoutAnyRow) {
  db.execute("CREATE TABLE t (d DATE, b BOOLEAN, n INT, r DOUBLE, g POINT SRID 4326, h POINT SRID 3857)");
  EXPECT_EQ(describe("SELECT * FROM t"), "d:date b:tinyint(1) n:int r:double g:point@4326 h:point@3857 ");
  EXPECT_EQ(describe("SELECT MAX(d) a, COUNT(*) b, MIN(n + r) c, MAX(n * 2) d, ST_Collect(g) e FROM t"),
            "a:date b:bigint c:double d:bigint e:geometry ");
  EXPECT_EQ(
      describe("SELECT IF(n, g, NULL) a, IF(n, g, h) b, IF(n, 1, 'x') c, NULL d, DATE('2020-1-1') e FROM t"),
      "a:point@4326 b:point c: d: e:date ");
  EXPECT_EQ(describe("SELECT n, g FROM t UNION ALL SELECT r, g FROM (SELECT * FROM t) d"),
            "n:double g:point@4326 ");
  EXPECT_EQ(db.read().table("t").scan().columns()[0].declared_type, "date");
  EXPECT_EQ(db.query("INSERT INTO t (n) VALUES (1), (2)").affected_rows(), 2U);
  const Row row = *db.read().query("SELECT 1, 'a'").next();
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { std::ignore = row.views(); }));
}

TEST_F(Files, StatisticsAndIndexBoxes) {
  WriteTransaction write = db.write();
  WritableTable grid = write.create_table("grid", {{"g", Type::geometry}, {"n", Type::integer}});
  BulkInsert rows = grid.bulk_insert();
  for (int i = 0; i < 1000; ++i) rows.add({Geometry::point(i % 40, static_cast<double>(i) / 4), i});
  rows.finish();
  EXPECT_EQ(grid.get(8)->views()[1].integer(), 7);

  std::vector<Box> boxes;
  grid.visit_index([&](unsigned /*level*/, const Box& box) { return boxes.push_back(box), false; });
  ASSERT_EQ(boxes.size(), 1U);
  EXPECT_NEAR(boxes[0].max_x, 39, 1e-3);
  EXPECT_NEAR(boxes[0].max_y, 249.75, 1e-3);
  int leaves = 0;
  grid.visit_index([&](unsigned level, const Box&) { return leaves += level == 0 ? 1 : 0, true; });
  EXPECT_GE(leaves, 8);

  const TableStatistics statistics = grid.statistics();
  ASSERT_EQ(statistics.indexes.size(), 1U);
  EXPECT_TRUE(statistics.indexes[0].spatial);
  EXPECT_EQ(statistics.indexes[0].name, "g");
  EXPECT_EQ(statistics.indexes[0].height, 2U);
  EXPECT_EQ(statistics.indexes[0].bytes, (leaves + 1) * 4096U);
  write.commit();
  EXPECT_GT(db.statistics().log_bytes, 0U);
  db.backup(folder / "copy");
  EXPECT_GT(Database::open(folder / "copy").statistics().file_bytes, statistics.row_bytes);
}

TEST_F(Files, RowsAsText) {
  std::string text;
  const char* const sql = "SELECT 1.5 AS r, ST_Point(1, 2, 4326) AS g";
  EXPECT_EQ(write_rows(db.query(sql), TextFormat::csv, [&](std::string_view piece) { text += piece; }), 1U);
  EXPECT_EQ(text, "r,g\n1.5,POINT(1 2)\n");
  append_sql_text(text = "", Geometry::point(1, 2, 4326));
  EXPECT_EQ(text, "POINT(2 1)");
  EXPECT_TRUE(sql_help("within").starts_with("ST_Within("));
  EXPECT_EQ(srid_name(4326), "WGS 84");
}

}  // namespace
}  // namespace hectare::test
