#include "base/os/threads.hpp"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <csignal>
#include <initializer_list>
#include <utility>

#include "base/scope_exit.hpp"

namespace hectare::base {

unsigned available_cores() noexcept {
  cpu_set_t allowed;
  if (::sched_getaffinity(0, sizeof allowed, &allowed) != 0)
    return std::max(std::thread::hardware_concurrency(), 1U);
  return std::max(static_cast<unsigned>(CPU_COUNT(&allowed)), 1U);
}

std::thread start_thread(std::function<void()> body) {
  // A thread inherits its starter's mask. Were it to set its own, a signal could reach it first.
  sigset_t blocked;
  sigfillset(&blocked);
  // With SIGTTIN blocked, a background job that read the terminal would fail where it should be stopped.
  for (const int own : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTTIN}) sigdelset(&blocked, own);
  sigset_t before;
  ::pthread_sigmask(SIG_BLOCK, &blocked, &before);
  const ScopeExit restore_mask([&] { ::pthread_sigmask(SIG_SETMASK, &before, nullptr); });
  return std::thread(std::move(body));
}

void give_lowest_priority(std::thread& thread) noexcept {
  const sched_param no_priority = {};
  ::pthread_setschedparam(thread.native_handle(), SCHED_IDLE, &no_priority);
}

}  // namespace hectare::base
