// The pager: one writer and any number of MVCC snapshots, across threads and processes.
//
// A commit appends redo records to the write-ahead log, syncs it, and publishes a new version of the dirty
// pages. Threads that commit together share one sync (group commit). A snapshot is one version of the dirty
// pages and one snapshot of the main file, so it never blocks the writer. A checkpoint (checkpoint.cpp)
// writes the dirty pages to the main file, in the background, and crash recovery (recovery.cpp) rebuilds them
// from the log.
//
// Invariants:
//   - A version fits a state of the main file if they have the same salt, and the file holds nothing from a
//     commit after the version's: `needed_commit` is at most the version's commit.
//   - No snapshot shows a commit that is not durable. Each process publishes the commits that it knows to be
//     durable, as locks, so readers in other processes need not sync the log.
//   - Log space is reused only once the state that frees it is durable.
//   - Every wait for a lock has a deadline and can be interrupted (lock_waits.hpp).
//   - A commit whose sync has succeeded returns. What fails after that, such as a checkpoint, is only logged.
#pragma once

#include <condition_variable>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include <hectare/options.hpp>

#include "btree_rtree/pager/files/database_files.hpp"
#include "btree_rtree/pager/files/main_file.hpp"
#include "btree_rtree/pager/locks/writer_id.hpp"
#include "btree_rtree/pager/versions/dirty_pages.hpp"
#include "btree_rtree/pager/versions/page_pool.hpp"
#include "wal/log_writer.hpp"

namespace hectare::btree_rtree {

/// The database as of one commit, relative to the main file. Immutable.
struct Version {
  wal::Generation generation;
  Log log;
  wal::Position start;  ///< Of the commits that `dirty` holds.
  wal::Position position;
  DirtyPages dirty;

  [[nodiscard]] std::uint64_t log_bytes() const { return position.lsn - start.lsn; }
  /// The same commit, once a checkpoint has stored `stored`, which is this version or an earlier one.
  [[nodiscard]] std::shared_ptr<const Version> after_checkpoint_of(const Version& stored) const;
};

/// A version and a state of the main file that fit together.
struct View {
  std::shared_ptr<const Version> version;
  MainFile::Snapshot file;
};

/// Any thread may call it. The layers above use it through Pages.
class PageStore {
 public:
  /// Opens and recovers a database, or joins this process's earlier opening of the same file, so that
  /// its threads share the dirty pages and the syncs.
  static std::shared_ptr<PageStore> open(const std::filesystem::path& path, const Options& options);

  /// An opening of its own, which shares the file as another process would. `path` must have no links.
  PageStore(const std::filesystem::path& path, const Options& options);
  /// Leaves every commit in the main file if it can; otherwise the log stays for the next opening.
  ~PageStore();

  [[nodiscard]] const std::string& path() const { return files_.main().path(); }
  [[nodiscard]] std::filesystem::path folder() const { return std::filesystem::path(path()).parent_path(); }
  [[nodiscard]] std::uint64_t file_bytes() const { return files_.main().size(); }
  [[nodiscard]] PagePool& pool() { return pool_; }

  [[nodiscard]] FileState file_state() const { return file_.state(); }
  /// Why the log is not being moved into the main file; empty if nothing is wrong.
  [[nodiscard]] std::string checkpoint_error();
  /// Throws `corrupt` unless LMDB's own structure is sound.
  void audit_file(Patience patience) const { file_.audit(patience); }

  /// The last durable commit.
  [[nodiscard]] View read();
  /// Moves every commit into the main file, holding the write lock meanwhile.
  void checkpoint(std::chrono::milliseconds timeout, WriterId writer);
  /// Makes a checkpoint and shrinks the main file. If readers are holding old pages, their space is given
  /// back when the database is closed. `poll` may throw to stop it.
  void compact(std::chrono::milliseconds timeout, WriterId writer, const std::function<void()>& poll);

  // A write is `begin_write` and then exactly one of `commit` and `end_write`.

  /// Waits for the write lock and returns the last commit, whose sync may still be under way.
  [[nodiscard]] View begin_write(std::chrono::milliseconds timeout, WriterId writer);
  /// Stores pages that no commit refers to, bypassing the log. Another thread may call it for the writer.
  void write_unreferenced(std::span<const PageChange> pages);
  void end_unreferenced_writes() noexcept;
  [[nodiscard]] MainFile::Snapshot file_snapshot() const { return file_.snapshot(); }
  /// Logs what `describe` adds, makes `dirty` the new version, and returns once it is durable. With no
  /// `describe` it only waits for the version that the writer read.
  void commit(DirtyPages dirty, const std::function<void(wal::LogWriter&)>& describe, bool frees_space);
  void end_write() noexcept;

