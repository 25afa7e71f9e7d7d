#include "base/threads/background_task.hpp"

#include <system_error>
#include <utility>

#include "base/os/threads.hpp"

namespace hectare::base {
namespace {

/// Runs the work, and returns what it threw, or null.
std::exception_ptr failure_of(const std::function<void()>& work) noexcept {
  try {
    work();
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

}  // namespace

void BackgroundTask::start(std::function<void()> work) {
  discard();
  const MutexLock lock(mutex_);
  try {
    thread_ = start_thread([this, work] {
      std::exception_ptr thrown = failure_of(work);
      const MutexLock ending(mutex_);
      failure_ = std::move(thrown);
      is_running_ = false;
      ended_.notify_all();
    });
    is_running_ = true;
  } catch (const std::system_error&) {
    deferred_ = std::move(work);
  }
}

bool BackgroundTask::is_running_after(std::chrono::milliseconds timeout) const {
  MutexLock lock(mutex_);
  if (is_running_) ended_.wait_for(lock, timeout);
  return is_running_;
}

void BackgroundTask::wait() const {
  MutexLock lock(mutex_);
  join(lock);
  if (deferred_) {
    failure_ = failure_of(deferred_);
    deferred_ = nullptr;
  }
  if (failure_) std::rethrow_exception(failure_);
}

void BackgroundTask::discard() noexcept {
  MutexLock lock(mutex_);
  join(lock);
  deferred_ = nullptr;
  failure_ = nullptr;
}

void BackgroundTask::join(MutexLock& lock) const {
  while (is_running_) ended_.wait(lock);
  // The thread has made its last use of the mutex, so it can end while we hold that.
  if (thread_.joinable()) thread_.join();
}

}  // namespace hectare::base
