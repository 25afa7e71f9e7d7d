// Syncs the log, and only then shows its commits to readers. The first committer to find no sync under way
// syncs for everyone who has appended by then. See "A commit" and "A failed sync" in docs/commit-protocol.md.
#pragma once

#include <cstdint>
#include <exception>

#include "base/mutex.hpp"
#include "btree_rtree/pager/versions/published_versions.hpp"

namespace hectare::btree_rtree {

/// Any thread may call it.
class GroupCommit {
 public:
  GroupCommit(const DatabaseFiles& files, PublishedVersions& versions);

  /// For a commit that is in the newest version. Throws if the sync that was to cover it failed.
  void wait_until_durable(std::uint64_t commit) HECTARE_EXCLUDES(mutex_);
  /// Whether no sync is under way, and none is to come unless a writer appends again.
  [[nodiscard]] bool is_idle() const noexcept HECTARE_EXCLUDES(mutex_);

  // After a failed sync the log's content is unknown, so this opening of the database writes no more.
  [[nodiscard]] bool has_failed() const HECTARE_EXCLUDES(mutex_);
  void throw_if_failed() const HECTARE_EXCLUDES(mutex_);

 private:
  /// Returns what it threw, if anything.
  [[nodiscard]] std::exception_ptr sync_and_announce(const Version& version) const noexcept;
  [[noreturn]] void throw_failure() const HECTARE_REQUIRES(mutex_);

  const DatabaseFiles& files_;
  PublishedVersions& versions_;
  const LockedNumbers durable_commits_;

  mutable base::Mutex mutex_;
  base::ConditionVariable sync_ended_;
  bool is_syncing_ HECTARE_GUARDED_BY(mutex_) = false;
  /// What the sync threw. It is std::bad_alloc if there was no memory for the error's message.
  std::exception_ptr failure_ HECTARE_GUARDED_BY(mutex_);
  std::uint64_t durable_before_failure_ HECTARE_GUARDED_BY(mutex_) = 0;
};

}  // namespace hectare::btree_rtree
