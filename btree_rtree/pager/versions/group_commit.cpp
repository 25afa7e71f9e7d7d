#include "btree_rtree/pager/versions/group_commit.hpp"

#include <new>
#include <string>

namespace hectare::btree_rtree {

GroupCommit::GroupCommit(const DatabaseFiles& files, PublishedVersions& versions)
    : files_(files),
      versions_(versions),
      durable_commits_(files.main(), LockedNumbers::Set::durable_commits) {}

void GroupCommit::wait_until_durable(std::uint64_t commit) {
  // These are declared before the lock so that their pages are freed after it is released.
  VersionPtr target;
  VersionPtr replaced;
  base::MutexLock lock(mutex_);
  for (;;) {
    // This comes first because, after a failure, a reader may find the commit in the log and publish it.
    if (failure_ && commit > durable_before_failure_) throw_failure();
    const std::uint64_t durable = versions_.durable_commit();
    if (commit <= durable) return;
    if (is_syncing_) {
      sync_ended_.wait(lock);
      continue;
    }
    is_syncing_ = true;
    target = versions_.newest();
    lock.unlock();
    const std::exception_ptr failure = sync_and_announce(*target);
    lock.lock();
    is_syncing_ = false;
    if (failure) {
      failure_ = failure;
      durable_before_failure_ = durable;
    } else {
      replaced = versions_.mark_durable(target);
    }
    sync_ended_.notify_all();
  }
}

std::exception_ptr GroupCommit::sync_and_announce(const Version& version) const noexcept {
  try {
    version.log->file.sync();
    durable_commits_.add(0, version.position.commit);
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

bool GroupCommit::is_idle() const noexcept {
  const base::MutexLock lock(mutex_);
  return !is_syncing_ && (failure_ || !versions_.has_unsynced_commits());
}

bool GroupCommit::has_failed() const {
  const base::MutexLock lock(mutex_);
  return failure_ != nullptr;
}

void GroupCommit::throw_if_failed() const {
  const base::MutexLock lock(mutex_);
  if (failure_) throw_failure();
}

void GroupCommit::throw_failure() const {
  const std::string consequence =
      "; the last commit may or may not be stored, and writes are refused until "
      "the database is closed and reopened";
  try {
    std::rethrow_exception(failure_);
  } catch (const Error& error) {
    throw Error(error.code(), error.what() + consequence);
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::io, "Cannot sync '" + files_.log_path() + "'" + consequence);
  }
}

}  // namespace hectare::btree_rtree
