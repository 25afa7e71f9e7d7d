// Rebuilds the dirty pages from the log. Recovery after a crash and catching up with another process are the
// same work, so recovery writes nothing and runs all the time. See "Catching up" in docs/commit-protocol.md.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "base/mutex.hpp"
#include "btree_rtree/pager/versions/page_pool.hpp"
#include "btree_rtree/pager/versions/published_versions.hpp"

namespace hectare::btree_rtree {

/// Any thread may call it. One replays at a time.
class LogReplayer {
 public:
  LogReplayer(const DatabaseFiles& files, const MainFile& main, PagePool& pool, PublishedVersions& versions);

  /// Publishes the last durable commit of any process.
  void catch_up_as_reader() HECTARE_EXCLUDES(mutex_);
  /// The same for a thread that holds the write lock's byte. From then on readers need not look at the log.
  void catch_up_as_writer() HECTARE_EXCLUDES(mutex_);

  /// Whether the log has commits that their writer did not sync, because it died or because its sync failed.
  /// The system reports a failure only once, so our own sync of them may have stored nothing, and they must
  /// be written again before a commit is built on them.
  [[nodiscard]] bool log_needs_rewrite() const { return log_needs_rewrite_; }
  /// For the writer, once it has written them again, or has moved them into the main file.
  void mark_log_rewritten() { log_needs_rewrite_ = false; }

 private:
  void publish_last_durable(const VersionPtr& known) HECTARE_REQUIRES(mutex_);
  [[nodiscard]] VersionPtr replay_log(const VersionPtr& known) HECTARE_REQUIRES(mutex_);
  [[nodiscard]] VersionPtr replay_generation(const VersionPtr& known, const FileState& state)
      HECTARE_REQUIRES(mutex_);
  [[nodiscard]] VersionPtr starting_point(const VersionPtr& known, const FileState& state) const;
  [[nodiscard]] wal::Position durable_end(const VersionPtr& known, const Version& from,
                                          std::uint64_t known_durable) HECTARE_REQUIRES(mutex_);

  const DatabaseFiles& files_;
  const MainFile& main_;
  PagePool& pool_;
  PublishedVersions& versions_;
  const LockedNumbers durable_commits_;
  std::atomic<bool> log_needs_rewrite_ = false;

  base::Mutex mutex_;
  /// The first bytes of an unfinished commit at the log's end, which need not be read again while they stay.
  std::string torn_tail_ HECTARE_GUARDED_BY(mutex_);
};

}  // namespace hectare::btree_rtree
