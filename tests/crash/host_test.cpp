// What a host program may do round an open database: fork, close its streams, link the file, hand work on.
#include <sched.h>
#include <sys/resource.h>

#include <algorithm>
#include <future>

#include <hectare/database.hpp>

#include "tests/crash/child.hpp"
#include "tests/crash/disk.hpp"
#include "tests/crash/plain_table.hpp"
#include "tests/crash/workload.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

class Host : public testing::Test {
 protected:
  Host() { create_t(Database::open(path)); }

  [[nodiscard]] std::int64_t rows() const { return rows_in_t(Database::open(path)); }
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
  insert_into_t(*database, 1, std::string(50000, 'a'));
  std::optional read = database->read();
  std::optional write = database->write();
  set_every_s(*write, "b");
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
  for (int round = 0; round < 10; ++round)
    set_every_s(*database, std::string(50000, static_cast<char>('0' + round)));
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
                insert_into_t(database, 1, "a");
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

TEST_F(Host, CommitWhoseSyncFailedElsewhereIsWrittenAgainBeforeItIsBuiltOn) {
  bool failing = false;
  const Watch watch(folder.path(), {.record = true, .before = [&](Call call) {
                                      return failing && call == Call::sync ? EIO : proceed;
                                    }});
  const std::string long_text(20000, 'x');
  const auto add_row = [&](const engine::Engine& database) {
    const auto write = database.write();
    write->table("t").insert(std::array<ValueView, 2>{1, std::string_view(long_text)});
    write->commit();
  };
  const engine::Engine survivor = open_separately(path, {});
  {
    const engine::Engine other = open_separately(path, {});
    add_row(other);
    failing = true;
    EXPECT_TRUE(throws(ErrorCode::io, [&] { add_row(other); }, "may or may not"));
  }
  EXPECT_TRUE(throws(ErrorCode::io, [&] { return survivor.read(); }));
  failing = false;
  add_row(survivor);

  std::mt19937_64 random = seeded_random();
  const std::vector<Event> events = Watch::take_events();
  Disk disk(random);
  for (const Event& event : events) disk.apply(event);
  const TempDir elsewhere;
  write_image(elsewhere.path(), disk.after_power_cut(0));
  EXPECT_EQ(Database::open(elsewhere / "db").read().table("t").size(), 3U);
}

TEST_F(Host, ProcessesWithOneIdInTwoPidNamespacesShareADatabase) {
  const auto as_process_1 = [](const std::function<bool()>& body) {
    return unshare(CLONE_NEWPID) == 0 && Child([&] { return getpid() == 1 && body(); }).succeeds();
  };
  if (!Child([&] { return as_process_1([] { return true; }); }).succeeds())
    GTEST_SKIP() << "it needs CAP_SYS_ADMIN";
  insert_into_t(Database::open(path), 1, std::string(50000, 'a'));
  Child reader([&] {
    return as_process_1([&] {
      const auto snapshot = Database::open(path).read();
      *step = 1;
      step.await(2);
      return snapshot.table("t").get(1)->text("s") == std::string(50000, 'a');
    });
  });
  step.await(1);
  EXPECT_TRUE(Child([&] {
                return as_process_1([&] {
                  for (int round = 0; round < 10; ++round)
                    set_every_s(Database::open(path), std::string(50000, static_cast<char>('0' + round)));
                  return true;
                });
              }).succeeds());
  *step = 2;
  EXPECT_TRUE(reader.succeeds());
}

TEST_F(Host, ReaderInAnotherProcessNeitherSyncsNorSeesACommitBeforeItsSync) {
  std::function<void()> in_sync;
  int syncs = 0;
  const Watch watch(folder.path(), {.during_sync = [&] {
                      ++syncs;
                      if (in_sync) std::exchange(in_sync, nullptr)();
                    }});
  const auto writer = Database::open(path);
  // The first two commits also create the log, and make sure that the main file is durable.
  insert_into_t(writer, 1, "a");
  set_every_s(writer, "A");
  syncs = 0;
  const engine::Engine reader = open_separately(path);
  for (std::uint64_t count = 1; count < 4; ++count) {
    in_sync = [&] {
      EXPECT_EQ(reader.read()->table("t").row_count(), count);
      EXPECT_EQ(open_separately(path).read()->table("t").row_count(), count);
    };
    insert_into_t(writer, 2, "b");
    EXPECT_EQ(reader.read()->table("t").row_count(), count + 1);
  }
  EXPECT_EQ(syncs, 3);
}

TEST_F(Host, TornTailIsReadOnceAndItsReplacementIsSeen) {
  const auto reader = Database::open(path);
  insert_into_t(reader, 1, "a");
  const auto write_8_mb = [&](bool dies) {
    return Child([&] {
             const Watch watch(folder.path(), {.before = [&](Call call) {
                                 const bool has_written_much = file_size(folder / "db-wal") > 4 << 20;
                                 return dies && call == Call::write && has_written_much ? raise(SIGKILL)
                                                                                        : proceed;
                               }});
             const auto database = Database::open(path);
             insert_into_t(database, 2, std::string(8000000, 'x'));
             return raise(SIGKILL) == 0;
           })
        .dies();
  };
  const auto bytes_read = [] {
    std::string label;
    std::uint64_t count = 0;
    std::ifstream("/proc/self/io") >> label >> count;
    return count;
  };
  ASSERT_TRUE(write_8_mb(true));
  EXPECT_EQ(rows(), 1);
  const std::uint64_t before = bytes_read();
  for (int count = 0; count < 20; ++count) EXPECT_EQ(rows(), 1);
  EXPECT_LT(bytes_read() - before, 1U << 20);
  ASSERT_TRUE(write_8_mb(false));
  EXPECT_EQ(rows(), 2);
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
