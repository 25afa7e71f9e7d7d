#include "python/core/blocking_call.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

namespace hectare::python {
namespace {

// Only the main thread writes the first two.
std::atomic<const Database*> watched_database = nullptr;
struct sigaction previous_action;
std::atomic<int> running_handlers = 0;

void interrupt_and_forward(int signal, siginfo_t* info, void* context) {
  ++running_handlers;
  if (const Database* const database = watched_database.load()) database->interrupt();
  --running_handlers;
  if ((previous_action.sa_flags & SA_SIGINFO) != 0) {
    previous_action.sa_sigaction(signal, info, context);
  } else {
    previous_action.sa_handler(signal);
  }
}

/// False if the program ignores SIGINT or lets it end the process, either of which is left as it is.
bool install_interrupt_handler() {
  struct sigaction action = {};
  ::sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == SIG_IGN || action.sa_handler == SIG_DFL) return false;
  // Another library may have saved this handler during an earlier call, and put it back since.
  if (action.sa_sigaction != interrupt_and_forward) previous_action = action;
  action.sa_sigaction = interrupt_and_forward;
  action.sa_flags |= SA_SIGINFO;
  return ::sigaction(SIGINT, &action, nullptr) == 0;
}

/// PyGILState_Check will not do: once any subinterpreter has been made, it says yes for ever.
bool holds_gil() {
#if PY_VERSION_HEX >= 0x030D0000
  const PyThreadState* const running = PyThreadState_GetUnchecked();
#else
  const PyThreadState* const running = _PyThreadState_UncheckedGet();
#endif
  // Before Python 3.12 that is the state of whichever thread holds the GIL, and not only of this one.
  return running != nullptr && (PY_VERSION_HEX >= 0x030C0000 || running == PyGILState_GetThisThreadState());
}

}  // namespace

BlockingCall::BlockingCall(const Database* database)
    : thread_state_(holds_gil() ? PyEval_SaveThread() : nullptr) {
  if (database == nullptr || ::gettid() != ::getpid()) return;
  outer_database_ = watched_database;
  watching_ = outer_database_ != nullptr || install_interrupt_handler();
  if (watching_) watched_database = database;
}

BlockingCall::~BlockingCall() {
  if (watching_) {
    watched_database = outer_database_;
    if (outer_database_ == nullptr) ::sigaction(SIGINT, &previous_action, nullptr);
    // The signal may be delivered to another thread, whose handler could still be using the database.
    while (running_handlers != 0) std::this_thread::yield();
  }
  if (thread_state_ != nullptr) PyEval_RestoreThread(thread_state_);
}

}  // namespace hectare::python
