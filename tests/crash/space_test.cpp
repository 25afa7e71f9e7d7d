// Bounds on disk and memory.
#include <sys/resource.h>

#include <fstream>

#include <hectare/database.hpp>

#include "tests/crash/child.hpp"
#include "tests/crash/system_calls.hpp"
#include "tests/crash/workload.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

bool limit(decltype(RLIMIT_AS) resource, rlim_t bytes) {
  const rlimit both = {bytes, bytes};
  return setrlimit(resource, &both) == 0;
}

/// What counts against RLIMIT_DATA so far. A child inherits the thread stacks and heaps of earlier tests.
rlim_t data_bytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmData:") continue;
  rlim_t kilobytes = 0;
  status >> kilobytes;
  return kilobytes << 10;
}

class Space : public testing::Test {
 protected:
  const NoSyncs no_syncs;
  TempDir folder;
  const std::filesystem::path path = folder / "db";
  std::mt19937_64 random = seeded_random();
};

/// Tests that set a limit on memory. A build with a sanitizer leaves them out, since it needs more.
using LimitedMemory = Space;

#ifndef HECTARE_STORE_ONLY
TEST_F(Space, TableUnderSteadyInsertAndDeleteStopsGrowing) {
  const auto database = Database::open(path, small_limits);
  database.execute("CREATE TABLE t (name TEXT, g GEOMETRY NOT NULL, SPATIAL INDEX (g), INDEX (name))");
  std::vector<RowId> ids(5000);
  std::uintmax_t halfway = 0;
  for (int round = 0; round < 80; ++round) {
    auto write = database.write();
    auto table = write.table("t");
    for (std::size_t change = 0; change < ids.size() / 2; ++change) {
      RowId& id = ids[random() % ids.size()];
      table.erase(id);
      // The rows drift east, so old leaves empty as new ones fill.
      id = table.insert({std::to_string(random()) + std::string(random() % 200, 'x'),
                         Geometry::point(static_cast<double>(random() % 1000) + round * 50,
                                         static_cast<double>(random() % 1000))});
    }
    write.commit();
    if (round == 40) halfway = file_size(path);
  }
  EXPECT_LT(file_size(path), halfway + halfway / 10);
  EXPECT_LT(file_size(path), 5000U * 1000);
  EXPECT_TRUE(database.check().empty());
}
#endif

TEST_F(LimitedMemory, TransactionLargerThanMemoryCommitsOrRollsBackWhole) {
  constexpr std::size_t rows = 40000;
  const auto write_160_mb = [&](bool commits) {
    if (!limit(RLIMIT_DATA, data_bytes() + (80 << 20))) return false;
    auto write = Database::open(path, {.checkpoint_bytes = 8 << 20}).write();
    auto table = write.create_table("t", {{"bytes", Type::blob}, {"g", Type::geometry}});
    for (std::size_t row = 0; row < rows; ++row)
      table.insert({std::string(4000, 'x'), Geometry::point(static_cast<double>(row), 0)});
    if (commits) write.commit();
    return true;
  };
  ASSERT_TRUE(Child([&] { return write_160_mb(false); }).succeeds());
  EXPECT_TRUE(Database::open(path).read().table_names().empty());
  EXPECT_LT(file_size(path), 1U << 20);
  ASSERT_TRUE(Child([&] { return write_160_mb(true); }).succeeds());
  const auto database = Database::open(path);
  EXPECT_EQ(database.read().table("t").size(), rows);
  EXPECT_TRUE(database.check().empty());
}

#ifndef HECTARE_STORE_ONLY
constexpr const char* fill_table =
    "CREATE TABLE t AS SELECT value AS n, REPEAT('x', 1000) AS s FROM generate_series(1, 2000) AS value";

TEST_F(Space, LongReaderKeepsAtMostOneOldVersionOfEachPage) {
  const auto database = Database::open(path, small_limits);
  database.execute(fill_table);
  const std::uintmax_t before = file_size(path);
  const auto snapshot = database.read();
  for (int round = 1; round <= 40; ++round) database.execute("UPDATE t SET n = ?", round);
  EXPECT_LT(file_size(path), 2 * before + (1 << 20));
  EXPECT_GT(database.statistics().old_version_bytes, before / 2);
  EXPECT_EQ(snapshot.query("SELECT SUM(n) FROM t").next()->integer(0), 2000 * 2001 / 2);
}

