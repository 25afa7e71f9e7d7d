#include "base/interruption.hpp"

#include <utility>

#include <hectare/error.hpp>

namespace hectare::base {
namespace {

thread_local constinit const WaitPollScope* innermost_wait_poll = nullptr;

}  // namespace

void Interruption::throw_interrupted() {
  throw Error(ErrorCode::interrupted, "Query execution was interrupted");
}

WaitPollScope::WaitPollScope(std::function<void()> poll) noexcept
    : poll_(std::move(poll)), outer_(std::exchange(innermost_wait_poll, this)) {}

WaitPollScope::~WaitPollScope() { innermost_wait_poll = outer_; }

void check_while_waiting() {
  check_interruption();
  const WaitPollScope* const scope = innermost_wait_poll;
  if (scope == nullptr || !scope->poll_) return;
  const WaitPollScope not_reentered(nullptr);
  scope->poll_();
}

}  // namespace hectare::base
