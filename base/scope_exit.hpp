// Runs an action when a scope ends, whether by a return or by an exception.
#pragma once

#include <utility>

namespace hectare::base {

/// The action must not throw.
template <class Action>
class [[nodiscard]] ScopeExit {
 public:
  explicit ScopeExit(Action action) : action_(std::move(action)) {}
  ScopeExit(const ScopeExit&) = delete;
  ScopeExit& operator=(const ScopeExit&) = delete;
  ~ScopeExit() {
    if (is_armed_) action_();
  }

  /// The action will not run.
  void dismiss() noexcept { is_armed_ = false; }

 private:
  Action action_;
  bool is_armed_ = true;
};

}  // namespace hectare::base
