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

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool can_limit_memory = false;
#else
constexpr bool can_limit_memory = true;
#endif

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

TEST_F(Space, TransactionLargerThanMemoryCommitsOrRollsBackWhole) {
  if (!can_limit_memory) GTEST_SKIP() << "sanitizers need more memory than this allows";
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

TEST_F(Space, WorksInFourGigabytesOfAddressSpace) {
  if (!can_limit_memory) GTEST_SKIP() << "sanitizers need more address space than this allows";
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
