// Interruption for a call into a library that has no way to be stopped.
//
// The call runs on a thread of its own while the caller waits. An interrupted caller throws at once, and
// abandons the thread. That goes on, at the lowest priority, until the library returns and the work next
// calls `check_interruption`. So that such threads cannot pile up, a new call waits while four of them are
// running.
//
// Starting a thread takes tens of microseconds, so this is only for a call that may be long.
#pragma once

#include <functional>

namespace hectare::base {

/// Runs `work`, and throws what it throws, or `interrupted`. The work may outlive the call, so it must own
/// all that it uses. It runs on the calling thread if that has no InterruptionScope, or if no thread can be
/// started.
void run_abandonable(std::function<void()> work);

}  // namespace hectare::base
