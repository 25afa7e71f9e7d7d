// Waiting for a lock. Every wait has a deadline, and throws `interrupted` if the calling thread's work is
// interrupted (base/interruption.hpp). The system's own blocking lock can do neither, so these poll.
//
// There are two kinds of lock. The write lock is held for as long as a user's transaction lasts, so a wait
// for it ends at a fixed deadline. The others are held only while Hectare itself works on the main file,
// which may rightly take long, as a large checkpoint on a slow disk does. A wait for one of those goes on for
// as long as the file keeps changing. It gives up when the holder seems to be stopped, as by SIGSTOP or a
// debugger.
#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "base/os/file.hpp"
#include "base/os/locks.hpp"

namespace hectare::btree_rtree {

using Deadline = std::chrono::steady_clock::time_point;
Deadline deadline_after(std::chrono::milliseconds timeout);

/// How long a wait for another thread sleeps before it checks again. An interrupt may come from a signal
/// handler, which cannot wake a sleeper.
inline constexpr std::chrono::milliseconds between_interruption_checks(10);

/// Calls `try_lock` until it returns true. False if the deadline passes first.
[[nodiscard]] bool poll_until(Deadline deadline, const std::function<bool()>& try_lock);
/// The same for a lock on a byte of a file.
[[nodiscard]] bool poll_lock(const base::File& file, unsigned byte, base::Lock kind, Deadline deadline);

/// How long the main file may stay unchanged before a wait for one of Hectare's own locks gives up.
class Patience {
 public:
  /// Enough for any one step of a checkpoint.
  Patience() = default;
  /// That, or the connection's write timeout if it is longer. A short timeout means "do not queue behind
  /// another transaction", and must not fail a commit that merely meets a checkpoint.
  explicit Patience(std::chrono::milliseconds write_timeout);
  /// For work that is optional, and is skipped if the lock is taken.
  static Patience none();

  /// Waits for a lock on a byte of the main file. Throws `timed_out`.
  void lock(const base::File& main, unsigned byte, base::Lock kind) const;
  /// Calls `attempt` until it returns true. False if `main` first stays unchanged for this long.
  [[nodiscard]] bool retry(const base::File& main, const std::function<bool()>& attempt) const;
  /// The `lock_timeout` error for a wait that has given up.
  [[nodiscard]] Error timed_out(const std::string& path) const;

  [[nodiscard]] std::chrono::milliseconds duration() const { return duration_; }

 private:
  std::chrono::milliseconds duration_ = std::chrono::seconds(5);
};

}  // namespace hectare::btree_rtree
