// What scripts cannot show: many rows, limits, threads, and results that outlive things.
#include <algorithm>
#include <atomic>
#include <map>
#include <thread>

#include "engine/maintenance/maintenance.hpp"
#include "sql/context.hpp"
#include "sql/limits.hpp"
#include "tests/sql/database.hpp"

namespace hectare::test {
namespace {

std::string repeated(std::string_view text, std::size_t times) {
  std::string out;
  for (std::size_t i = 0; i < times; ++i) out += text;
  return out;
}

/// Makes the table `numbers`, whose column n runs from 0 to below `count`.
void create_numbers(SqlDatabase& db, int count) {
  db.run("CREATE TABLE numbers (n INT)");
  db.run("BEGIN");
  const auto insert = sql::prepare("INSERT INTO numbers VALUES (?)");
  for (int n = 0; n < count; ++n) db.session.run(insert, std::vector<ValueView>{n});
  db.run("COMMIT");
}

TEST(SqlManual, ClosingDemonstration) {
  SqlDatabase db;
  create_numbers(db, 32376);
  db.run("CREATE TABLE geom (fid INT(11) NOT NULL AUTO_INCREMENT PRIMARY KEY, g GEOMETRY NOT NULL)");
  // Lines on a grid of 200 by 250, so that the window holds 5 by 4 of them.
  db.run(
      "INSERT INTO geom (g) SELECT LineString(Point(x, y), Point(x + 16.2, y + 0.4), Point(x + 15.8, y + 9))"
      " FROM (SELECT n % 180 * 200 + 50.4 AS x, n DIV 180 * 250 + 28.8 AS y FROM numbers) corners");
  EXPECT_EQ(db.run("DESCRIBE geom"),
            Lines({"fid | int(11) | NO | PRI | NULL | auto_increment", "g | geometry | NO |  | NULL | "}));
  EXPECT_EQ(db.run("SELECT COUNT(*) FROM geom"), Lines{"32376"});
  EXPECT_EQ(db.session.run(sql::prepare("ALTER TABLE geom ADD SPATIAL INDEX(g)"))->effect.affected_rows,
            32376U);

  EXPECT_EQ(db.run("SELECT fid FROM geom LIMIT 2 OFFSET 20000"), Lines({"20001", "20002"}));

  const std::string where =
      " WHERE MBRContains(GeomFromText('Polygon((30000 15000,31000 15000,31000 16000,30000 16000,30000 "
      "15000))'),g)";
  const std::string indexed = "SELECT fid,AsText(g) FROM geom" + where;
  const std::string scanned = "SELECT fid,AsText(g) FROM geom IGNORE INDEX (g)" + where;
  Lines rows = db.run(indexed);
  ASSERT_EQ(rows.size(), 20U);
  EXPECT_TRUE(std::ranges::is_permutation(rows, db.run(scanned)));
  EXPECT_TRUE(std::ranges::min(rows).starts_with("10951 | LINESTRING(30050.4 15028.8,"));

  const auto plan = db.session.run(sql::prepare("EXPLAIN " + indexed));
  EXPECT_EQ(plan->column_names(), Lines({"id", "select_type", "table", "type", "possible_keys", "key",
                                         "key_len", "ref", "rows", "Extra"}));
  ASSERT_TRUE(plan->next());
  EXPECT_EQ(line_of(plan->row().first(8)), "1 | SIMPLE | geom | range | g | g | 32 | NULL");
  EXPECT_LT(plan->row()[8].integer(), 500);
  EXPECT_EQ(db.run("EXPLAIN " + scanned),
            Lines{"1 | SIMPLE | geom | ALL | NULL | NULL | NULL | NULL | 32376 | Using where"});
  EXPECT_EQ(engine::check(db.engine), Lines());
}

TEST(SqlPlanner, AJoinProbesTheLargerTableWhicheverIsWrittenFirst) {
  SqlDatabase db;
  create_numbers(db, 3000);
  db.run(
      "CREATE TABLE dots (g POINT NOT NULL, SPATIAL INDEX (g)) SELECT Point(n % 60 + 0.5, n DIV 60 + 0.5) AS "
      "g FROM numbers");
  db.run(
      "CREATE TABLE strips (g POLYGON NOT NULL, SPATIAL INDEX (g))"
      " SELECT ST_MakeEnvelope(Point(n, 0), Point(n + 1, 50)) AS g FROM numbers WHERE n < 5");
  for (const std::string from : {"dots JOIN strips", "strips JOIN dots"}) {
    const std::string query = "SELECT COUNT(*) FROM " + from + " ON ST_Within(dots.g, strips.g)";
    EXPECT_EQ(db.run(query), Lines{"250"});
    EXPECT_TRUE(
        db.run("EXPLAIN " + query).at(1).starts_with("1 | SIMPLE | dots | range | g | g | 32 | strips.g"));
  }
}

TEST(SqlExecutor, ALargeRowThatIsProbedOftenIsNotStaleAfterAChange) {
  SqlDatabase db;
  create_numbers(db, 5);
  db.run("CREATE TABLE big (g GEOMETRY NOT NULL, note TEXT, SPATIAL INDEX (g))");
  const std::string query =
      "SELECT GROUP_CONCAT(RIGHT(note, 1) SEPARATOR '') FROM numbers LEFT JOIN big ON ST_Intersects(g, "
      "Point(n, 0))";
  db.run("BEGIN");
  db.run("INSERT INTO big VALUES (LineString(Point(0, 0), Point(3, 0)), '')");
  for (const char letter : {'a', 'b', 'c'}) {
    db.run("UPDATE big SET note = REPEAT(?, 50000)", {std::string(1, letter)});
    EXPECT_EQ(db.run(query), Lines{std::string(4, letter)});
  }
}

TEST(SqlExecutor, SortsAndChangesMoreRowsThanFitInItsMemory) {
  SqlDatabase db({.sort_bytes = 20'000});
  create_numbers(db, 5000);
  const Lines sorted = db.run("SELECT LPAD(n * 7 % 5000, 4, '0') AS k FROM numbers ORDER BY k");
  ASSERT_EQ(sorted.size(), 5000U);
  for (int i = 0; i < 5000; ++i) ASSERT_EQ(std::stoi(sorted[i]), i);
  db.run("INSERT INTO numbers SELECT n + 5000 FROM numbers");
  db.run("UPDATE numbers SET n = n + 1");
  db.run("ALTER TABLE numbers MODIFY n TEXT");
  EXPECT_EQ(db.run("SELECT COUNT(DISTINCT n), SUM(n) FROM numbers"), Lines{"10000 | 50005000"});
}

TEST(SqlLimits, AreRefusedWithoutExhaustingTheStack) {
  SqlDatabase db;
  const auto refuses = [&](ErrorCode code, const std::string& text) {
    return throws(code, [&] { db.run(text); });
  };
  constexpr std::size_t many = 200'000;
  for (const char* opener : {"(", "NOT ", "- ", "ABS(", "CASE WHEN ", "(SELECT ", "1 IN ("}) {
    EXPECT_TRUE(refuses(ErrorCode::nested_too_deeply, "SELECT " + repeated(opener, many) + "1")) << opener;
  }
  EXPECT_TRUE(refuses(ErrorCode::nested_too_deeply, "SELECT 1" + repeated("+1", many)));
  EXPECT_TRUE(refuses(ErrorCode::nested_too_deeply, repeated("(", many) + "SELECT 1"));
  EXPECT_TRUE(refuses(ErrorCode::too_many_tables, "SELECT 1 FROM t" + repeated(", t", many)));
  EXPECT_TRUE(refuses(ErrorCode::too_many_columns, "SELECT 1" + repeated(", 1", many)));
  EXPECT_TRUE(refuses(ErrorCode::too_large, "SELECT 1" + std::string(sql::max_statement_bytes, ' ')));
  std::string doubling = "WITH q0 AS (SELECT 1 AS n)";
  for (int i = 1; i < 40; ++i) {
    const std::string last = "q" + std::to_string(i - 1);
    doubling += ", q" + std::to_string(i) + " AS (SELECT a.n FROM " + last + " a, " + last + " b)";
  }
  EXPECT_TRUE(refuses(ErrorCode::too_large, doubling + " SELECT * FROM q39"));

  constexpr std::size_t deep = sql::max_expression_depth - 1;
  EXPECT_EQ(db.run("SELECT " + repeated("ABS(", deep) + "-1" + repeated(")", deep)), Lines{"1"});
  EXPECT_EQ(db.run("SELECT 0" + repeated(" OR 0", many) + " OR 1 IN (0" + repeated(", 0", many) + ", 1)"),
            Lines{"1"});
}

TEST(SqlSession, AResultKeepsItsSnapshotAndOutlivesItsSession) {
  SqlDatabase db;
  create_numbers(db, 3);
  std::string wanted = "1";
  const auto result = sql::Session(db.engine).run(sql::prepare("SELECT n FROM numbers WHERE n >= ?"),
                                                  std::vector<ValueView>{wanted});
  wanted = "9";
  db.run("DROP TABLE numbers");
  EXPECT_EQ(lines_of(*result), Lines({"1", "2"}));
  EXPECT_FALSE(result->next());
}

TEST(SqlSession, RunsInTheCallersTransaction) {
  SqlDatabase db;
  create_numbers(db, 3);
  const std::shared_ptr<engine::Transaction> write = db.engine.write();
  const auto run = [&](const char* text) { return db.session.run(sql::prepare(text), {}, write); };
  const auto before = run("SELECT n FROM numbers");
  const auto unread = run("SELECT n FROM numbers");
  EXPECT_EQ(run("DELETE FROM numbers")->effect.affected_rows, 3U);
  EXPECT_EQ(lines_of(*before), Lines({"0", "1", "2"}));
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { run("COMMIT"); }));
  write->rollback();
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { unread->next(); }));
  EXPECT_EQ(db.run("SELECT COUNT(*) FROM numbers"), Lines{"3"});
}

