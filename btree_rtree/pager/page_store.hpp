// The pager: one writer and any number of MVCC snapshots, across threads and processes.
//
// A commit appends redo records to the write-ahead log, syncs it, and only then publishes a new version of
// the dirty pages. A snapshot is one such version and one snapshot of the main file, so it never blocks the
// writer. Checkpoints copy the dirty pages into the main file, and recovery rebuilds them from the log.
//
// docs/commit-protocol.md gives each step, each lock and each invariant. Read it before changing the order of
// any write, sync or lock. PageStore owns the classes that it names, and calls them in that order.
#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include <hectare/options.hpp>

#include "base/os/forks.hpp"
#include "btree_rtree/pager/checkpoints/space_reclaimer.hpp"
#include "btree_rtree/pager/writer/log_appender.hpp"

namespace hectare::btree_rtree {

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
  [[nodiscard]] const MainFile& main_file() const { return main_; }
  /// Why the log is not being moved into the main file; empty if nothing is wrong.
  [[nodiscard]] std::string checkpoint_error() const { return checkpointer_.error(); }

  /// The last durable commit.
  [[nodiscard]] View read();
  /// Moves every commit into the main file, holding the write lock meanwhile.
  void checkpoint(std::chrono::milliseconds timeout, WriterId writer);
  /// Makes a checkpoint and shrinks the main file. If readers are holding old pages, their space is given
  /// back when the database is closed. `poll` may throw to stop it.
  void compact(std::chrono::milliseconds timeout, WriterId writer, const std::function<void()>& poll);

  // A write is `begin_write` and then exactly one of `commit`, `commit_nothing` and `end_write`.

  /// Waits for the write lock and returns the last commit, whose sync may still be under way.
  [[nodiscard]] View begin_write(std::chrono::milliseconds timeout, WriterId writer);
  /// Stores pages that no commit refers to, bypassing the log. Another thread may call it for the writer.
  void write_unreferenced(std::span<const PageChange> pages);
  void end_unreferenced_writes() noexcept;
  /// Logs what `write_redo` adds, makes `dirty` the new version, and returns once it is durable.
  void commit(DirtyPages dirty, const RedoWriter& write_redo, SpaceUse space_use);
  /// For a writer that changed nothing. Returns once the commit that it read is durable.
  void commit_nothing();
  /// Rolls back.
  void end_write() noexcept;

 private:
  void refuse_if_inherited() const;
  void end_write_and_await_sync(std::uint64_t commit);
  void close();
  void save_log_before_leaving(bool has_moved);

  base::ForkDetector fork_detector_;
  DatabaseFiles files_;
  MainFile main_;
  PagePool pool_;
  PublishedVersions versions_;
  LogReplayer replayer_;
  GroupCommit group_commit_;
  Checkpointer checkpointer_;
  SpaceReclaimer reclaimer_;
  WriteLock write_lock_;
  LogAppender appender_;
  /// Whether any of the handles that share this store was opened to write.
  std::atomic<bool> opened_for_writing_;
};

}  // namespace hectare::btree_rtree
