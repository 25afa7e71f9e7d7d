#include "btree_rtree/pager/writer/write_lock.hpp"

#include <algorithm>
#include <string>

#include "base/interruption.hpp"

namespace hectare::btree_rtree {

Error WriteLock::timed_out(std::chrono::milliseconds timeout) const {
  return {ErrorCode::lock_timeout, "Another writer held '" + files_.main().path() + "' for " +
                                       std::to_string(timeout.count()) + " ms; try again"};
}

// Overlapping commits would keep the file lock for ever, so they pause when another process wants it.
bool WriteLock::is_available() const {
  return writer_ == WriterId::none && !(holds_file_lock_ && files_.writer_is_waiting());
}

void WriteLock::acquire(std::chrono::milliseconds timeout, WriterId writer) {
  const std::string& path = files_.main().path();
  if (!files_.is_writable()) {
    throw Error(ErrorCode::read_only, "'" + path + "' is read-only: it or its folder cannot be written");
  }
  const Deadline deadline = deadline_after(timeout);
  base::MutexLock lock(mutex_);
  if (writer_ == writer) {
    const std::string who = writer == writer_id_of_this_thread() ? "This thread" : "This connection";
    throw Error(ErrorCode::misuse, who + " already has a write transaction on '" + path + "'");
  }
  for (Deadline next_check = deadline_after(between_interruption_checks); !is_available();) {
    const Deadline now = std::chrono::steady_clock::now();
    if (now >= deadline) throw timed_out(timeout);
    if (now < next_check) {
      released_.wait_until(lock, std::min(deadline, next_check));
      continue;
    }
    lock.unlock();
    base::check_while_waiting();
    lock.lock();
    next_check = deadline_after(between_interruption_checks);
  }
  group_commit_.throw_if_failed();
  writer_ = writer;
  patience_ = Patience(timeout);
  if (holds_file_lock_) return;

  lock.unlock();
  try {
    if (!files_.lock_writer(deadline)) throw timed_out(timeout);
    replayer_.catch_up_as_writer();
  } catch (...) {
    files_.unlock_writer();
    release();
    throw;
  }
  const base::MutexLock again(mutex_);
  holds_file_lock_ = true;
}

// Without a writer no commit can be added, so a GroupCommit that is idle stays so while `mutex_` is held.
bool WriteLock::unlock_file_if_idle() noexcept {
  if (!holds_file_lock_ || writer_ != WriterId::none || !group_commit_.is_idle()) return false;
  // Our readers must go back to looking at the log before another process can add to it.
  versions_.set_log_writers(LogWriters::any_process);
  files_.unlock_writer();
  holds_file_lock_ = false;
  is_appending_ = false;
  return true;
}

void WriteLock::release() noexcept {
  const base::MutexLock lock(mutex_);
  writer_ = WriterId::none;
  unlock_file_if_idle();
  released_.notify_all();
}

void WriteLock::release_file_lock_if_idle() noexcept {
  const base::MutexLock lock(mutex_);
  if (unlock_file_if_idle()) released_.notify_all();
}

Patience WriteLock::patience() const {
  const base::MutexLock lock(mutex_);
  return patience_;
}

bool WriteLock::is_appending() const {
  const base::MutexLock lock(mutex_);
  return is_appending_;
}

void WriteLock::begin_appending() {
  patience().lock(files_.main(), lock_byte::appending, base::Lock::exclusive);
  const base::MutexLock lock(mutex_);
  is_appending_ = true;
}

}  // namespace hectare::btree_rtree
