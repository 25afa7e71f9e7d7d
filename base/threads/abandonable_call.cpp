#include "base/threads/abandonable_call.hpp"

#include <pthread.h>
#include <sched.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "base/interruption.hpp"
#include "base/os/signals_blocked.hpp"

namespace hectare::base {
namespace {

constexpr int max_abandoned_calls = 4;
constexpr std::chrono::milliseconds abandonment_poll_period{5};

/// The calls that have been abandoned and are still running.
constinit std::atomic<int> abandoned_calls = 0;

/// What a caller and its thread share.
struct AbandonableCall {
  void run() {
    std::exception_ptr thrown;
    try {
      const InterruptionScope scope(&interruption);
      work();
    } catch (...) {
      thrown = std::current_exception();
    }
    const std::scoped_lock lock(mutex);
    failure = std::move(thrown);
    is_finished = true;
    if (abandonments != 0) --abandoned_calls;
    finished.notify_one();
  }

  std::function<void()> work;
  std::atomic<std::uint32_t> abandonments = 0;  ///< 0 or 1. It changes only under `mutex`.
  const Interruption interruption{abandonments};

  std::mutex mutex;  ///< Guards `is_finished` and `failure`.
  std::condition_variable finished;
  bool is_finished = false;
  std::exception_ptr failure;
};

}  // namespace

void run_abandonable(std::function<void()> work) {
  if (InterruptionScope::current() == nullptr) return work();
  for (; abandoned_calls >= max_abandoned_calls; std::this_thread::sleep_for(abandonment_poll_period)) {
    check_interruption();
  }
  const auto call = std::make_shared<AbandonableCall>();
  call->work = std::move(work);
  std::thread thread;
  try {
    const SignalsBlocked blocked;
    thread = std::thread([call] { call->run(); });
  } catch (const std::system_error&) {
    return call->work();
  }

  std::unique_lock lock(call->mutex);
  try {
    while (!call->finished.wait_for(lock, abandonment_poll_period, [&] { return call->is_finished; })) {
      check_interruption();
    }
  } catch (...) {
    ++call->abandonments;
    ++abandoned_calls;
    const sched_param no_priority{};
    pthread_setschedparam(thread.native_handle(), SCHED_IDLE, &no_priority);
    thread.detach();
    throw;
  }
  lock.unlock();
  thread.join();
  if (call->failure) std::rethrow_exception(call->failure);
}

}  // namespace hectare::base
