#include "base/os/signal_handlers.hpp"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>

namespace hectare::base {
namespace {

constinit std::atomic<SignalCallback> termination_callback = nullptr;
constinit std::atomic<SignalCallback> ctrl_c_callback = nullptr;
constinit std::atomic<SignalCallback> chained_callback = nullptr;
constinit struct sigaction host_ctrl_c_action = {};

void call_chained_then_host(int number, siginfo_t* info, void* context) {
  chained_callback.load()();
  if ((host_ctrl_c_action.sa_flags & SA_SIGINFO) != 0) {
    host_ctrl_c_action.sa_sigaction(number, info, context);
  } else {
    host_ctrl_c_action.sa_handler(number);
  }
}

struct sigaction current_signal_action(int number) {
  struct sigaction action = {};
  ::sigaction(number, nullptr, &action);
  return action;
}

}  // namespace

bool is_main_thread() noexcept { return ::gettid() == ::getpid(); }

void on_termination_signals(SignalCallback callback) {
  termination_callback = callback;
  struct sigaction action = {};
  action.sa_handler = [](int /*number*/) { termination_callback.load()(); };
  action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  if (current_signal_action(SIGHUP).sa_handler != SIG_IGN) ::sigaction(SIGHUP, &action, nullptr);
}

void ignore_file_size_signal() { std::signal(SIGXFSZ, SIG_IGN); }

struct CtrlCHandler::Previous {
  struct sigaction action = {};
};

CtrlCHandler::CtrlCHandler(SignalCallback callback) : previous_(std::make_unique<Previous>()) {
  ctrl_c_callback = callback;
  struct sigaction action = {};  // Without SA_RESTART, so that a wait for input ends.
  action.sa_handler = [](int /*number*/) { ctrl_c_callback.load()(); };
  ::sigaction(SIGINT, &action, &previous_->action);
}

CtrlCHandler::~CtrlCHandler() { ::sigaction(SIGINT, &previous_->action, nullptr); }

bool chain_ctrl_c_handler(SignalCallback callback) {
  struct sigaction action = current_signal_action(SIGINT);
  if (action.sa_handler == SIG_IGN || action.sa_handler == SIG_DFL) return false;
  chained_callback = callback;
  // Another library may have saved our handler during an earlier call, and put it back since. Taking it for
  // the host's would make it call itself for ever.
  if (action.sa_sigaction != call_chained_then_host) host_ctrl_c_action = action;
  action.sa_sigaction = call_chained_then_host;
  action.sa_flags |= SA_SIGINFO;
  return ::sigaction(SIGINT, &action, nullptr) == 0;
}

void unchain_ctrl_c_handler() { ::sigaction(SIGINT, &host_ctrl_c_action, nullptr); }

bool is_broken_off_by_signal(const std::function<void()>& call) {
  errno = 0;
  call();
  return errno == EINTR;
}

}  // namespace hectare::base
