#include "base/threads/abandonable_call.hpp"

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

#include "base/interruption.hpp"
#include "base/mutex.hpp"
#include "base/os/threads.hpp"

namespace hectare::base {
namespace {

constexpr int max_abandoned_calls = 4;
constexpr std::chrono::milliseconds abandonment_poll_period{5};

/// The calls that have been abandoned and are still running.
constinit std::atomic<int> abandoned_calls = 0;

/// What a caller and its thread share.
struct AbandonableCall {
  void run() HECTARE_EXCLUDES(mutex) {
    std::exception_ptr thrown;
    try {
      const InterruptionScope scope(&interruption);
      work();
    } catch (...) {
      thrown = std::current_exception();
    }
    const MutexLock lock(mutex);
    failure = std::move(thrown);
    is_finished = true;
    if (abandonments != 0) --abandoned_calls;
    finished.notify_one();
  }

  std::function<void()> work;
  std::atomic<std::uint32_t> abandonments = 0;  ///< 0 or 1. It changes only under `mutex`.
  const Interruption interruption{abandonments};

  Mutex mutex;
  ConditionVariable finished;
  bool is_finished HECTARE_GUARDED_BY(mutex) = false;
  std::exception_ptr failure HECTARE_GUARDED_BY(mutex);
};

}  // namespace

void run_abandonable(std::function<void()> work) {
  if (InterruptionScope::current() == nullptr) return work();
  while (abandoned_calls >= max_abandoned_calls) {
    check_interruption();
    std::this_thread::sleep_for(abandonment_poll_period);
  }
  const auto call = std::make_shared<AbandonableCall>();
  call->work = std::move(work);
  std::thread thread;
  try {
    thread = start_thread([call] { call->run(); });
  } catch (const std::system_error&) {
    return call->work();
  }

  MutexLock lock(call->mutex);
  try {
    while (!call->is_finished) {
      call->finished.wait_for(lock, abandonment_poll_period);
      if (!call->is_finished) check_interruption();
    }
  } catch (...) {
    ++call->abandonments;
    ++abandoned_calls;
    give_lowest_priority(thread);
    thread.detach();
    throw;
  }
  const std::exception_ptr failure = call->failure;
  lock.unlock();
  thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace hectare::base