TEST_F(Space, VacuumShrinksTheFileToItsLiveDataWhileOthersRead) {
  const auto database = Database::open(path);
  database.execute(fill_table);
  for (const char* name : {"a", "b", "c"})
    database.execute("CREATE TABLE " + std::string(name) + " AS SELECT * FROM t");
  database.execute("DROP TABLE a, c");
  database.execute("DELETE FROM t WHERE n % 10 > 0");
  const Shared step;
  Child reader([&] {
    const auto own = Database::open(path);
    for (*step = 1; *step == 1;) {
      if (own.query("SELECT SUM(LENGTH(s)) FROM t").next()->integer(0) != 200 * 1000) return false;
    }
    return own.check().empty();
  });
  step.await(1);
  database.execute("VACUUM");
  *step = 2;
  EXPECT_TRUE(reader.succeeds());
  database.backup(folder / "copy");
  EXPECT_LT(file_size(path), file_size(folder / "copy") * 11 / 10);
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { database.write().execute("VACUUM"); }, "VACUUM"));
  EXPECT_TRUE(
      throws(ErrorCode::read_only, [&] { Database::open(path, {.mode = OpenMode::read_only}).vacuum(); }));
}

TEST_F(Space, VacuumBesideAnOldSnapshotLeavesItWholeAndFinishesAtClosing) {
  {
    const auto database = Database::open(path, {.write_timeout = std::chrono::milliseconds(10)});
    database.execute(fill_table);
    database.vacuum();
    const auto snapshot = database.read();
    database.execute("DELETE FROM t WHERE n > 10");
    database.vacuum();
    EXPECT_EQ(snapshot.query("SELECT SUM(LENGTH(s)) FROM t").next()->integer(0), 2000 * 1000);
  }
  EXPECT_LT(file_size(path), 200U << 10);
  EXPECT_TRUE(Database::open(path).check().empty());
}

TEST_F(Space, LogIsReusedWhileCommitsGoOn) {
  const auto database = Database::open(path, small_limits);
  database.execute(fill_table);
  const engine::Engine reader = open_separately(path);
  for (int round = 0; round < 3000; ++round) {
    database.execute("UPDATE t SET s = REPEAT(?, 1000) WHERE n = ?", round % 7, 1 + round % 20);
    if (round % 100 != 0) continue;
    const auto snapshot = reader.read();
    std::string buffer;
    ASSERT_EQ(snapshot->table("t").get(1, buffer)->value(1).text(),
              std::string(1000, static_cast<char>('0' + round % 7)));
  }
  EXPECT_LT(database.statistics().log_bytes, small_limits.checkpoint_bytes);
}

TEST_F(LimitedMemory, ThousandsOfDatabasesFitInLittleAddressSpaceAndCanGrow) {
  Database::open(path).execute("CREATE TABLE seed AS SELECT 1 AS n");
  EXPECT_TRUE(Child([&] {
                rlimit files = {};
                getrlimit(RLIMIT_NOFILE, &files);
                const std::uint64_t count =
                    std::min<std::uint64_t>(setting("HECTARE_DATABASES", 2000), files.rlim_max - 100);
                if (!limit(RLIMIT_NOFILE, files.rlim_max) ||
                    !limit(RLIMIT_AS, (rlim_t{4} << 30) + count * (2 << 20)))
                  return false;
                std::vector<Database> all;
                while (all.size() < count) {
                  const auto copy = folder / std::to_string(all.size());
                  copy_file(path, copy);
                  if (all.emplace_back(Database::open(copy)).read().table("seed").size() != 1) return false;
                }
                const auto snapshot = all[0].read();
                all[0].execute(fill_table);
                for (int doubling = 0; doubling < 4; ++doubling)
                  all[0].execute("INSERT INTO t SELECT * FROM t");
                all[0].vacuum();
                return all[0].check().empty() && snapshot.table("seed").get(1)->integer("n") == 1;
              }).succeeds());
}
#endif

TEST_F(LimitedMemory, WorksInFourGigabytesOfAddressSpace) {
  Workload workload(random());
  Child child([&] {
    if (!limit(RLIMIT_AS, rlim_t{4} << 30)) return false;
    const engine::Engine database(path);
    while (workload.commits() < 12) workload.commit(database);
    Database::open(path).backup(folder / "copy");
    return true;
  });
  ASSERT_TRUE(child.succeeds());
  EXPECT_TRUE(workload.verify(engine::Engine(folder / "copy"), 12, 12));
}

}  // namespace
}  // namespace hectare::test
