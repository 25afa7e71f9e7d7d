// Overlaps one piece of work at a time, such as a write, with what its caller does next.
#pragma once

#include <chrono>
#include <exception>
#include <functional>
#include <thread>

#include "base/mutex.hpp"

namespace hectare::base {

/// Several threads may wait at once. The other calls are for one thread, while none waits.
class BackgroundTask {
 public:
  BackgroundTask() = default;
  BackgroundTask(const BackgroundTask&) = delete;
  BackgroundTask& operator=(const BackgroundTask&) = delete;
  ~BackgroundTask() { discard(); }

  /// Runs `work` on a thread of its own, once any earlier work has been discarded. If the system will give no
  /// more threads, the next `wait` runs it instead.
  void start(std::function<void()> work) HECTARE_EXCLUDES(mutex_);
  /// Waits no longer than `timeout`, and tells whether the work is still running on its thread.
  [[nodiscard]] bool is_running_after(std::chrono::milliseconds timeout) const HECTARE_EXCLUDES(mutex_);
  /// Returns once the work, if there is any, has ended. If that threw, so does every call of this.
  void wait() const HECTARE_EXCLUDES(mutex_);
  /// Waits for the thread, and forgets the work and what it threw.
  void discard() noexcept HECTARE_EXCLUDES(mutex_);

 private:
  void join(MutexLock& lock) const HECTARE_REQUIRES(mutex_);

  mutable Mutex mutex_;
  mutable ConditionVariable ended_;
  mutable std::thread thread_ HECTARE_GUARDED_BY(mutex_);
  bool is_running_ HECTARE_GUARDED_BY(mutex_) = false;
  /// The work, if no thread could be started for it.
  mutable std::function<void()> deferred_ HECTARE_GUARDED_BY(mutex_);
  mutable std::exception_ptr failure_ HECTARE_GUARDED_BY(mutex_);
};

}  // namespace hectare::base
