// Overlaps one piece of work, such as a write, with what its caller does next.
#pragma once

#include <future>
#include <system_error>

namespace hectare::base {

/// Starts `task` on a thread of its own. If the system will give no more threads, the task runs on the thread
/// that first waits for the result.
template <class Task>
std::future<void> run_in_background(const Task& task) {
  try {
    return std::async(std::launch::async, task);
  } catch (const std::system_error&) {
    return std::async(std::launch::deferred, task);
  }
}

}  // namespace hectare::base
