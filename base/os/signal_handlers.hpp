// What Ctrl-C and the signals like it do. These settings belong to the whole process, so only the program and
// the Python module make them, from their main thread. The library never does.
#pragma once

#include <functional>
#include <memory>

namespace hectare::base {

/// Runs inside a signal handler, on any thread, so it may use only lock-free atomics.
using SignalCallback = void (*)();

/// Whether the calling thread is the one that the process began with.
[[nodiscard]] bool is_main_thread() noexcept;

/// From now on Ctrl-C, a request to terminate and a hang-up call `callback`, and waits for input go on. The
/// second signal of a kind ends the process. A hang-up that is being ignored, as under nohup, stays ignored.
void on_termination_signals(SignalCallback callback);

/// From now on a write past the process's limit on file size fails, where it would have ended the process.
void ignore_file_size_signal();

/// While it lives, Ctrl-C calls `callback` and breaks off a wait for input. Only one may live at a time.
class CtrlCHandler {
 public:
  explicit CtrlCHandler(SignalCallback callback);
  CtrlCHandler(const CtrlCHandler&) = delete;
  CtrlCHandler& operator=(const CtrlCHandler&) = delete;
  ~CtrlCHandler();

 private:
  struct Previous;
  std::unique_ptr<Previous> previous_;
};

/// Makes Ctrl-C call `callback` and then the handler that the host program has installed. If the host has
/// none, because it ignores Ctrl-C or lets it end the process, this changes nothing and returns false.
[[nodiscard]] bool chain_ctrl_c_handler(SignalCallback callback);
/// Puts the host's handler back, after `chain_ctrl_c_handler` has returned true.
void unchain_ctrl_c_handler();

/// Runs a call into a C library, and tells whether the last system call to fail in it was broken off by a
/// signal.
bool is_broken_off_by_signal(const std::function<void()>& call);

}  // namespace hectare::base
