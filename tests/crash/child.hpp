// Real child processes, and memory shared with them.
#pragma once

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <functional>
#include <iostream>
#include <thread>

namespace hectare::test {

/// Runs a function in a forked process, which is killed if it is still there on destruction.
class Child {
 public:
  explicit Child(const std::function<bool()>& body) : process_(fork()) {
    if (process_ < 0) throw std::runtime_error("cannot fork");
    if (process_ > 0) return;
    try {
      _exit(body() ? 0 : 1);
    } catch (const std::exception& error) {
      std::cerr << "in a child: " << error.what() << std::endl;
    }
    _exit(1);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() { kill(); }

  /// Waits, and tells whether the function returned true.
  bool succeeds() { return wait() == 0; }
  /// Waits, and tells whether SIGKILL ended it.
  bool dies() { return WIFSIGNALED(wait()) && WTERMSIG(status_) == SIGKILL; }
  bool kill() {
    if (process_ > 0) ::kill(process_, SIGKILL);
    return dies();
  }

 private:
  int wait() {
    if (process_ > 0) waitpid(process_, &status_, 0);
    process_ = 0;
    return status_;
  }

  pid_t process_;
  int status_ = 0;
};

/// A number that children share with their parent.
class Shared {
 public:
  Shared()
      : number_(static_cast<std::atomic<std::uint64_t>*>(
            mmap(nullptr, 8, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0))) {}
  Shared(const Shared&) = delete;
  Shared& operator=(const Shared&) = delete;
  ~Shared() { munmap(number_, 8); }

  std::atomic<std::uint64_t>& operator*() const { return *number_; }
  /// Throws rather than wait for ever on a child that has failed.
  void await(std::uint64_t at_least) const {
    for (int waits = 0; *number_ < at_least; ++waits) {
      if (waits == 600000) throw std::runtime_error("gave up waiting for another process");
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  }

 private:
  std::atomic<std::uint64_t>* number_;
};

}  // namespace hectare::test
