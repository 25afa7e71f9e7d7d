// Ways for tight loops and sorts to heed interruption (interruption.hpp) without being slowed by it.
#pragma once

#include <cstddef>
#include <functional>

#include "base/interruption.hpp"

namespace hectare::base {

/// For a loop whose steps take from a nanosecond to a microsecond. It checks once in 16,384 steps, so a short
/// loop never does: whatever repeats that loop must check too.
class InterruptionTicker {
 public:
  /// Counts steps, such as vertices or bytes. May throw `interrupted`.
  void tick(std::size_t steps = 1) {
    steps_ += steps;
    if (steps_ < steps_per_check) [[likely]] {
      return;
    }
    steps_ = 0;
    check_interruption();
  }

 private:
  static constexpr std::size_t steps_per_check = 16'384;

  std::size_t steps_ = 0;
};

/// A comparison for a sort on this thread, which throws `interrupted` when `check_interruption` would. The
/// range is then left with unspecified contents.
template <class Less = std::ranges::less>
auto interruptible(Less less = {}) {
  return [less, interruption = InterruptionScope::current()](const auto& a, const auto& b) -> bool {
    if (interruption != nullptr) interruption->check();
    return less(a, b);
  };
}

}  // namespace hectare::base