 private:
  using VersionPtr = std::shared_ptr<const Version>;

  // Seeing other processes' commits: recovery.cpp.
  void catch_up(bool becoming_writer);
  [[nodiscard]] VersionPtr replay_log(const VersionPtr& known);
  [[nodiscard]] VersionPtr starting_point(const VersionPtr& known, const FileState& state);
  [[nodiscard]] wal::Position durable_end(const Version& from, std::uint64_t known_durable, bool is_new_log);
  [[nodiscard]] VersionPtr replay_generation(const VersionPtr& known, const FileState& state);

  // Moving the dirty pages into the main file: checkpoint.cpp.
  [[nodiscard]] bool is_over_limit(const Version& version) const;
  [[nodiscard]] bool crowds_disk(const Version& before, const Version& after) const;
  [[nodiscard]] std::uint64_t background_log_bytes() const;
  void start_checkpoint_if_due();
  void checkpoint_in_background() noexcept;
  [[nodiscard]] Guard lock_for_checkpoint(Patience patience);
  void store_version(const VersionPtr& version, const wal::Generation& next, std::size_t step_pages,
                     Patience patience);
  void note_checkpoint(std::optional<Error> failure);
  // These are for the writer.
  enum class Checkpoint : std::uint8_t { if_over_limit, if_log_is_used, always };
  void checkpoint_as_writer(Checkpoint when, Patience lock_patience);
  void adopt_background_checkpoint();
  void remove_unreferenced_pages(const View& view);
  void close();

  void acquire_write_lock(std::chrono::milliseconds timeout, WriterId writer);
  /// Holds the write lock until the result goes.
  [[nodiscard]] Guard hold_write_lock(std::chrono::milliseconds timeout, WriterId writer);
  void release_file_lock_if_idle();
  void prepare_to_append(bool frees_space);
  void replace_log();
  void wait_until_durable(std::uint64_t commit);
  void throw_if_failed() const;
  void refuse_if_inherited() const;
  void publish(VersionPtr version);
  [[nodiscard]] VersionPtr newest();

  base::ForkDetector fork_detector_;
  DatabaseFiles files_;
  MainFile file_;
  LockedNumbers durable_commits_;
  PagePool pool_;
  const std::size_t checkpoint_bytes_;
  std::atomic<bool> opened_for_writing_;
  /// The log has commits whose sync may have failed, so it must be written again before it is added to.
  std::atomic<bool> doubtful_log_ = false;

  std::mutex catch_up_mutex_;  ///< Taken before `mutex_`. It guards the next.
  std::string torn_tail_;      ///< The first bytes of an unfinished commit that need not be read again.

  std::mutex checkpoint_mutex_;  ///< The checkpoint lock among threads. Taken before the other two.

  std::mutex mutex_;  ///< Guards all of the next group.
  std::condition_variable changed_;
  VersionPtr durable_;
  VersionPtr newest_;                 ///< Ahead of `durable_` while commits await their sync.
  WriterId writer_ = WriterId::none;  ///< Who began the write transaction, if there is one.
  bool holds_file_lock_ = false;      ///< If so, no other process can have added to the log.
  bool syncing_ = false;
  /// What a sync of the log threw, after which the log's content is unknown. It is std::bad_alloc if there
  /// was no memory for the error's message.
  std::exception_ptr failure_;
  std::thread checkpointer_;
  bool checkpointing_ = false;
  VersionPtr checkpointed_;  ///< What the background checkpoint stores, until the dirty pages are rid of it.
  std::optional<Error> checkpoint_failure_;
  Deadline next_checkpoint_;             ///< After a failure, the earliest time to try again.
  std::uint64_t left_in_log_up_to_ = 0;  ///< The last commit that a process left behind when it ended.

  // The writer's alone.

  Patience writer_patience_;  ///< From the present writer's timeout.
  bool is_appending_ = false;
  Log synced_log_name_;
  bool wants_compaction_ = false;
  bool has_written_ = false;
};

}  // namespace hectare::btree_rtree
