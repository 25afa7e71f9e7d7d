// The program as a whole: its command line, what a load may change, and the shared data.
#include <unistd.h>

#include <csignal>

#include <hectare/recovery.hpp>

#include "tests/io/fixture.hpp"

namespace hectare::test {
namespace {

class Program : public ToolTest {
 protected:
  void write_points(const std::string& name, int count) const {
    auto random = seeded_random();
    std::string text = "n,x,y\n";
    for (int n = 1; n <= count; ++n) {
      text += std::to_string(n) + "," + std::to_string(random() % 100000) + "," +
              std::to_string(random() % 100000) + "\n";
    }
    write_file(folder / name, text);
  }
};

TEST_F(Program, HelpAndExitStatuses) {
  for (const std::string command : {"load", "sql", "export", "plot", "info", "check", "backup"}) {
    const Outcome help = shell("hectare " + command + " --help");
    EXPECT_EQ(help.status, 0);
    EXPECT_TRUE(mentions(help.out, "Examples:\n  hectare " + command));
    EXPECT_EQ(shell("hectare " + command).status, 2);
  }
  EXPECT_TRUE(mentions(shell("hectare --version").out, "hectare " HECTARE_VERSION " (SIMD: "));
  for (const std::string wrong :
       {"", "lode", "load db -", "load db f --append --replace", "load db f --memory 1", "load db f --srid 1",
        "load db f --x a", "sql db --format xml", "export db f.xyz"}) {
    EXPECT_EQ(shell("hectare " + wrong).status, 2) << wrong;
  }
  for (const std::string missing :
       {"load db f", "info db", "check db", "backup db copy", "export db f.csv", "plot db f.svg"}) {
    const Outcome outcome = shell("hectare " + missing);
    EXPECT_EQ(outcome.status, 1) << missing;
    EXPECT_TRUE(mentions(outcome.err, "No such file"));
  }
  EXPECT_EQ(files(), "\n");
}

TEST_F(Program, InfoCheckAndBackup) {
  write_file(folder / "My places.csv", "lon,lat,n\n1,2,a\n-3,4.5,b\n");
  ASSERT_TRUE(succeeds("gzip My* && hectare load db My* && hectare backup db copy"));
  const std::string info = shell("hectare info copy").out;
  for (const char* words :
       {"My_places: 2 rows", "SRID 4326", "x -3 to 1, y 2 to 4.5", "R-tree of height 1", "n text"}) {
    EXPECT_TRUE(mentions(info, words));
  }
  EXPECT_EQ(shell("hectare check copy").out, "ok\n");
  EXPECT_EQ(shell("hectare backup db copy").status, 1);
  std::string bytes = read_file(folder / "copy");
  for (std::size_t at = 0; (at = bytes.find("My_places", at)) != std::string::npos;) bytes[at] = 'm';
  write_file(folder / "copy", bytes);
  EXPECT_EQ(shell("hectare check copy").status, 1);
}

TEST_F(Program, AnExistingTableNeedsAppendOrReplace) {
  load("x,y,a,b\n1,1,1.5,p\n");
  EXPECT_TRUE(mentions(shell("hectare load db input --table T").err, "--append or --replace"));
  load("B,fid,wkt,a\n07,1,POINT(2 2),2\n", {.if_exists = IfExists::append});
  const std::string expected = "1|POINT(1 1)|1.5|'p'\n2|POINT(2 2)|2.0|'07'\n";
  EXPECT_EQ(table(), expected);
  EXPECT_TRUE(refuses("x,y,a\n3,3,3\n4,4,q\n", "line 3: the real column 'a' cannot hold 'q'",
                      {.if_exists = IfExists::append}));
  EXPECT_TRUE(refuses("x,y,c\n3,3,3\n", "'c', which the table 't' lacks", {.if_exists = IfExists::append}));
  EXPECT_TRUE(refuses("lon,lat\n3,3\n", "--srid 0", {.if_exists = IfExists::append}));
  EXPECT_TRUE(refuses("x,y\n3,3\n4,q\n", "line 3"));
  EXPECT_EQ(table(), expected);
  load("x,y\n5,5\n");
  EXPECT_EQ(query("SHOW TABLES") + table(), "'t'\n1|POINT(5 5)\n");
  ASSERT_TRUE(succeeds("hectare sql db \"CREATE TABLE own (id INT PRIMARY KEY, p POINT, k INT DEFAULT 4)\""));
  load("x,y,id\n1,2,30\n", {.table = "own", .if_exists = IfExists::append});
  EXPECT_EQ(table("own"), "30|POINT(1 2)|4\n");
}

TEST_F(Program, AppendHeedsDeclaredTypesAndDefaults) {
  ASSERT_TRUE(succeeds(
      "hectare sql db \"CREATE TABLE t (id TINYINT PRIMARY KEY AUTO_INCREMENT, g POINT, n INT, v VARCHAR(5), "
      "e ENUM('a','b'), m DECIMAL(4,1), d DATE, ts DATETIME DEFAULT CURRENT_TIMESTAMP)\""));
  for (const auto& [column, value] :
       std::initializer_list<std::pair<std::string, std::string>>{{"ts", "banana"},
                                                                  {"n", "99999999999"},
                                                                  {"v", "ninechars"},
                                                                  {"e", "c"},
                                                                  {"m", "123456.789"},
                                                                  {"id", "128"}}) {
    std::string rows = "x,y," + column;
    rows += "\n1,2," + value;
    EXPECT_TRUE(refuses(rows, "line 2: ", {.if_exists = IfExists::append})) << column;
    EXPECT_TRUE(refuses(rows, "column '" + column + "'", {.if_exists = IfExists::append}));
  }
  EXPECT_TRUE(mentions(load("x,y,v,e,m,d\n1,2,ééééé,B,1.26,2024-1-5\n3,4,007,a,2,2024-01-06\n",
                            {.if_exists = IfExists::append}),
                       "1 row had values that were rounded or respelled"));
  EXPECT_EQ(query("SELECT v, e, m, d, ts LIKE '2___-__-__ __:__:__' FROM t ORDER BY id"),
            "'ééééé'|'b'|1.3|'2024-01-05'|1\n'007'|'a'|2.0|'2024-01-06'|1\n");
  load("x,y,id\n1,2,126\n", {.if_exists = IfExists::append});
  EXPECT_TRUE(refuses("x,y\n1,2\n3,4\n", "line 3: Out of range value for column 'id'",
                      {.if_exists = IfExists::append}));
}

TEST_F(Program, ARepeatedKeyIsABadRow) {
  load("x,y\n9,9\n");
  const std::string rows = "k,wkt\n1,POINT(1 1)\n5,q\n1,POINT Z(2 2 2)\n2,POINT(3 3)\n6,q\n";
  EXPECT_TRUE(refuses("k,x,y\n1,1,1\n1,2,2\n2,3,3\n",
                      "input: line 3: Duplicate entry '1' for key 't.PRIMARY'", {.id_column = "k"}));
  EXPECT_EQ(table(), "1|POINT(9 9)\n");
  const std::string summary = load(rows, {.id_column = "k", .skip_bad = true});
  for (const char* words : {"line 3: ", "line 4: Duplicate", "line 6: ", "Loaded 2 rows", "3 bad rows"})
    EXPECT_TRUE(mentions(summary, words));
  EXPECT_LT(summary.find("line 3: "), summary.find("line 4: "));
  EXPECT_LT(summary.find("line 4: "), summary.find("line 6: "));
  EXPECT_FALSE(mentions(summary, "heights"));
  EXPECT_EQ(table(), "1|POINT(1 1)\n2|POINT(3 3)\n");

  write_points("points.csv", 40000);
  ASSERT_TRUE(
      succeeds("hectare sql db 'CREATE TABLE u (g POINT, n INT UNIQUE); INSERT INTO u (n) VALUES (39000)'"));
  EXPECT_TRUE(mentions(shell("hectare load db points.csv --table u --append").err,
                       "points.csv: line 39001: Duplicate"));
  const std::string again = "cat points.csv | hectare load db - --table u --append --skip-bad";
  EXPECT_TRUE(mentions(shell(again).err, "Appended 39,999 rows"));
  EXPECT_TRUE(mentions(shell(again).err, "every row is bad, the first at line 2: Duplicate"));
  EXPECT_EQ(query("SELECT COUNT(*) FROM u"), "40000\n");
  EXPECT_EQ(shell("hectare check db").out, "ok\n");
}

TEST_F(Program, SwappedArgumentsAreNamed) {
  load("x,y\n1,2\n");
  const Outcome swapped = shell("hectare load input db");
  EXPECT_EQ(swapped.status, 2);
  EXPECT_TRUE(
      mentions(swapped.err, "db is a Hectare database; the database comes first: hectare load db input"));
  EXPECT_TRUE(mentions(shell("hectare load input new").err, "hectare load new input"));
  EXPECT_TRUE(mentions(shell("hectare load db db").err, "hectare export"));
  EXPECT_EQ(read_file(folder / "input"), "x,y\n1,2\n");
}

TEST_F(Program, LittleMemoryGivesTheSameTable) {
  write_points("points.csv", 300000);
  load_file("points.csv", {.memory_bytes = 8 << 20});
  EXPECT_EQ(query("SELECT COUNT(*) FROM t WHERE fid = n"), "300000\n");
  EXPECT_EQ(shell("hectare check db").out, "ok\n");
}

TEST_F(Program, AFailedFirstLoadLeavesNothing) {
  EXPECT_TRUE(refuses("x,y\n1,2\n3,q\n", "line 3"));
  EXPECT_EQ(files(), "input\n");
  write_points("input", 100000);
  const Outcome full = shell("ulimit -f 1000; hectare load db input");
  EXPECT_EQ(full.status, 1);
  EXPECT_TRUE(mentions(full.err, "Cannot write"));
  EXPECT_EQ(files(), "input\n");
}

TEST_F(Program, SignalsAndAFullDiskChangeNothing) {
  load("x,y\n1,2\n");
  write_points("input", 200000);
  const std::string before = files();
  for (const std::string signal : {"INT", "TERM", "KILL"}) {
    // The pipe takes all the rows only once the load is under way, and then stays open.
    const Outcome outcome =
        shell("mkfifo pipe; hectare load db pipe --table t --replace & exec 3>pipe; cat input >&3; kill -" +
              signal + " $!; rm pipe; wait $!");
    EXPECT_EQ(outcome.status, signal == "KILL" ? 137 : 1) << signal;
    EXPECT_EQ(table(), "1|POINT(1 2)\n");
  }
  EXPECT_EQ(shell("ulimit -f 3000; hectare load db input --table t --replace").status, 1);
  EXPECT_EQ(table(), "1|POINT(1 2)\n");
  EXPECT_EQ(shell("hectare check db").out, "ok\n");
  load_file("input");
  EXPECT_EQ(query("SELECT COUNT(*) FROM t"), "200000\n");
  EXPECT_EQ(files(), before);
}

TEST_F(Program, TheNextRunRemovesWhatAKilledOneLeft) {
  load("x,y\n1,2\n");
  const auto kill_part_way = [&](const std::function<void(const Database&)>& work) {
    const pid_t child = ::fork();
    if (child == 0) {
      try {
        work(Database::open(database, {.mode = OpenMode::read_only}));
      } catch (...) {
        ::_exit(1);
      }
      ::_exit(0);
    }
    int status = 0;
    ::waitpid(child, &status, 0);
    ASSERT_TRUE(WIFSIGNALED(status)) << status;
    ASSERT_TRUE(mentions(files(), ".hectare-partial-"));
  };
  const ExportOptions dying = {.on_progress = [](const Progress& progress) {
    if (progress.stage == "Writing") std::raise(SIGKILL);
  }};
  kill_part_way([&](const Database& db) { export_file(db, folder / "a.csv", dying); });
  ASSERT_TRUE(succeeds("hectare backup db copy"));
  EXPECT_EQ(files(), "copy db input\n");
  kill_part_way([&](const Database& db) { export_file(db, folder / "a.gpkg", dying); });
  ASSERT_TRUE(succeeds("hectare export db a.csv"));
  EXPECT_EQ(files(), "a.csv copy db input\n");
  kill_part_way([&](const Database&) { recover(database, folder / "saved", [] { std::raise(SIGKILL); }); });
  ASSERT_TRUE(succeeds("hectare recover db saved"));
  EXPECT_EQ(files(), "a.csv copy db input saved\n");
}

TEST_F(Program, AFullDiskLosesNoSpace) {
  load("x,y\n1,2\n");
  std::string rows = "x,y,text\n";
  for (int i = 0; i < 40000; ++i) rows += std::to_string(i) + ",0," + std::string(1900, 'a') + "\n";
  write_file(folder / "input", rows);
  const std::uintmax_t before = std::filesystem::file_size(database);
  // The disk fills during the first batch of pages, and during the fifth.
  for (const std::string kib : {"3000", "72000"}) {
    EXPECT_EQ(shell("ulimit -f " + kib + "; hectare load db input").status, 1);
    EXPECT_LT(std::filesystem::file_size(database), before + (1 << 20)) << kib;
    EXPECT_EQ(shell("hectare check db").out, "ok\n");
  }
}

TEST_F(Program, TheSampleAnswersTheDemosQuestion) {
  load_file(HECTARE_SOURCE_DIR "/tools/sample/countries.geojson", {.table = "countries"});
  load_file(HECTARE_SOURCE_DIR "/tools/sample/places.csv", {.table = "places"});
  EXPECT_EQ(query("SELECT k.name, COUNT(*) FROM countries k JOIN places p ON ST_Contains(k.g, p.g) "
                  "GROUP BY k.name ORDER BY k.name"),
            "'Austria'|2258\n'Liechtenstein'|12\n'Slovenia'|297\n'Switzerland'|1420\n");
}

class SharedData : public ToolTest {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(shared_folder / "data")) GTEST_SKIP() << "there is no ../shared";
  }
};

