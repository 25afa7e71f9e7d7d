// Replaces the program's operator new with one that can be told to fail.
#pragma once

#include <cstdint>

namespace hectare::test {

/// While it lives, allocations are counted, on every thread.
class FailingAllocations {
 public:
  enum class Then : std::uint8_t { recover, keep_failing };

  /// After `successes` allocations the next one throws std::bad_alloc, and perhaps all that follow.
  FailingAllocations(std::int64_t successes, Then then);
  FailingAllocations(const FailingAllocations&) = delete;
  FailingAllocations& operator=(const FailingAllocations&) = delete;
  ~FailingAllocations();

  /// Whether an allocation has failed since the last of these was made.
  static bool has_failed();
};

}  // namespace hectare::test
