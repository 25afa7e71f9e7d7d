// Seeded: a query's answer does not depend on rewrites, indexes, threads or the memory budget, and is
// SQLite's where SQLite can give one. HECTARE_QUERIES sets how many queries each test asks.
#include <sqlite3.h>

#include <algorithm>

#include "sql/context.hpp"
#include "tests/sql/database.hpp"
#include "tests/sql/query_generator.hpp"

namespace hectare::test {
namespace {

/// A database of the generator's tables, run in one of the ways that must not matter.
struct TunedDatabase : SqlDatabase {
  TunedDatabase(const Options& options, sql::Tuning tuning, const Lines& tables, const Lines& indexes)
      : SqlDatabase(options) {
    for (const Lines* statements : {&tables, &indexes}) {
      for (const std::string& statement : *statements) run(statement);
    }
    session.tune(tuning);
  }

  Lines answer(const QueryGenerator::Query& query) {
    Lines lines = outcome(query.sql);
    if (!query.ordered) std::ranges::sort(lines);
    return lines;
  }
};

bool is_error(const Lines& lines) { return !lines.empty() && lines[0].starts_with("ERROR "); }

constexpr Options one_thread = {.threads = 1};
constexpr Options threads_and_little_memory = {.sort_bytes = 16 << 10, .threads = 3};

TEST(GeneratedQueries, GiveOneAnswerByAnyPlan) {
  std::mt19937_64 random = seeded_random();
  QueryGenerator generator(random, false);
  const Lines tables = generator.tables();
  TunedDatabase naive(one_thread, {.rewrites = false, .indexes = false}, tables, {});
  TunedDatabase unindexed(one_thread, {.indexes = false}, tables, generator.indexes());
  TunedDatabase usual(one_thread, {}, tables, generator.indexes());
  TunedDatabase strained(threads_and_little_memory, {.eager_threads = true}, tables, generator.indexes());

  const std::uint64_t queries = setting("HECTARE_QUERIES", 600);
  std::uint64_t answered = 0;
  std::string plans;
  for (std::uint64_t asked = 0; asked < queries && !HasFailure(); ++asked) {
    const QueryGenerator::Query query = generator.query();
    const Lines expected = usual.answer(query);
    EXPECT_EQ(expected, unindexed.answer(query)) << "without indexes: " << query.sql;
    EXPECT_EQ(expected, strained.answer(query)) << "with threads and little memory: " << query.sql;
    // A rewrite may spare a row that would have failed, but may change nothing else.
    if (const Lines plain = naive.answer(query); !is_error(plain)) {
      EXPECT_EQ(expected, plain) << "without rewrites: " << query.sql;
    }
    answered += expected.empty() || is_error(expected) ? 0 : 1;
    if (asked >= 400) continue;
    for (const std::string& line : strained.outcome("EXPLAIN ANALYZE " + query.sql)) plans += line;
  }
  if (HasFailure()) return;
  EXPECT_GT(answered, queries / 2) << "most queries had no rows";
  for (const char* feature : {"search of B-tree", "search of R-tree", "hash table", "sorted array",
                              "temporary R-tree", "ordered nearest", "backwards", "cached=", "threads=3"}) {
    EXPECT_NE(plans.find(feature), std::string::npos) << "no plan had: " << feature;
  }
}

/// Hand-written queries on the generator's tables, for the rewrites that random ones would seldom meet.
class Rewrites : public testing::Test {
 protected:
  void expect_one_answer(const std::string& sql) {
    const QueryGenerator::Query query = {sql, sql.ends_with("ORDER BY 2")};
    const Lines expected = naive.answer(query);
    EXPECT_FALSE(expected.empty() || is_error(expected)) << sql;
    EXPECT_EQ(expected, usual.answer(query)) << sql;
    EXPECT_EQ(expected, strained.answer(query)) << sql;
  }

  /// How many rows all the steps of the query's plan look at.
  static std::uint64_t rows_examined(TunedDatabase& db, const std::string& sql) {
    constexpr std::string_view label = "candidates=";
    std::uint64_t rows = 0;
    for (const std::string& line : db.run("EXPLAIN ANALYZE " + sql)) {
      if (const std::size_t at = line.find(label); at != std::string::npos)
        rows += std::stoull(line.substr(at + label.size()));
    }
    return rows;
  }

