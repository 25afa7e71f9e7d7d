#include "python/core/blocking_call.hpp"

#include <atomic>
#include <thread>

#include "base/os/signal_handlers.hpp"

namespace hectare::python {
namespace {

std::atomic<const Database*> watched_database = nullptr;  ///< Only the main thread writes it.
std::atomic<int> running_handlers = 0;

void interrupt_watched_database() {
  ++running_handlers;
  if (const Database* const database = watched_database.load()) database->interrupt();
  --running_handlers;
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
  if (database == nullptr || !base::is_main_thread()) return;
  outer_database_ = watched_database;
  watching_ = outer_database_ != nullptr || base::chain_ctrl_c_handler(interrupt_watched_database);
  if (watching_) watched_database = database;
}

BlockingCall::~BlockingCall() {
  if (watching_) {
    watched_database = outer_database_;
    if (outer_database_ == nullptr) base::unchain_ctrl_c_handler();
    // The signal may be delivered to another thread, whose handler could still be using the database.
    while (running_handlers != 0) std::this_thread::yield();
  }
  if (thread_state_ != nullptr) PyEval_RestoreThread(thread_state_);
}

}  // namespace hectare::python
