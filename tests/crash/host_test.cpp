// What a host program may do round an open database: fork, close its streams, link the file, hand work on.
#include <sys/resource.h>

#include <algorithm>
#include <future>

#include <hectare/database.hpp>

#include "tests/crash/child.hpp"
#include "tests/crash/disk.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

class Host : public testing::Test {
 protected:
  Host() { Database::open(path).execute("CREATE TABLE t (n INT, s TEXT)"); }

  [[nodiscard]] std::int64_t rows() const {
    return Database::open(path).query("SELECT COUNT(*) FROM t").next()->integer(0);
  }
  [[nodiscard]] bool another_process_can_write() const {
    return Child([&] {
             return !throws(ErrorCode::lock_timeout,
                            [&] { return Database::open(path, {.write_timeout = {}}).write(); });
           })
        .succeeds();
  }

  const NoSyncs no_syncs;
  TempDir folder;
  const std::filesystem::path path = folder / "db";
  const Shared step;
};

TEST_F(Host, ForkedChildCannotUseOrReleaseWhatItInherits) {
  std::optional database = Database::open(path, {.checkpoint_bytes = 0});
  database->execute("INSERT INTO t VALUES (1, REPEAT('a', 50000))");
  std::optional read = database->read();
  std::optional write = database->write();
  write->execute("UPDATE t SET s = 'b'");
  EXPECT_TRUE(Child([&] {
                const bool refused = throws(
                                         ErrorCode::misuse, [&] { return database->read(); }, "forked") &&
                                     throws(ErrorCode::misuse, [&] { write->commit(); }, "forked");
                write.reset();
                read.reset();
                database.reset();
                return refused;
              }).succeeds());
  EXPECT_FALSE(another_process_can_write());
  write->commit();
  for (int round = 0; round < 10; ++round) database->execute("UPDATE t SET s = REPEAT(?, 50000)", round);
  EXPECT_EQ(read->table("t").get(1)->text("s"), std::string(50000, 'a'));
}

TEST_F(Host, ForkedChildKeepsNoLockOfAParentThatClosesOrDies) {
  std::optional database = Database::open(path);
  Child worker([&] { return step.await(1), rows() == 0; });
  database.reset();
  *step = 1;
  EXPECT_TRUE(worker.succeeds());

  Child writer([&] {
    const auto write = Database::open(path).write();
    const Child orphan([&] { return *step = 2, step.await(3), true; });
    return step.await(3), true;
  });
  step.await(2);
  writer.kill();
  EXPECT_TRUE(another_process_can_write());
  *step = 3;
}

TEST_F(Host, PrintingToClosedStreamsDoesNotReachTheFiles) {
  EXPECT_TRUE(Child([&] {
                for (const int stream : {0, 1, 2}) close(stream);
                const auto database = Database::open(path);
                database.execute("INSERT INTO t VALUES (1, 'a')");
                const std::string noise(8192, 'x');
                return std::ranges::all_of(std::array{0, 1, 2}, [&](int stream) {
                  return write(stream, noise.data(), noise.size()) < 0;
                });
              }).succeeds());
  EXPECT_EQ(rows(), 1);
}

TEST_F(Host, SecondHardLinkIsRefusedWhileTheFirstIsOpen) {
  create_hard_link(path, folder / "link");
  const auto database = Database::open(path);
  EXPECT_TRUE(Child([&] {
                return throws(
                           ErrorCode::cannot_open, [&] { Database::open(folder / "link"); }, "hard link") &&
                       rows() == 0;
              }).succeeds());
}

TEST_F(Host, ThreadWaitsForAWriteThatAnEndedThreadHandedOn) {
  const auto database = Database::open(path, {.write_timeout = std::chrono::milliseconds(10)});
  const auto handed_on = std::async(std::launch::async, [&] { return database.write(); }).get();
  std::jthread([&] { EXPECT_TRUE(throws(ErrorCode::lock_timeout, [&] { return database.write(); })); });
}

TEST_F(Host, CommitWhoseSyncFailedElsewhereIsCheckpointedBeforeItIsBuiltOn) {
  bool failing = false;
  const Watch watch(folder.path(),
                    {.before = [&](Call call) { return failing && call == Call::sync ? EIO : proceed; }});
  const auto database = Database::open(path);
  EXPECT_TRUE(Child([&] {
                const auto other = Database::open(path);
                other.execute("INSERT INTO t VALUES (1, 'synced')");
                failing = true;
                if (throws(ErrorCode::io, [&] { other.execute("INSERT INTO t VALUES (2, 'in doubt')"); }))
                  _exit(0);
                return false;
              }).succeeds());
  failing = true;
  EXPECT_TRUE(throws(ErrorCode::io, [&] { return database.read(); }));
  failing = false;
  database.write().commit();

  const TempDir elsewhere;
  write_file(elsewhere / "db", read_file(path));
  EXPECT_EQ(Database::open(elsewhere / "db").read().table("t").size(), 2U);
}

TEST_F(Host, BulkInsertThatLostRowsToAFullDiskCannotFinish) {
  auto write = Database::open(path, {.sort_bytes = 256 << 10}).write();
  auto load = write.table("t").bulk_insert();
  const auto old_handler = signal(SIGXFSZ, SIG_IGN);
  rlimit old_limit = {};
  getrlimit(RLIMIT_FSIZE, &old_limit);
  const rlimit tight = {1000, old_limit.rlim_max};
  setrlimit(RLIMIT_FSIZE, &tight);
  const auto full = throws(ErrorCode::disk_full, [&] {
    for (int n = 0; n < 100000; ++n) load.add({n, std::string(100, 'x')});
  });
  setrlimit(RLIMIT_FSIZE, &old_limit);
  signal(SIGXFSZ, old_handler);
  EXPECT_TRUE(full);
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { load.finish(); }, "failed"));
  EXPECT_EQ(write.table("t").size(), 0U);
}

}  // namespace
}  // namespace hectare::test