  std::mt19937_64 random = seeded_random();
  QueryGenerator generator{random, false};
  const Lines tables = generator.tables();
  TunedDatabase naive{one_thread, {.rewrites = false, .indexes = false}, tables, {}};
  /// It differs from `usual` only in that, so any work that `usual` saves is a rewrite's doing.
  TunedDatabase not_rewritten{one_thread, {.rewrites = false}, tables, generator.indexes()};
  TunedDatabase usual{one_thread, {}, tables, generator.indexes()};
  TunedDatabase strained{threads_and_little_memory, {.eager_threads = true}, tables, generator.indexes()};
};

TEST_F(Rewrites, SaveWorkAndKeepTheAnswer) {
  const std::pair<const char*, const char*> rewrites_and_queries[] = {
      {"a limit on a rank, in QUALIFY",
       "SELECT b.id, a.id, a.s FROM b, a WHERE a.k <> b.k "
       "QUALIFY ROW_NUMBER() OVER (PARTITION BY b.id ORDER BY ST_Distance(a.g, b.g)) <= 3"},
      {"a limit on a rank, outside a derived table",
       "SELECT * FROM (SELECT a.id AS p, b.id AS q, ROW_NUMBER() OVER (PARTITION BY b.k "
       "ORDER BY ROUND(ST_Distance(b.g, a.g) / 4)) AS n FROM a, b) t WHERE n BETWEEN 2 AND 5"},
      {"a limit on a rank, without an index",
       "SELECT a.id, b.id, ROW_NUMBER() OVER (PARTITION BY a.id ORDER BY ST_Distance(b.g, a.g), b.x DESC) AS "
       "n "
       "FROM a, b QUALIFY n = 2"},
      {"a condition on a window's partition",
       "SELECT * FROM (SELECT id, k, SUM(x) OVER (PARTITION BY k ORDER BY id) AS run FROM a) t WHERE k = 3"},
      {"an anti-join", "SELECT p.id FROM a p LEFT JOIN a q ON q.k = p.k AND q.x > p.x WHERE q.id IS NULL"},
      {"COUNT as EXISTS", "SELECT id, 0 = (SELECT COUNT(*) FROM a WHERE a.id > b.id) FROM b"},
      {"the range that ABS implies", "SELECT p.id, q.id FROM a p JOIN a q ON ABS(p.id - q.id) < 2.5"},
      {"that range in an outer join", "SELECT b.id, a.id FROM b LEFT JOIN a ON ABS(a.x - b.x) <= 0.25e0"},
      {"view merging", "SELECT b.id, t.id FROM b JOIN (SELECT * FROM a) t ON t.id = b.id"},
      {"HAVING into WHERE", "SELECT k, COUNT(*) FROM a GROUP BY k HAVING k = 3"},
      {"MIN and MAX by an index", "SELECT MIN(x), MAX(x) FROM a"},
      {"a limit into the parts of a union",
       "SELECT id FROM (SELECT id FROM a UNION ALL SELECT id FROM b) t ORDER BY id LIMIT 3"}};
  for (const auto& [rewrite, sql] : rewrites_and_queries) {
    expect_one_answer(sql);
    EXPECT_LT(rows_examined(usual, sql), rows_examined(not_rewritten, sql))
        << "no rewrite fired for " << rewrite;
  }
}

TEST_F(Rewrites, KeepTheAnswersOfQueriesThatOnlyResembleTheirs) {
  for (const char* sql :
       {"SELECT * FROM (SELECT id, s, RANK() OVER (PARTITION BY s ORDER BY k) AS r, COUNT(*) OVER () AS n "
        "FROM a) t "
        "WHERE s > 'a' AND r < 4",
        "SELECT p.id, q.id FROM b p LEFT JOIN a q ON q.k = p.k WHERE q.x IS NULL",
        "SELECT id, 0 = (SELECT COUNT(*) FROM a WHERE a.k = b.k), (SELECT COUNT(*) FROM a WHERE a.x = b.x) "
        ">= 1, "
        "(SELECT COUNT(*) FROM a WHERE a.k = b.k) > 1, (SELECT COUNT(*) FROM c WHERE k > 999) <> 0 FROM b",
        "SELECT a.id, COUNT(*), GROUP_CONCAT(b.id) FROM a LEFT JOIN b ON b.k < a.k GROUP BY a.id ORDER BY "
        "2"}) {
    expect_one_answer(sql);
  }
}

class Sqlite {
 public:
  Sqlite() { sqlite3_open(":memory:", &connection_); }
  Sqlite(const Sqlite&) = delete;
  Sqlite& operator=(const Sqlite&) = delete;
  ~Sqlite() { sqlite3_close(connection_); }

