#include "base/threads/thread_pool.hpp"

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "base/os/signals_blocked.hpp"

namespace hectare::base {
namespace {

thread_local bool running_task = false;

}  // namespace

unsigned available_cores() noexcept {
  cpu_set_t allowed;
  const bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  return std::max(known ? static_cast<unsigned>(CPU_COUNT(&allowed)) : std::thread::hardware_concurrency(),
                  1U);
}

struct ThreadPool::State {
  /// Runs unclaimed tasks until none is left. The lock is released during each.
  void run_tasks(std::unique_lock<std::mutex>& lock) {
    while (unclaimed > 0) {
      const std::size_t worker = size - unclaimed--;
      lock.unlock();
      std::exception_ptr thrown;
      const bool was_running = std::exchange(running_task, true);
      try {
        const InterruptionScope scope(interruption);
        (*task)(worker);
      } catch (...) {
        thrown = std::current_exception();
      }
      running_task = was_running;
      lock.lock();
      if (!failure) failure = std::move(thrown);
      if (--unfinished == 0) finished.notify_one();
    }
  }

  void serve() {
    std::unique_lock lock(mutex);
    while (!closing) {
      run_tasks(lock);
      wake.wait(lock, [&] { return closing || unclaimed > 0; });
    }
  }

  std::size_t size = 0;
  pid_t process = getpid();
  std::vector<std::thread> threads;
  std::mutex mutex;  ///< Guards all that follows.
  std::condition_variable wake;
  std::condition_variable finished;
  const std::function<void(std::size_t)>* task = nullptr;
  const Interruption* interruption = nullptr;  ///< That of the thread which called `run`.
  std::size_t unclaimed = 0;
  std::size_t unfinished = 0;
  std::exception_ptr failure;
  bool closing = false;
};

ThreadPool::ThreadPool(std::size_t size) : state_(std::make_unique<State>()) {
  state_->size = size;
  state_->threads.reserve(size);
  const SignalsBlocked blocked;
  try {
    while (state_->threads.size() + 1 < size) state_->threads.emplace_back(&State::serve, state_.get());
  } catch (const std::system_error&) {
    // The threads that did start share all the tasks.
    return;
  }
}

ThreadPool::~ThreadPool() {
  if (state_->process != getpid()) {
    // A forked child has none of the threads, so joining them would never end.
    std::ignore = state_.release();
    return;
  }
  {
    const std::lock_guard lock(state_->mutex);
    state_->closing = true;
  }
  state_->wake.notify_all();
  for (std::thread& thread : state_->threads) thread.join();
}

void ThreadPool::run(const std::function<void(std::size_t)>& task) {
  State& state = *state_;
  if (running_task) {
    for (std::size_t worker = 0; worker < state.size; ++worker) task(worker);
    return;
  }
  std::unique_lock lock(state.mutex);
  state.task = &task;
  state.interruption = InterruptionScope::current();
  state.unclaimed = state.unfinished = state.size;
  state.wake.notify_all();
  state.run_tasks(lock);
  state.finished.wait(lock, [&] { return state.unfinished == 0; });
  if (state.failure) std::rethrow_exception(std::exchange(state.failure, nullptr));
}

bool ThreadPool::inside_task() noexcept { return running_task; }

}  // namespace hectare::base
