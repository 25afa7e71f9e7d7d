// A lock that both threads and processes compete for. The threads of a process share its file locks, so they
// first take a mutex, and the one that has it then locks a byte of the main file.
#pragma once

#include <mutex>

#include "base/mutex.hpp"
#include "btree_rtree/pager/locks/lock_waits.hpp"

namespace hectare::btree_rtree {

/// A `shared` lock admits other processes that want the same, but still no other thread of this one.
class HECTARE_CAPABILITY("mutex") CrossProcessMutex {
 public:
  CrossProcessMutex(const base::File& main, unsigned byte) : main_(main), byte_(byte) {}

  /// False if the patience runs out.
  [[nodiscard]] bool try_lock(base::Lock kind, Patience patience) HECTARE_TRY_ACQUIRE(true) {
    std::unique_lock held(threads_, std::defer_lock);
    const auto attempt = [&] {
      return (held.owns_lock() || held.try_lock()) && base::try_lock_byte(main_, byte_, kind);
    };
    if (!patience.retry(main_, attempt)) return false;
    held.release();
    return true;
  }
  /// Throws `lock_timeout` if the patience runs out.
  void lock(base::Lock kind, Patience patience) HECTARE_ACQUIRE() {
    if (!try_lock(kind, patience)) throw patience.timed_out(main_.path());
  }
  void unlock() noexcept HECTARE_RELEASE() {
    base::unlock_byte(main_, byte_);
    threads_.unlock();
  }

  // For work on the guarded memory that leaves the file alone.
  [[nodiscard]] bool try_lock_among_threads() noexcept HECTARE_TRY_ACQUIRE(true) {
    return threads_.try_lock();
  }
  void unlock_among_threads() noexcept HECTARE_RELEASE() { threads_.unlock(); }

 private:
  const base::File& main_;
  unsigned byte_;
  std::mutex threads_;
};

/// Holds a CrossProcessMutex until its scope ends.
class HECTARE_SCOPED_CAPABILITY CrossProcessLock {
 public:
  CrossProcessLock(CrossProcessMutex& mutex, base::Lock kind, Patience patience) HECTARE_ACQUIRE(mutex)
      : mutex_(mutex) {
    mutex.lock(kind, patience);
  }
  /// For a mutex that `try_lock` has taken.
  CrossProcessLock(CrossProcessMutex& mutex, std::adopt_lock_t) HECTARE_REQUIRES(mutex) : mutex_(mutex) {}
  CrossProcessLock(const CrossProcessLock&) = delete;
  CrossProcessLock& operator=(const CrossProcessLock&) = delete;
  ~CrossProcessLock() HECTARE_RELEASE() { mutex_.unlock(); }

 private:
  CrossProcessMutex& mutex_;
};

}  // namespace hectare::btree_rtree
