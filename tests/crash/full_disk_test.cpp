// A disk that is really full, and checkpoints that fail.
#include <sched.h>
#include <sys/mount.h>
#include <sys/resource.h>

#include <hectare/database.hpp>
#include <hectare/recovery.hpp>

#include "tests/crash/child.hpp"
#include "tests/crash/plain_table.hpp"
#include "tests/crash/system_calls.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

class FullDisk : public testing::Test {
 protected:
  /// Runs `body` in a child, for which alone the folder is a file system of 8 MiB.
  void on_a_small_disk(const std::function<void()>& body) {
    const auto mount_disk = [&] {
      return unshare(CLONE_NEWNS) == 0 && mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0 &&
             mount("none", folder.path().c_str(), "tmpfs", 0, "size=8m") == 0;
    };
    if (!Child(mount_disk).succeeds()) GTEST_SKIP() << "it needs CAP_SYS_ADMIN";
    EXPECT_TRUE(Child([&] {
                  if (mount_disk()) body();
                  std::cout.flush();
                  return !HasFailure();
                }).succeeds());
  }
  void fill_disk() const { write_file(folder / "filler", std::string(8 << 20, 'f')); }

  /// Returns the error that ends it.
  static Error insert_until_refused(const Database& database) {
    for (int n = 0;; ++n) {
      try {
        insert_into_t(database, n, std::string(30000, 'x'));
      } catch (const Error& error) {
        return error;
      }
    }
  }

  TempDir folder;
  const TempDir roomy;
  const std::filesystem::path path = folder / "db";
};

#ifndef HECTARE_STORE_ONLY
TEST_F(FullDisk, CanBeReadCheckedAndCopiedElsewhere) {
  on_a_small_disk([&] {
    Database::open(path).execute(
        "CREATE TABLE t AS SELECT value AS n FROM generate_series(1, 1000) AS value");
    fill_disk();
    const auto database = Database::open(path);
    EXPECT_EQ(rows_in_t(database), 1000);
    EXPECT_TRUE(database.check().empty());
    database.backup(roomy / "copy");
    EXPECT_TRUE(recover(path, roomy / "saved").complete);
    EXPECT_TRUE(throws(ErrorCode::disk_full, [&] { database.execute("INSERT INTO t VALUES (0)"); }));
    remove(folder / "filler");
    EXPECT_EQ(database.execute("INSERT INTO t VALUES (0)"), 1U);
  });
}

TEST_F(FullDisk, FailedCheckpointIsVisibleAndDeletingOrDroppingEndsIt) {
  for (const std::size_t limit : {std::size_t{1} << 20, Options().checkpoint_bytes}) {
    for (const char* way_out : {"DELETE FROM t WHERE n >= 20", "TRUNCATE t", "DROP TABLE t"}) {
      SCOPED_TRACE(way_out + (" at " + std::to_string(limit)));
      on_a_small_disk([&] {
        std::int64_t stored = 0;
        {
          const auto database = Database::open(path, {.checkpoint_bytes = limit});
          create_t(database);
          EXPECT_EQ(insert_until_refused(database).code(), ErrorCode::disk_full);
          stored = rows_in_t(database);
        }
        const auto database = Database::open(path, {.checkpoint_bytes = limit});
        EXPECT_NE(database.statistics().checkpoint_error, "");
        EXPECT_EQ(rows_in_t(database), stored);
        database.execute(way_out);
        database.vacuum();
        EXPECT_EQ(database.statistics().checkpoint_error, "");
        EXPECT_LT(file_size(path), 1U << 20);
        database.execute(
            "CREATE TABLE u AS SELECT REPEAT('y', 50000) AS s FROM generate_series(1, 20) AS value");
        EXPECT_TRUE(database.check().empty());
      });
    }
  }
}

TEST_F(FullDisk, DroppingEndsItWhenAnotherProgramTookTheRoom) {
  on_a_small_disk([&] {
    const auto database = Database::open(path);
    create_t(database);
    for (int n = 0; n < 30; ++n) insert_into_t(database, n, std::string(30000, 'x'));
    fill_disk();
    EXPECT_EQ(insert_until_refused(database).code(), ErrorCode::disk_full);
    database.execute("DROP TABLE t");
    database.vacuum();
    EXPECT_EQ(database.statistics().checkpoint_error, "");
    database.execute("CREATE TABLE u AS SELECT 1 AS n");
    EXPECT_TRUE(database.check().empty());
  });
}
#endif

TEST_F(FullDisk, LogStopsAtItsLimitWhileCheckpointsFail) {
  const NoSyncs no_syncs;
  create_t(Database::open(path));
  EXPECT_TRUE(
      Child([&] {
        // The main file is to outgrow the limit on a file's size, and the log is not.
        const rlimit limit = {4 << 20, 4 << 20};
        signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &limit);
        const auto database = Database::open(path, {.checkpoint_bytes = 512 << 10});
        EXPECT_NE(std::string(insert_until_refused(database).what()).find("only DELETE"), std::string::npos);
        EXPECT_LT(database.statistics().log_bytes, 600U << 10);
        EXPECT_NE(database.statistics().checkpoint_error.find(path), std::string::npos);
        EXPECT_TRUE(
            Child([&] { return !Database::open(path).statistics().checkpoint_error.empty(); }).succeeds());
        empty_t(database);
        insert_into_t(database, 1, "room again");
        EXPECT_EQ(database.statistics().checkpoint_error, "");
        std::cout.flush();
        return !HasFailure();
      }).succeeds());
  EXPECT_EQ(rows_in_t(Database::open(path)), 1);
}

}  // namespace
}  // namespace hectare::test
