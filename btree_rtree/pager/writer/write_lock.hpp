// The write lock, which has two levels. One transaction of this process is the writer. And the process holds
// the file lock, a byte of the main file, while it has a writer or commits that await their sync. So the next
// thread can write during a sync, and another process cannot. See "Locks" in docs/commit-protocol.md.
#pragma once

#include <chrono>

#include "base/mutex.hpp"
#include "btree_rtree/pager/locks/writer_id.hpp"
#include "btree_rtree/pager/versions/group_commit.hpp"
#include "btree_rtree/pager/versions/log_replayer.hpp"

namespace hectare::btree_rtree {

/// Any thread may call it.
class WriteLock {
 public:
  WriteLock(const DatabaseFiles& files, PublishedVersions& versions, LogReplayer& replayer,
            const GroupCommit& group_commit)
      : files_(files), versions_(versions), replayer_(replayer), group_commit_(group_commit) {}

  /// On return the caller is the writer, and the newest version has every commit of every process. Throws
  /// `read_only`, `lock_timeout`, `interrupted`, `misuse` if `writer` already holds it, or an earlier sync's
  /// error.
  void acquire(std::chrono::milliseconds timeout, WriterId writer) HECTARE_EXCLUDES(mutex_);
  /// Ends the caller's turn as the writer.
  void release() noexcept HECTARE_EXCLUDES(mutex_);
  /// To be called after waiting for a sync, which may have been the last reason to keep the file lock.
  void release_file_lock_if_idle() noexcept HECTARE_EXCLUDES(mutex_);

  // For the writer.

  /// For its waits on the other locks. It follows from the timeout that it gave.
  [[nodiscard]] Patience patience() const HECTARE_EXCLUDES(mutex_);
  /// Whether `begin_appending` has been called since the file lock was taken.
  [[nodiscard]] bool is_appending() const HECTARE_EXCLUDES(mutex_);
  /// Tells other processes that, until the file lock is released, the log may end in unsynced commits.
  void begin_appending() HECTARE_EXCLUDES(mutex_);

 private:
  [[nodiscard]] bool is_available() const HECTARE_REQUIRES(mutex_);
  /// Returns whether it released the file lock.
  bool unlock_file_if_idle() noexcept HECTARE_REQUIRES(mutex_);
  [[nodiscard]] Error timed_out(std::chrono::milliseconds timeout) const;

  const DatabaseFiles& files_;
  PublishedVersions& versions_;
  LogReplayer& replayer_;
  const GroupCommit& group_commit_;

  mutable base::Mutex mutex_;
  base::ConditionVariable released_;
  WriterId writer_ HECTARE_GUARDED_BY(mutex_) = WriterId::none;
  Patience patience_ HECTARE_GUARDED_BY(mutex_);
  bool holds_file_lock_ HECTARE_GUARDED_BY(mutex_) = false;
  bool is_appending_ HECTARE_GUARDED_BY(mutex_) = false;
};

}  // namespace hectare::btree_rtree
