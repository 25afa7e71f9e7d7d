// Who holds, or asks for, the write lock.
//
// One who asks for the lock while holding it would wait for itself until the timeout, so it gets `misuse` at
// once. The C++ API takes the calling thread to be the one who asks. The C API takes the connection, because
// the runtimes that call it, such as Go's, run many tasks on one thread and move a task between threads.
#pragma once

#include <atomic>
#include <cstdint>

namespace hectare::btree_rtree {

enum class WriterId : std::uint64_t { none = 0 };

/// An id that nothing else in this process has had.
inline WriterId new_writer_id() {
  static std::atomic<std::uint64_t> last = 0;
  return WriterId{++last};
}

/// Unlike a std::thread::id, it is never given to a later thread.
inline WriterId writer_id_of_this_thread() {
  thread_local const WriterId id = new_writer_id();
  return id;
}

}  // namespace hectare::btree_rtree
