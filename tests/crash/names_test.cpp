// Whatever is done to the files' names while they are open, a commit that returns is kept.
#include <sys/xattr.h>

#include <hectare/database.hpp>

#include "engine/maintenance/maintenance.hpp"
#include "tests/crash/child.hpp"
#include "tests/crash/disk.hpp"
#include "tests/crash/workload.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using engine::Engine;

class Names : public testing::Test {
 protected:
  Names() { create(live); }

  static void create(const std::filesystem::path& path) {
    auto write = Database::open(path).write();
    write.create_table("t", {{"n", Type::integer}});
    write.commit();
  }
  static void add_row(const Engine& database) {
    const auto write = database.write();
    write->table("t").insert(std::array<ValueView, 1>{1});
    write->commit();
  }
  static std::uint64_t rows(const Engine& database) { return database.read()->table("t").row_count(); }

  /// What a kill of every process would leave now.
  [[nodiscard]] std::uint64_t rows_after_crash(const std::string& name) const {
    const TempDir copy;
    write_image(copy.path(), read_image(folder.path()));
    const Engine database(copy / name, {.mode = OpenMode::existing});
    EXPECT_TRUE(engine::check(database).empty());
    return rows(database);
  }

  const NoSyncs no_syncs;
  TempDir folder;
  const std::filesystem::path live = folder / "live";
  const std::filesystem::path log = folder / "live-wal";
};

TEST_F(Names, HandleOfAReplacedDatabaseLeavesTheNewOneAlone) {
  enum class Way : std::uint8_t { rename, rename_a_copy, recreate };
  for (const Way way : {Way::rename, Way::rename_a_copy, Way::recreate}) {
    for (const int old_commits : {-1, 0, 2}) {
      SCOPED_TRACE(std::to_string(static_cast<int>(way)) + ", " + std::to_string(old_commits));
      write_image(folder.path(), {});
      create(live);
      if (way == Way::rename) create(folder / "new");
      if (way == Way::rename_a_copy) copy_file(live, folder / "new");
      std::optional old =
          open_separately(live, {.mode = old_commits < 0 ? OpenMode::read_only : OpenMode::create});
      for (int commit = 0; commit < old_commits; ++commit) add_row(*old);
      if (way == Way::recreate) {
        remove(live);
        create(live);
      } else {
        rename(folder / "new", live);
      }
      const Engine writer = open_separately(live);
      EXPECT_EQ(rows(writer), 0U);
      add_row(writer);
      EXPECT_EQ(rows(*old), std::max(old_commits, 0));
      EXPECT_TRUE(throws(ErrorCode::read_only, [&] { add_row(*old); }));
      old.reset();
      add_row(writer);
      EXPECT_EQ(rows_after_crash("live"), 2U);
      EXPECT_EQ(read_image(folder.path()).size(), 2U);
    }
  }
}

TEST_F(Names, RenamedDatabaseKeepsItsCommitsAndRefusesMore) {
  const Engine database = open_separately(live);
  add_row(database);
  rename(live, folder / "moved");
  EXPECT_TRUE(throws(ErrorCode::read_only, [&] { add_row(database); }, "renamed"));
  EXPECT_EQ(rows_after_crash("moved"), 1U);
  add_row(open_separately(folder / "moved"));
  EXPECT_EQ(rows(database), 2U);
}

TEST_F(Names, DatabaseRenamedJustBeforeAKillFindsItsLog) {
  if (setxattr(live.c_str(), "user.test", "", 0, 0) != 0) GTEST_SKIP() << "it needs extended attributes";
  ASSERT_TRUE(Child([&] {
                const Engine database(live);
                add_row(database);
                rename(live, folder / "moved");
                return raise(SIGKILL) == 0;
              }).dies());
  create(live);
  EXPECT_EQ(rows(Engine(folder / "moved")), 1U);
  EXPECT_EQ(rows(Engine(live)), 0U);
  EXPECT_EQ(read_image(folder.path()).size(), 2U);
}

TEST_F(Names, LogThatIsDeletedRenamedReplacedOrEmptiedIsMadeAgain) {
  const std::function<void()> mishaps[] = {
      [&] { remove(log); },
      [&] { rename(log, folder / "elsewhere"); },
      [&] { copy_file(log, folder / "copy"), rename(folder / "copy", log); },
      [&] { remove(log), write_file(log, ""); },
      [&] { resize_file(log, 0); },
  };
  const Engine writer = open_separately(live);
  const Engine other = open_separately(live);
  std::uint64_t count = 0;
  for (const auto& mishap : mishaps) {
    add_row(writer);
    mishap();
    add_row(writer);
    EXPECT_EQ(rows_after_crash("live"), count += 2);
    add_row(other);
    EXPECT_EQ(rows(writer), ++count);
    EXPECT_EQ(rows_after_crash("live"), count);
  }
}

TEST_F(Names, NewcomerCannotOverlookTheCommitsOfADeletedLog) {
  std::optional writer = open_separately(live);
  add_row(*writer);
  remove(log);
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { open_separately(live); }, "deleted"));
  writer.reset();
  EXPECT_EQ(rows(open_separately(live)), 1U);
}

TEST_F(Names, ReadingCreatesNoFile) {
  const Image before = read_image(folder.path());
  const Engine database(live);
  EXPECT_EQ(rows(database), 0U);
  EXPECT_TRUE(read_image(folder.path()) == before);
}

}  // namespace
}  // namespace hectare::test
