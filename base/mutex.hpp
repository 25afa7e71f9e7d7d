// A mutex that says what it guards, so that Clang's -Wthread-safety can check each use at compile time.
//
//   class Queue {
//     void push(int item) HECTARE_EXCLUDES(mutex_) {
//       const MutexLock lock(mutex_);
//       items_.push_back(item);
//       has_items_.notify_one();
//     }
//     void wait_for_item() HECTARE_EXCLUDES(mutex_) {
//       MutexLock lock(mutex_);
//       while (items_.empty()) has_items_.wait(lock);
//     }
//     Mutex mutex_;
//     std::vector<int> items_ HECTARE_GUARDED_BY(mutex_);
//     ConditionVariable has_items_;
//   };
//
// libstdc++'s own classes carry no annotations, so these wrap them, and add no work. The analysis takes a
// lambda for a function of its own, which holds no lock. So write a wait as a loop, as above, and mark any
// lambda that touches guarded data: `[&]() HECTARE_REQUIRES(mutex_) { ... }`.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#ifdef __clang__
#define HECTARE_THREAD_ANNOTATION(annotation) __attribute__((annotation))
#else
#define HECTARE_THREAD_ANNOTATION(annotation)
#endif

// For data: it, or what it points to, may be read and written only while the mutex is held.
#define HECTARE_GUARDED_BY(mutex) HECTARE_THREAD_ANNOTATION(guarded_by(mutex))
#define HECTARE_POINTEE_GUARDED_BY(mutex) HECTARE_THREAD_ANNOTATION(pt_guarded_by(mutex))

// For a mutex: the order in which a thread that needs it and others takes them.
#define HECTARE_ACQUIRED_BEFORE(...) HECTARE_THREAD_ANNOTATION(acquired_before(__VA_ARGS__))
#define HECTARE_ACQUIRED_AFTER(...) HECTARE_THREAD_ANNOTATION(acquired_after(__VA_ARGS__))

// For a function: its caller must hold the mutexes, or must not.
#define HECTARE_REQUIRES(...) HECTARE_THREAD_ANNOTATION(requires_capability(__VA_ARGS__))
#define HECTARE_EXCLUDES(...) HECTARE_THREAD_ANNOTATION(locks_excluded(__VA_ARGS__))

// For a function that takes or releases mutexes. The first argument of HECTARE_TRY_ACQUIRE is the result that
// means success.
#define HECTARE_ACQUIRE(...) HECTARE_THREAD_ANNOTATION(acquire_capability(__VA_ARGS__))
#define HECTARE_TRY_ACQUIRE(...) HECTARE_THREAD_ANNOTATION(try_acquire_capability(__VA_ARGS__))
#define HECTARE_RELEASE(...) HECTARE_THREAD_ANNOTATION(release_capability(__VA_ARGS__))

// For a function that returns a reference to the mutex.
#define HECTARE_RETURNS_MUTEX(mutex) HECTARE_THREAD_ANNOTATION(lock_returned(mutex))

// For a class that is a lock, or that holds one for as long as it lives.
#define HECTARE_CAPABILITY(kind) HECTARE_THREAD_ANNOTATION(capability(kind))
#define HECTARE_SCOPED_CAPABILITY HECTARE_THREAD_ANNOTATION(scoped_lockable)

// For a function whose locking the analysis cannot follow. Say why beside it.
#define HECTARE_NO_THREAD_SAFETY_ANALYSIS HECTARE_THREAD_ANNOTATION(no_thread_safety_analysis)

namespace hectare::base {

class HECTARE_CAPABILITY("mutex") Mutex {
 public:
  void lock() HECTARE_ACQUIRE() { mutex_.lock(); }
  [[nodiscard]] bool try_lock() HECTARE_TRY_ACQUIRE(true) { return mutex_.try_lock(); }
  void unlock() HECTARE_RELEASE() { mutex_.unlock(); }

 private:
  friend class MutexLock;
  std::mutex mutex_;
};

/// Holds a mutex until its scope ends. It may be released and taken again meanwhile.
class HECTARE_SCOPED_CAPABILITY MutexLock {
 public:
  [[nodiscard]] explicit MutexLock(Mutex& mutex) HECTARE_ACQUIRE(mutex) : lock_(mutex.mutex_) {}
  MutexLock(const MutexLock&) = delete;
  MutexLock& operator=(const MutexLock&) = delete;
  // NOLINTNEXTLINE(modernize-use-equals-default): the annotation needs a body.
  ~MutexLock() HECTARE_RELEASE() {}

  void unlock() HECTARE_RELEASE() { lock_.unlock(); }
  void lock() HECTARE_ACQUIRE() { lock_.lock(); }

 private:
  friend class ConditionVariable;
  std::unique_lock<std::mutex> lock_;
};

/// A wait releases the mutex while it sleeps. It may end for no reason, so call it in a loop that tests the
/// condition.
class ConditionVariable {
 public:
  void wait(MutexLock& lock) { condition_.wait(lock.lock_); }
  /// False if the deadline has passed.
  bool wait_until(MutexLock& lock, std::chrono::steady_clock::time_point deadline) {
    return condition_.wait_until(lock.lock_, deadline) == std::cv_status::no_timeout;
  }
  /// False if the time has run out.
  bool wait_for(MutexLock& lock, std::chrono::steady_clock::duration timeout) {
    return condition_.wait_for(lock.lock_, timeout) == std::cv_status::no_timeout;
  }

  void notify_one() noexcept { condition_.notify_one(); }
  void notify_all() noexcept { condition_.notify_all(); }

 private:
  std::condition_variable condition_;
};

}  // namespace hectare::base