TEST(SqlSession, ForgetsDroppedViewsWhileAResultStillReadsOne) {
  sql::SessionVariables variables;
  const std::weak_ptr<sql::StoredSqlCache> first = variables.stored_sql_cache();
  for (int view = 0; view < 1000; ++view)
    variables.stored_sql_cache()->parsed("SELECT " + std::to_string(view));
  EXPECT_TRUE(first.expired());

  SqlDatabase db;
  create_numbers(db, 2);
  db.run("CREATE VIEW early AS SELECT CONCAT('text of the view ', n) FROM numbers");
  const auto result = db.session.run(sql::prepare("SELECT * FROM early"));
  db.run("BEGIN");
  for (int view = 0; view < 600; ++view) {
    db.run("CREATE OR REPLACE VIEW early AS SELECT " + std::to_string(view));
    ASSERT_EQ(db.run("SELECT * FROM early"), Lines{std::to_string(view)});
  }
  EXPECT_EQ(lines_of(*result), Lines({"text of the view 0", "text of the view 1"}));
}

// Seeded. A few names pass from table to table, and the model is each name's count of rows.
TEST(SqlSession, SavepointsRestoreTablesThatWereCreatedRenamedAndDropped) {
  using Tables = std::map<std::string, int>;
  std::mt19937_64 random = seeded_random();
  const std::string names[] = {"a", "b", "c", "d"};
  SqlDatabase db;
  Tables tables;
  std::vector<Tables> saved;
  db.run("BEGIN");
  for (int step = 0; step < 1500; ++step) {
    const std::string& name = names[random() % 4];
    const std::string& other = names[random() % 4];
    const std::uint64_t choice = random() % 16;
    if (choice == 0) {
      db.run("BEGIN");
      saved.clear();
    } else if (choice < 4) {
      db.run("SAVEPOINT s" + std::to_string(saved.size()));
      saved.push_back(tables);
    } else if (choice < 6 && !saved.empty()) {
      saved.resize(1 + random() % saved.size());
      db.run("ROLLBACK TO s" + std::to_string(saved.size() - 1));
      tables = saved.back();
    } else if (!tables.contains(name)) {
      db.run("CREATE TABLE " + name + " (n INT NOT NULL)");
      tables[name] = 0;
    } else if (choice < 8) {
      db.run("DROP TABLE " + name);
      tables.erase(name);
    } else if (choice < 11 && !tables.contains(other)) {
      db.run("RENAME TABLE " + name + " TO " + other);
      tables[other] = tables.extract(name).mapped();
    } else if (choice < 12) {
      ASSERT_NE(db.outcome("RENAME TABLE " + name + " TO e, missing TO f"), Lines());
    } else {
      db.run("INSERT INTO " + name + " VALUES (1)");
      ++tables[name];
    }
    for (const std::string& each : names) {
      const std::string count = db.outcome("SELECT COUNT(*) FROM " + each).at(0).substr(0, 10);
      ASSERT_EQ(count, tables.contains(each) ? std::to_string(tables[each]) : "ERROR 1146")
          << "step " << step;
    }
  }
  db.run("COMMIT");
  EXPECT_EQ(engine::check(db.engine), Lines());
}

