// Several writers: whose id a statement gives, and who holds the write lock.
#include <hectare/hectare.h>

#include <future>
#include <memory>

#include <hectare/hectare.hpp>
#include <hectare/io.hpp>

#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using namespace std::chrono_literals;

TEST(InsertId, IsThatOfTheRowWritten) {
  const TempDir folder;
  const Database db = Database::open(folder / "db");
  db.execute("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, code INT UNIQUE, n INT)");
  db.execute("CREATE TABLE keyless (n INT)");
  const std::pair<const char*, std::optional<RowId>> statements[] = {
      {"INSERT INTO t (code) VALUES (1)", 1},
      {"INSERT INTO t VALUES (500, 2, 0)", 500},
      {"INSERT INTO t (code) VALUES (3), (4)", 501},
      {"INSERT IGNORE INTO t (code) VALUES (1)", std::nullopt},
      {"INSERT INTO t (code) VALUES (2) ON DUPLICATE KEY UPDATE n = 9", 500},
      {"INSERT INTO t (code) VALUES (2) ON DUPLICATE KEY UPDATE id = 40", 40},
      {"REPLACE INTO t VALUES (7, 1, 0)", 7},
      {"UPDATE t SET n = 1", std::nullopt},
      {"SELECT 1", std::nullopt},
      {"INSERT INTO keyless SELECT n FROM generate_series(1, 2000) AS n", 2000},
      {"INSERT INTO keyless VALUES (0)", 2001}};
  for (const auto& [statement, id] : statements) EXPECT_EQ(db.query(statement).insert_id(), id) << statement;
}

TEST(InsertId, IsNeverAnotherThreads) {
  const TempDir folder;
  const Database db = Database::open(folder / "db", {.write_timeout = 60s});
  db.execute("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, mark INT)");
  const auto count_wrong_ids = [&](int first_mark) {
    int wrong = 0;
    for (int mark = first_mark; mark < first_mark + 100; ++mark) {
      const RowId id = db.query("INSERT INTO t (mark) VALUES (?)", mark).insert_id().value();
      wrong += db.query("SELECT mark FROM t WHERE id = ?", id).next()->integer(0) != mark ? 1 : 0;
    }
    return wrong;
  };
  auto other = std::async(std::launch::async, count_wrong_ids, 1000);
  EXPECT_EQ(count_wrong_ids(0), 0);
  EXPECT_EQ(other.get(), 0);
}

TEST(WaitingLoad, CanBeCancelled) {
  const TempDir folder;
  write_file(folder / "towns.csv", "name\nOslo\n");
  const Database db = Database::open(folder / "db", {.write_timeout = 60s});
  const WriteTransaction other = std::async(std::launch::async, [&] { return db.write(); }).get();

  struct Impatience {};
  int reports = 0;
  const auto cancel_at_third_report = [&](const Progress&) {
    if (++reports % 3 == 0) throw Impatience();
  };
  EXPECT_THROW(load_file(db, folder / "towns.csv", {.on_progress = cancel_at_third_report}), Impatience);
  EXPECT_THROW(load_file(folder / "db", folder / "towns.csv", {.on_progress = cancel_at_third_report}),
               Impatience);
  const auto interrupt = [&](const Progress&) { db.interrupt(); };
  EXPECT_TRUE(throws(ErrorCode::interrupted,
                     [&] { load_file(db, folder / "towns.csv", {.on_progress = interrupt}); }));
}

class CConnections : public testing::Test {
 protected:
  using Connection = std::unique_ptr<hectare_db, void (*)(hectare_db*)>;

  Connection connect() {
    hectare_db* db = nullptr;
    EXPECT_EQ(hectare_open((folder / "db").c_str(), HECTARE_CREATE, &db), HECTARE_OK);
    return {db, hectare_close};
  }

  TempDir folder;
  Connection first = connect();
  Connection second = connect();
};

TEST_F(CConnections, OneWaitsForAnotherThatBeganOnTheSameThread) {
  ASSERT_EQ(hectare_exec(first.get(), "BEGIN"), HECTARE_OK);
  auto elsewhere = std::async(std::launch::async, [&] {
    std::this_thread::sleep_for(50ms);
    return hectare_exec(first.get(), "CREATE TABLE t (n INT)") + hectare_exec(first.get(), "COMMIT");
  });
  EXPECT_EQ(hectare_exec(second.get(), "INSERT INTO t VALUES (1)"), HECTARE_OK)
      << hectare_errmsg(second.get());
  EXPECT_EQ(elsewhere.get(), HECTARE_OK);
}

TEST_F(CConnections, OneNeverWaitsForItselfOnAnyThread) {
  ASSERT_EQ(hectare_exec(first.get(), "CREATE TABLE t (n INT)"), HECTARE_OK);
  hectare_stmt* bulk = nullptr;
  ASSERT_EQ(hectare_bulk_begin(first.get(), "t", &bulk), HECTARE_OK);
  const auto insert = [&] { return hectare_exec(first.get(), "INSERT INTO t VALUES (1)"); };
  EXPECT_EQ(insert(), HECTARE_MISUSE);
  EXPECT_EQ(std::async(std::launch::async, insert).get(), HECTARE_MISUSE);
  hectare_finalize(bulk);
  EXPECT_EQ(insert(), HECTARE_OK);
}

}  // namespace
}  // namespace hectare::test
