// A process that is stopped while it holds a lock, as by SIGSTOP or a debugger. To everyone else that is a
// lock which is never released, so the tests take it through a descriptor of their own.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <future>
#include <list>

#include <hectare/database.hpp>

#include "btree_rtree/pager/locks/file_locks.hpp"
#include "tests/crash/plain_table.hpp"
#include "tests/crash/system_calls.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using namespace std::chrono_literals;
namespace lock_byte = btree_rtree::lock_byte;

/// Work that cannot go on without one of the locks.
struct BlockedWork {
  const char* name;
  unsigned lock;
  void (*run)(const Database&);
};

void insert_one_row(const Database& db) { insert_into_t(db, 2, "new"); }

void commit_one_row(const Database& db) {
  auto write = db.write();
  write.table("t").insert({2, "new"});
  write.commit();
}

void insert_in_bulk(const Database& db) {
  auto write = db.write();
  auto bulk = write.table("t").bulk_insert();
  for (int row = 0; row < 2000; ++row) bulk.add({row, std::string(500, 'b')});
  bulk.finish();
}

const BlockedWork blocked_works[] = {
    {"a statement behind a writer", lock_byte::writer, insert_one_row},
    {"a transaction behind a writer", lock_byte::writer, commit_one_row},
    {"a statement behind a waiting writer", lock_byte::turnstile, insert_one_row},
    {"a statement behind a checkpoint's step", lock_byte::change, insert_one_row},
    {"a commit behind a checkpoint's step", lock_byte::change, commit_one_row},
    {"a bulk insert behind a checkpoint's step", lock_byte::change, insert_in_bulk},
    {"a check behind a checkpoint's step", lock_byte::change,
     [](const Database& db) { std::ignore = db.check(); }},
    {"VACUUM behind a checkpoint", lock_byte::checkpoint, [](const Database& db) { db.vacuum(); }}};

/// A database of one row, with one of its locks held.
struct HeldDatabase {
  HeldDatabase(unsigned lock, std::chrono::milliseconds timeout) {
    db = Database::open(path, {.write_timeout = timeout});
    // This makes the log. The next commit must then sync the main file's state before it adds to that log.
    auto write = db->write();
    write.create_table("t", {{"n", Type::integer}, {"s", Type::text}}).insert({1, std::string(3000, 'o')});
    write.commit();
    holder.emplace(path, base::Open::read_write);
    EXPECT_TRUE(base::try_lock_byte(*holder, lock, base::Lock::exclusive));
  }

  void expect_unharmed_once_released() {
    holder.reset();
    insert_one_row(*db);
    EXPECT_EQ(db->read().table("t").size(), 2U);
    EXPECT_EQ(db->check(), std::vector<std::string>());
  }

  TempDir folder;
  std::filesystem::path path = folder / "db";
  std::optional<Database> db;
  std::optional<base::File> holder;
};

// Each wait lasts seconds, so they all run at once.
TEST(LockWaits, EndInATimeout) {
  const NoSyncs no_syncs;
  std::list<std::future<void>> waits;
  for (const BlockedWork& work : blocked_works) {
    waits.push_back(std::async(std::launch::async, [&] {
      HeldDatabase held(work.lock, 10ms);
      EXPECT_TRUE(throws(ErrorCode::lock_timeout, [&] { work.run(*held.db); }, "try again")) << work.name;
      held.expect_unharmed_once_released();
    }));
  }
  waits.push_back(std::async(std::launch::async, [] {
    HeldDatabase held(lock_byte::writer, 10ms);
    held.db.reset();
    ASSERT_TRUE(base::try_lock_byte(*held.holder, lock_byte::presence, base::Lock::exclusive));
    EXPECT_TRUE(throws(ErrorCode::lock_timeout, [&] { Database::open(held.path); }))
        << "opening behind a closing";
  }));
  waits.push_back(std::async(std::launch::async, [] {
    const TempDir folder;
    const base::File holder(folder.path(), base::Open::folder);
    ASSERT_EQ(flock(holder.descriptor(), LOCK_EX), 0);
    EXPECT_TRUE(throws(ErrorCode::lock_timeout, [&] { Database::open(folder / "db"); }, "folder"));
    EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
  }));
  waits.push_back(std::async(std::launch::async, [] {
    // A holder that keeps writing is not stopped, and is waited for past the timeout.
    HeldDatabase held(lock_byte::change, 10ms);
    auto inserted = std::async(std::launch::async, [&] { insert_one_row(*held.db); });
    const auto end = btree_rtree::deadline_after(btree_rtree::Patience().duration() + 1s);
    while (std::chrono::steady_clock::now() < end) {
      futimens(held.holder->descriptor(), nullptr);
      std::this_thread::sleep_for(50ms);
    }
    held.holder.reset();
    EXPECT_NO_THROW(inserted.get());
  }));
  for (std::future<void>& wait : waits) wait.get();
}

/// Interrupts the database until `body`, which runs on another thread, has ended.
testing::AssertionResult is_interrupted(const Database& db, const std::function<void()>& body) {
  auto outcome = std::async(std::launch::async, [&] { return throws(ErrorCode::interrupted, body); });
  while (outcome.wait_for(100ms) == std::future_status::timeout) db.interrupt();
  return outcome.get();
}

TEST(LockWaits, CanBeInterrupted) {
  const NoSyncs no_syncs;
  for (const BlockedWork& work : blocked_works) {
    HeldDatabase held(work.lock, 60s);
    EXPECT_TRUE(is_interrupted(*held.db, [&] { work.run(*held.db); })) << work.name;
    held.expect_unharmed_once_released();
  }
  const TempDir folder;
  const Database db = Database::open(folder / "db", {.write_timeout = 60s});
  const auto write = db.write();
  EXPECT_TRUE(is_interrupted(db, [&] { std::ignore = db.write(); })) << "behind another thread";
}

TEST(LockWaits, ADurableCommitSucceedsThoughItsCheckpointIsInterrupted) {
  const NoSyncs no_syncs;
  const TempDir folder;
  const Database db = Database::open(folder / "db", {.write_timeout = 60s, .checkpoint_bytes = 64 << 10});
  create_t(db);
  const base::File holder(folder / "db", base::Open::read_write);
  ASSERT_TRUE(btree_rtree::poll_lock(holder, lock_byte::checkpoint, base::Lock::exclusive,
                                     btree_rtree::deadline_after(60s)));
  auto committed = std::async(std::launch::async, [&] { insert_into_t(db, 1, std::string(100000, 'x')); });
  while (db.read().table("t").size() == 0) std::this_thread::sleep_for(1ms);
  while (committed.wait_for(10ms) == std::future_status::timeout) db.interrupt();
  EXPECT_NO_THROW(committed.get());
}

}  // namespace
}  // namespace hectare::test
