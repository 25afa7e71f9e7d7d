#include "base/threads/thread_pool.hpp"

#include <cstdint>
#include <exception>
#include <system_error>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "base/mutex.hpp"
#include "base/os/process.hpp"
#include "base/os/threads.hpp"

namespace hectare::base {
namespace {

thread_local bool running_task = false;

/// Makes one call of a task on this thread, and returns what it threw, or null.
std::exception_ptr call_task(const std::function<void(std::size_t)>& task, std::size_t worker,
                             const Interruption* interruption) noexcept {
  std::exception_ptr thrown;
  running_task = true;
  try {
    const InterruptionScope scope(interruption);
    task(worker);
  } catch (...) {
    thrown = std::current_exception();
  }
  running_task = false;
  return thrown;
}

}  // namespace

struct ThreadPool::State {
  explicit State(std::size_t workers) : size(workers) {}

  /// Claims calls of the task and makes them, until none is left. The mutex is released during each.
  void run_unclaimed() HECTARE_REQUIRES(mutex) {
    while (unclaimed > 0) {
      const std::size_t worker = size - unclaimed;
      --unclaimed;
      const auto* const claimed = task;
      const Interruption* const callers_interruption = interruption;
      mutex.unlock();
      std::exception_ptr thrown = call_task(*claimed, worker, callers_interruption);
      mutex.lock();
      if (!failure) failure = std::move(thrown);
      if (--unfinished == 0) finished.notify_one();
    }
  }

  /// The life of each of the pool's threads.
  void serve() HECTARE_EXCLUDES(mutex) {
    MutexLock lock(mutex);
    while (!closing) {
      run_unclaimed();
      while (!closing && unclaimed == 0) wake.wait(lock);
    }
  }

  const std::size_t size;
  const std::int64_t process = process_id();
  std::vector<std::thread> threads;

  Mutex mutex;
  ConditionVariable wake;      ///< There are calls to claim, or the pool is closing.
  ConditionVariable finished;  ///< The last call has returned.
  const std::function<void(std::size_t)>* task HECTARE_GUARDED_BY(mutex) = nullptr;
  /// That of the thread which called `run`.
  const Interruption* interruption HECTARE_GUARDED_BY(mutex) = nullptr;
  std::size_t unclaimed HECTARE_GUARDED_BY(mutex) = 0;
  std::size_t unfinished HECTARE_GUARDED_BY(mutex) = 0;
  std::exception_ptr failure HECTARE_GUARDED_BY(mutex);  ///< The first that a call threw.
  bool closing HECTARE_GUARDED_BY(mutex) = false;
};

ThreadPool::ThreadPool(std::size_t size) : state_(std::make_unique<State>(size)) {
  state_->threads.reserve(size);
  try {
    while (state_->threads.size() + 1 < size)
      state_->threads.push_back(start_thread([state = state_.get()] { state->serve(); }));
  } catch (const std::system_error&) {
    // The threads that did start share all the tasks.
    return;
  }
}

ThreadPool::~ThreadPool() {
  State& state = *state_;
  if (state.process != process_id()) {
    // A forked child has none of the threads, so joining them would never end.
    std::ignore = state_.release();
    return;
  }
  {
    const MutexLock lock(state.mutex);
    state.closing = true;
  }
  state.wake.notify_all();
  for (std::thread& thread : state.threads) thread.join();
}

void ThreadPool::run(const std::function<void(std::size_t)>& task) {
  State& state = *state_;
  if (running_task) {
    for (std::size_t worker = 0; worker < state.size; ++worker) task(worker);
    return;
  }
  MutexLock lock(state.mutex);
  state.task = &task;
  state.interruption = InterruptionScope::current();
  state.unclaimed = state.size;
  state.unfinished = state.size;
  state.wake.notify_all();
  state.run_unclaimed();
  while (state.unfinished > 0) state.finished.wait(lock);
  if (state.failure) std::rethrow_exception(std::exchange(state.failure, nullptr));
}

bool ThreadPool::inside_task() noexcept { return running_task; }

}  // namespace hectare::base