  Lines run(const std::string& text) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(connection_, text.c_str(), -1, &statement, nullptr) != SQLITE_OK)
      return {sqlite3_errmsg(connection_)};
    Lines lines;
    while (sqlite3_step(statement) == SQLITE_ROW) {
      std::vector<ValueView> row;
      for (int i = 0; i < sqlite3_column_count(statement); ++i) {
        const int type = sqlite3_column_type(statement, i);
        row.push_back(type == SQLITE_TEXT
                          ? ValueView(reinterpret_cast<const char*>(sqlite3_column_text(statement, i)))
                      : type == SQLITE_NULL ? ValueView()
                                            : ValueView(sqlite3_column_double(statement, i)));
      }
      lines.push_back(line_of(row));
    }
    sqlite3_finalize(statement);
    return lines;
  }

 private:
  sqlite3* connection_ = nullptr;
};

TEST(GeneratedQueries, AgreeWithSqlite) {
  std::mt19937_64 random = seeded_random();
  QueryGenerator generator(random, true);
  const Lines tables = generator.tables();
  TunedDatabase usual(one_thread, {}, tables, generator.indexes());
  Sqlite sqlite;
  for (const std::string& statement : tables) ASSERT_EQ(sqlite.run(statement), Lines());

  for (std::uint64_t left = setting("HECTARE_QUERIES", 1000); left > 0; --left) {
    const QueryGenerator::Query query = generator.query();
    Lines expected = sqlite.run(query.sql);
    if (!query.ordered) std::ranges::sort(expected);
    ASSERT_EQ(usual.answer(query), expected) << query.sql;
  }
}

/// The generator's tables are too small to be scanned a page at a time, or to fill a temporary file.
TEST(LargeQueries, GiveOneAnswerWithThreadsAndLittleMemory) {
  const Lines tables = {
      "CREATE TABLE t AS SELECT n AS id, n * 7919 % 9001 AS k, CONCAT(IF(n % 2, 'Name ', 'name '), n % 5000) "
      "AS s, "
      "Point(n * 31 % 1009, n * 17 % 997) AS g FROM generate_series(1, 20000) AS n"};
  TunedDatabase usual(one_thread, {}, tables, {});
  TunedDatabase strained({.sort_bytes = 512 << 10, .threads = 3}, {.eager_threads = true}, tables, {});
  for (const std::string sql :
       {"SELECT s, COUNT(*), SUM(k), COUNT(DISTINCT k % 3), GROUP_CONCAT(id) FROM t GROUP BY s",
        "SELECT s, COUNT(*) AS n, ST_Collect(g), MEDIAN(k) FROM t GROUP BY s ORDER BY n",
        "SELECT DISTINCT s, k % 2 FROM t", "SELECT s, g FROM t ORDER BY s DESC, k",
        "SELECT a.id, b.s FROM t a JOIN t b ON a.k = b.id ORDER BY 1",
        "SELECT a.id, b.id FROM t a JOIN t b ON ST_DWithin(a.g, b.g, 2) ORDER BY 1, 2"}) {
    const Lines expected = usual.run(sql);
    EXPECT_GT(expected.size(), 1000U) << sql;
    EXPECT_TRUE(expected == strained.run(sql)) << sql;
    const std::string plan = strained.run("EXPLAIN ANALYZE " + sql)[0];
    EXPECT_TRUE(plan.find("threads=3") != std::string::npos &&
                plan.find("temporary file") != std::string::npos)
        << plan;
  }
  // The rows of a plain scan keep their order, and its first error is the same.
  for (const std::string sql :
       {"SELECT id, ST_X(g) FROM t WHERE k % 3 = 0", "SELECT id FROM t WHERE k > 8990 LIMIT 7 OFFSET 3",
        "SELECT ST_GeomFromText(IF(id > 15000, s, 'POINT(0 0)')) FROM t"}) {
    EXPECT_TRUE(usual.outcome(sql) == strained.outcome(sql)) << sql;
  }
}

}  // namespace
}  // namespace hectare::test
