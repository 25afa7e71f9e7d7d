// The versions that the threads of one process share: the durable one, which readers get, and the newest, on
// which the writer builds. They differ only while commits await their sync.
#pragma once

#include <cstdint>
#include <utility>

#include "base/mutex.hpp"
#include "btree_rtree/pager/versions/version.hpp"

namespace hectare::btree_rtree {

/// Who may add to the log.
enum class LogWriters : std::uint8_t {
  any_process,
  this_process,  ///< It holds the write lock and has caught up, so it knows every commit.
};

/// Any thread may call it. Its mutex is held only to copy or swap pointers: a version that is replaced is
/// released after the mutex is, since freeing its pages takes long.
class PublishedVersions {
 public:
  struct ForReader {
    VersionPtr durable;
    LogWriters writers;
  };

  [[nodiscard]] ForReader for_reader() const HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    return {durable_, writers_};
  }
  [[nodiscard]] VersionPtr durable() const HECTARE_EXCLUDES(mutex_) { return for_reader().durable; }
  [[nodiscard]] std::uint64_t durable_commit() const HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    return durable_->position.commit;
  }
  [[nodiscard]] VersionPtr newest() const HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    return newest_;
  }
  [[nodiscard]] bool has_unsynced_commits() const HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    return newest_->position.commit != durable_->position.commit;
  }

  void set_log_writers(LogWriters writers) noexcept HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    writers_ = writers;
  }
  /// For a version that is already durable, when no commit awaits a sync.
  void publish(VersionPtr version) HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    newest_ = version;
    durable_.swap(version);
  }
  /// For a commit that is in the log but is not yet synced. Only later writers see it.
  void add_unsynced(VersionPtr version) HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    newest_.swap(version);
  }
  /// Shows readers a version whose sync has succeeded. Returns the one that they had.
  [[nodiscard]] VersionPtr mark_durable(const VersionPtr& synced) HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    // During the sync the writer may have replaced it by a version of the same commit with fewer dirty pages.
    return std::exchange(durable_, newest_->position.commit == synced->position.commit ? newest_ : synced);
  }

  // The version that a background checkpoint is storing, or has stored. It is kept until the writer has
  // dropped its pages from the newest version.

  [[nodiscard]] VersionPtr checkpointed() const HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    return checkpointed_;
  }
  void set_checkpointed(VersionPtr version) HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    checkpointed_.swap(version);
  }
  /// Replaces the newest version by `rebased`, which is the same commit without the pages of `stored`.
  void rebase_newest(VersionPtr rebased, const VersionPtr& stored) HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    if (checkpointed_ == stored) checkpointed_.reset();
    if (durable_ == newest_) durable_ = rebased;
    newest_.swap(rebased);
  }

 private:
  mutable base::Mutex mutex_;
  VersionPtr durable_ HECTARE_GUARDED_BY(mutex_);
  VersionPtr newest_ HECTARE_GUARDED_BY(mutex_);
  VersionPtr checkpointed_ HECTARE_GUARDED_BY(mutex_);
  LogWriters writers_ HECTARE_GUARDED_BY(mutex_) = LogWriters::any_process;
};

}  // namespace hectare::btree_rtree
