// The scope of a call into the library that may take long: other Python threads run, and Ctrl-C stops it.
//
// Python's handler of Ctrl-C only sets a flag, which nobody reads while the main thread is inside a query. So
// for the length of a call on the main thread, a handler is put in front of Python's that also calls
// Database::interrupt. The query then throws, and the flag becomes KeyboardInterrupt as usual.
#pragma once

#include <Python.h>

#include <hectare/database.hpp>

namespace hectare::python {

/// It may be made with or without the GIL, and may nest. No Python object may be touched while it lives.
class BlockingCall {
 public:
  /// `database` must outlive it. Null only releases the GIL.
  explicit BlockingCall(const Database* database);
  ~BlockingCall();
  BlockingCall(const BlockingCall&) = delete;
  BlockingCall& operator=(const BlockingCall&) = delete;

 private:
  PyThreadState* thread_state_;               ///< Null if the GIL was not held.
  const Database* outer_database_ = nullptr;  ///< That of the call which this one is inside, if any.
  bool watching_ = false;                     ///< Whether Ctrl-C interrupts this call's database.
};

}  // namespace hectare::python
