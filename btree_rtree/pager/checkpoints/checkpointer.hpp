// Checkpoints: copying the dirty pages of one durable version into the main file, so that the log can be
// reused.
//
// Normally a thread does this in the background while commits go on. The writer makes one itself if commits
// outrun that thread, on request, and at closing. See "Checkpoints" in docs/commit-protocol.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <thread>

#include "base/mutex.hpp"
#include "btree_rtree/pager/locks/cross_process_mutex.hpp"
#include "btree_rtree/pager/versions/group_commit.hpp"
#include "btree_rtree/pager/versions/log_replayer.hpp"

namespace hectare::btree_rtree {

/// Any thread may call it. `wait_for_background` must be called before it is destroyed.
class Checkpointer {
 public:
  enum class When : std::uint8_t { if_over_limit, if_log_is_used, always };
  /// What to do about a checkpoint that is already under way.
  enum class IfBusy : std::uint8_t { wait, time_out };

  /// `limit_bytes` is Options::checkpoint_bytes.
  Checkpointer(const DatabaseFiles& files, MainFile& main, PublishedVersions& versions, LogReplayer& replayer,
               GroupCommit& group_commit, std::size_t limit_bytes);

  // When one is due.

  [[nodiscard]] bool is_over_limit(const Version& version) const;
  /// The size of log at which a background checkpoint starts.
  [[nodiscard]] std::uint64_t background_log_bytes() const;
  /// The checkpoint, if any, that the writer must make after the commit that turned `before` into `after`.
  [[nodiscard]] std::optional<When> due_after_commit(const Version& before,
                                                     const Version& after) const noexcept;

  // In the background.

  void start_background_if_due() HECTARE_EXCLUDES(mutex_);
  void wait_for_background() HECTARE_EXCLUDES(mutex_);

  // For the holder of the write lock.

  /// If a background checkpoint has ended, drops from the newest version the pages that it stored.
  void adopt_background_checkpoint();
  /// Stores every commit, and starts a new generation of the log.
  void run_as_writer(When when, Patience patience, IfBusy if_busy = IfBusy::wait)
      HECTARE_EXCLUDES(checkpoint_lock_, mutex_);
  /// Runs `work` on the main file while no checkpoint can.
  void exclude_checkpoints(Patience patience, const std::function<void()>& work)
      HECTARE_EXCLUDES(checkpoint_lock_);

  // Failures.

  /// Why the log is not being moved into the main file; empty if nothing is wrong.
  [[nodiscard]] std::string error() const HECTARE_EXCLUDES(mutex_);
  /// For an opening that found commits up to this one in the log of a process that has ended.
  void note_abandoned_log(std::uint64_t last_commit) HECTARE_EXCLUDES(mutex_);

 private:
  void run_in_background() noexcept HECTARE_EXCLUDES(checkpoint_lock_, mutex_);
  void store_durable_version() HECTARE_REQUIRES(checkpoint_lock_);
  void store_version(const Version& version, const wal::LogGeneration& next, std::size_t step_pages,
                     Patience patience) HECTARE_REQUIRES(checkpoint_lock_);
  void note_success() HECTARE_EXCLUDES(mutex_);
  void note_failure(const Error& failure) HECTARE_EXCLUDES(mutex_);

  const DatabaseFiles& files_;
  MainFile& main_;
  PublishedVersions& versions_;
  LogReplayer& replayer_;
  GroupCommit& group_commit_;
  const std::size_t limit_bytes_;

  CrossProcessMutex checkpoint_lock_ HECTARE_ACQUIRED_BEFORE(mutex_);

  mutable base::Mutex mutex_;
  std::thread thread_ HECTARE_GUARDED_BY(mutex_);
  bool is_thread_working_ HECTARE_GUARDED_BY(mutex_) = false;
  Deadline earliest_start_ HECTARE_GUARDED_BY(mutex_);  ///< Of the next background checkpoint.
  std::optional<Error> failure_ HECTARE_GUARDED_BY(mutex_);
  std::uint64_t last_abandoned_commit_ HECTARE_GUARDED_BY(mutex_) = 0;
};

}  // namespace hectare::btree_rtree