TEST_F(SharedData, UntidyFiles) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(shared_folder / "untidy")) {
    const std::string name = entry.path().filename();
    if (name == "README.md") continue;
    ++count;
    if (name.starts_with("bad_")) {
      EXPECT_TRUE(throws(ErrorCode::bad_input, [&] { load_file(entry); }, name + ": line 3: "));
      EXPECT_TRUE(mentions(load_file(entry, {.skip_bad = true}), name + ": line 3: "));
      EXPECT_EQ(query("SELECT COUNT(*) FROM t"), "1\n");
      continue;
    }
    load_file(entry);
    EXPECT_EQ(
        query("SELECT name, zip, ST_Longitude(g), ST_Latitude(g) FROM t ORDER BY fid"),
        "'Zürich'|'08001'|8.54|47.37\n'São Paulo'|'01000'|-46.63|-23.55\n'Windhoek'|'10005'|17.08|-22.56\n")
        << name;
  }
  EXPECT_GE(count, 12);
}

TEST_F(SharedData, CountiesAndSmallCountries) {
  EXPECT_TRUE(mentions(load_file(shared_folder / "data/us_counties.geojson"), "3,231 rows"));
  EXPECT_EQ(query("SELECT id, name FROM t WHERE fid = 1"), "'04015'|'Mohave'\n");
  EXPECT_TRUE(mentions(load_file(shared_folder / "data/countries_110m/countries_110m.shp"), "177 rows"));
  EXPECT_EQ(query("SELECT name, ST_SRID(g) FROM t WHERE iso_a3 = 'CIV'"), "'Côte d'Ivoire'|4326\n");
  EXPECT_EQ(query("SELECT name FROM t WHERE ST_Contains(g, ST_Point(28.2, -29.5, 4326))"), "'Lesotho'\n");
}

TEST_F(SharedData, CountriesJoinCities) {
  load_file(shared_folder / "data/countries.gpkg", {.table = "countries", .srid = 0});
  EXPECT_TRUE(
      mentions(load_file(shared_folder / "data/cities.csv", {.table = "cities", .srid = 0}), "171,075 rows"));
  const std::string join = " FROM countries k JOIN cities c ON ST_Contains(k.g, c.g)";
  EXPECT_EQ(query("SELECT k.name, COUNT(*) AS n" + join + " GROUP BY k.name ORDER BY n DESC LIMIT 3"),
            "'United States of America'|17137\n'Italy'|9953\n'France'|8950\n");
  EXPECT_EQ(query("SELECT COUNT(*)" + join), "167973\n");
  EXPECT_EQ(query("SELECT COUNT(*) FROM countries k IGNORE INDEX (g) JOIN cities c IGNORE INDEX (g) "
                  "ON ST_Contains(k.g, c.g)"),
            "167973\n");
}

}  // namespace
}  // namespace hectare::test
