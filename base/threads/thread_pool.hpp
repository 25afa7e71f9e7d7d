// A fork-join thread pool. Its threads run only while the caller is inside `run`, so the caller can lend them
// things that belong to one thread at a time, such as a transaction to read from.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace hectare::base {

/// Belongs to one thread at a time. Its threads end with it.
class ThreadPool {
 public:
  /// Starts `size - 1` threads, or as many as the system allows. The caller of `run` is the other worker.
  explicit ThreadPool(std::size_t size);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  /// Calls `task` once with each number below `size`, in parallel, and returns when all calls have. If any
  /// throws, so does this. Tasks must not wait for each other, since they may share a thread: they all do if
  /// `run` is called from another pool's task.
  void run(const std::function<void(std::size_t worker)>& task);

  /// Whether the calling thread is running a task of any pool.
  static bool inside_task() noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hectare::base
