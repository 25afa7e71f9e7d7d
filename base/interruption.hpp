// Cooperative cancellation: how Database::interrupt reaches work that is already running.
//
// A connection counts its interrupts. Work notes the count when it begins, in an Interruption, and stops by
// throwing `interrupted` once the count has moved. So an interrupt ends what is running and nothing later.
//
// Code that is far from any connection, such as a geometry algorithm, calls `check_interruption`. That
// consults the Interruption which an InterruptionScope has installed on the calling thread. A ThreadPool
// passes its caller's on to its workers.
//
// Every loop whose length depends on the input must check, often enough that no more than a few milliseconds
// pass between checks. Code that must run to its end, such as a commit once its log write has begun, must
// not.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

namespace hectare::base {

/// Tells whether a connection has been interrupted since this object was made.
class Interruption {
 public:
  /// `count` must outlive this object and its copies.
  explicit Interruption(const std::atomic<std::uint32_t>& count) : count_(&count), start_(count.load()) {}

  /// Throws `interrupted` if the connection has been.
  void check() const {
    if (count_->load(std::memory_order_relaxed) != start_) throw_interrupted();
  }

 private:
  [[noreturn]] static void throw_interrupted();

  const std::atomic<std::uint32_t>* count_;
  std::uint32_t start_;
};

/// While it lives, `check_interruption` on this thread consults the given Interruption. Scopes may nest.
class InterruptionScope {
 public:
  /// `interruption` must outlive the scope. Null makes the enclosed work uninterruptible.
  explicit InterruptionScope(const Interruption* interruption) noexcept : outer_(current_) {
    current_ = interruption;
  }
  InterruptionScope(const InterruptionScope&) = delete;
  InterruptionScope& operator=(const InterruptionScope&) = delete;
  ~InterruptionScope() { current_ = outer_; }

  /// That of the calling thread's innermost scope, or null.
  static const Interruption* current() noexcept { return current_; }

 private:
  static inline thread_local constinit const Interruption* current_ = nullptr;
  const Interruption* outer_;
};

/// Throws `interrupted` if the work that the calling thread is doing has been interrupted. Outside any scope
/// it does nothing. It costs a few nanoseconds.
inline void check_interruption() {
  if (const Interruption* const interruption = InterruptionScope::current()) interruption->check();
}

/// For work that is cancelled by a callback of its own, as a load is by its progress handler. While it lives,
/// `check_while_waiting` on this thread calls `poll`, which may throw. Scopes may nest, and an empty `poll`
/// hides an outer one.
class WaitPollScope {
 public:
  explicit WaitPollScope(std::function<void()> poll) noexcept;
  WaitPollScope(const WaitPollScope&) = delete;
  WaitPollScope& operator=(const WaitPollScope&) = delete;
  ~WaitPollScope();

 private:
  friend void check_while_waiting();

  std::function<void()> poll_;
  const WaitPollScope* outer_;
};

/// What a thread calls every few milliseconds while it waits for a lock: `check_interruption`, and then any
/// WaitPollScope's callback. That may be the user's code, so the thread must hold no mutex that a read needs.
void check_while_waiting();

}  // namespace hectare::base
