// Fork safety. A child of fork(2) inherits its parent's descriptors and so shares their locks, which even the
// child's destructors would release. These classes keep it from disturbing the parent's databases.
#pragma once

#include <compare>
#include <cstdint>

#include "base/mutex.hpp"

namespace hectare::base {

/// Tells, without a system call, whether the process has forked since this object was made.
class ForkDetector {
 public:
  ForkDetector();
  /// Whether this is now a copy in a forked child.
  [[nodiscard]] bool is_inherited() const noexcept;
  friend auto operator<=>(const ForkDetector&, const ForkDetector&) = default;

 private:
  std::uint64_t forks_;
};

/// While it exists, a forked child gets a placeholder instead of this descriptor, and so none of its locks.
class PrivateDescriptor {
 public:
  explicit PrivateDescriptor(int descriptor);
  PrivateDescriptor(const PrivateDescriptor&) = delete;
  PrivateDescriptor& operator=(const PrivateDescriptor&) = delete;
  ~PrivateDescriptor();

 private:
  int descriptor_;
};

/// Guards process-wide tables. It is held across fork, so a child never inherits it locked by another thread.
Mutex& process_mutex();

}  // namespace hectare::base
