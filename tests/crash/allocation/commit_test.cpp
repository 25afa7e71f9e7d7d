// Fails each allocation on the way to a commit in turn, once or from then on. A commit that throws has stored
// nothing, one that returns has stored all, and the database goes on working either way. A lock or a flag
// that a failure left set would make the next write hang or time out.
#include <cerrno>

#include <hectare/database.hpp>

#include "engine/transaction.hpp"
#include "tests/crash/allocation/failing_allocations.hpp"
#include "tests/crash/system_calls.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using Then = FailingAllocations::Then;
using Write = std::function<void(const Database&)>;

std::int64_t row_count(const Database& db) { return static_cast<std::int64_t>(db.read().table("t").size()); }

/// Whether the write returned, rather than running out of memory.
bool succeeds(const Write& write, const Database& db, std::int64_t successes, Then then) {
  try {
    const FailingAllocations failing(successes, then);
    write(db);
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }
}

class Allocations : public testing::TestWithParam<Then> {
 protected:
  void create_database() const {
    for (const auto& file : std::filesystem::directory_iterator(folder.path())) std::filesystem::remove(file);
    // The table API cannot make an index of a prefix.
    const auto write = engine::Engine(path).write();
    write->create_table(
        {"t",
         {{"s", Type::text}, {"g", Type::geometry, false, GeometryType::point}},
         {},
         {{"g", engine::IndexKind::spatial, {{1}}}, {"s", engine::IndexKind::plain, {{0, 4}}}}});
    write->commit();
  }

  /// `write` adds `rows` rows. Each try starts from the same state, so that it makes the same allocations.
  void fail_each_allocation(const Options& options, std::int64_t rows, const Write& write) const {
    for (std::int64_t successes = 0; !HasFailure(); ++successes) {
      SCOPED_TRACE("after " + std::to_string(successes) + " allocations");
      create_database();
      std::optional<Database> db = Database::open(path, options);
      const std::int64_t stored = succeeds(write, *db, successes, GetParam()) ? rows : 0;
      const bool was_last = !FailingAllocations::has_failed();
      EXPECT_EQ(row_count(*db), stored);
      write(*db);
      db.reset();
      db = Database::open(path);
      EXPECT_EQ(row_count(*db), stored + rows);
      EXPECT_EQ(db->check(), std::vector<std::string>());
      if (!was_last) continue;
      EXPECT_GT(successes, 20) << "operator new has not been replaced";
      return;
    }
  }

  static void insert_row(const Database& db, std::size_t bytes) {
    auto write = db.write();
    write.table("t").insert({std::string(bytes, 'x'), Geometry::point(1, 2)});
    write.commit();
  }

  const NoSyncs no_syncs;
  TempDir folder;
  const std::filesystem::path path = folder / "db";
};

TEST_P(Allocations, InACommit) {
  fail_each_allocation({}, 1, [](const Database& db) { insert_row(db, 10); });
}

#ifndef HECTARE_STORE_ONLY
TEST_P(Allocations, InAStatement) {
  const Statement insert("INSERT INTO t VALUES ('a', Point(1, 2)), (REPEAT('b', 9000), NULL)");
  fail_each_allocation({}, 2, [&](const Database& db) { db.execute(insert); });
}
#endif

TEST_P(Allocations, InTheWritersCheckpoint) {
  fail_each_allocation({.checkpoint_bytes = 32 << 10}, 1, [](const Database& db) { insert_row(db, 50'000); });
}

TEST_P(Allocations, InABackgroundCheckpointAndInClosing) {
  for (std::int64_t successes = 0; !HasFailure(); ++successes) {
    SCOPED_TRACE("after " + std::to_string(successes) + " allocations");
    create_database();
    std::optional<Database> db = Database::open(path, {.checkpoint_bytes = 128 << 10});
    auto write = std::optional(db->write());
    write->table("t").insert({std::string(50'000, 'x'), Geometry::point(1, 2)});
    std::int64_t stored = 0;
    try {
      const FailingAllocations failing(successes, GetParam());
      write->commit();
      stored = 1;
      write.reset();
      db.reset();
    } catch (const std::bad_alloc&) {
      write.reset();
      db.reset();
    }
    db = Database::open(path);
    EXPECT_EQ(row_count(*db), stored);
    EXPECT_EQ(db->check(), std::vector<std::string>());
    if (!FailingAllocations::has_failed()) return;
  }
}

TEST_P(Allocations, InABulkInsert) {
  fail_each_allocation({}, 3, [](const Database& db) {
    auto write = db.write();
    auto bulk = write.table("t").bulk_insert();
    for (int row = 0; row < 3; ++row) bulk.add({std::string(100'000, 'x'), Geometry::point(row, 2)});
    bulk.finish();
    write.commit();
  });
}

// The error of the sync needs memory for its message too.
TEST_P(Allocations, WhileASyncFails) {
  bool syncs_fail = false;
  const auto fail_syncs = [&](Call call) { return call == Call::sync && syncs_fail ? EIO : proceed; };
  const Watch watch(folder.path(), {.before = fail_syncs});
  for (std::int64_t successes = 0; !HasFailure(); ++successes) {
    SCOPED_TRACE("after " + std::to_string(successes) + " allocations");
    create_database();
    std::optional<Database> db = Database::open(path, {.write_timeout = {}});
    // After two commits, the only sync that the next one makes is that of the log.
    insert_row(*db, 10);
    insert_row(*db, 10);
    auto write = std::optional(db->write());
    write->table("t").insert({"third", Geometry::point(3, 4)});
    syncs_fail = true;
    bool threw = false;
    try {
      const FailingAllocations failing(successes, GetParam());
      write->commit();
    } catch (const std::exception&) {
      threw = true;
    }
    syncs_fail = false;
    write.reset();
    EXPECT_TRUE(threw);

    // If the commit got as far as its sync, later writes are refused. They must not wait for that sync.
    bool refused = false;
    try {
      insert_row(*db, 10);
    } catch (const Error& error) {
      refused = true;
      EXPECT_EQ(error.code(), ErrorCode::io) << error.what();
    }
    db.reset();
    db = Database::open(path);
    EXPECT_TRUE(row_count(*db) == 3 || (refused && row_count(*db) == 2));
    EXPECT_EQ(db->check(), std::vector<std::string>());
    if (FailingAllocations::has_failed()) continue;
    EXPECT_TRUE(refused);
    return;
  }
}

INSTANTIATE_TEST_SUITE_P(Failing, Allocations, testing::Values(Then::recover, Then::keep_failing));

}  // namespace
}  // namespace hectare::test