TEST(SqlSession, AnInterruptedChangeLeavesNoTrace) {
  SqlDatabase db;
  create_numbers(db, 1000);
  db.run("CREATE TABLE t (n BIGINT)");
  std::atomic<bool> stopped = false;
  std::thread other([&] {
    while (!stopped) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      db.session.interrupt();
    }
  });
  EXPECT_TRUE(throws(ErrorCode::interrupted, [&] {
    db.run(
        "INSERT INTO t SELECT a.n FROM numbers a, numbers b, numbers c, numbers d WHERE a.n + b.n + c.n + "
        "d.n < 3");
  }));
  stopped = true;
  other.join();
  EXPECT_EQ(db.run("SELECT COUNT(*) FROM t"), Lines{"0"});
}

TEST(SqlSession, ThreadsShareASessionAndAStatement) {
  SqlDatabase db;
  db.run("CREATE TABLE t (n INT)");
  const auto insert = sql::prepare("INSERT INTO t SELECT COUNT(*) FROM t");
  const auto work = [&] {
    for (int i = 0; i < 20; ++i) db.session.run(insert);
  };
  std::thread other(work);
  work();
  other.join();
  EXPECT_EQ(db.run("SELECT COUNT(DISTINCT n), MAX(n) FROM t"), Lines{"40 | 39"});
}

}  // namespace
}  // namespace hectare::test
