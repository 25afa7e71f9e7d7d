// Starting the library's own threads.
#pragma once

#include <functional>
#include <thread>

namespace hectare::base {

/// How many cores this process may run on; at least 1.
unsigned available_cores() noexcept;

/// The one way in which the library starts a thread. The thread blocks the signals that come from outside, so
/// those go to the host program's own threads. `body` must not throw. Throws std::system_error if the system
/// will give no more threads.
std::thread start_thread(std::function<void()> body);

/// From now on the thread runs only on a core that nothing else wants. Ignores failure.
void give_lowest_priority(std::thread& thread) noexcept;

}  // namespace hectare::base
