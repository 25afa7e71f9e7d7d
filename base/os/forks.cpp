#include "base/os/forks.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <vector>

#include "base/os/descriptor.hpp"

namespace hectare::base {
namespace {

/// How many forks lie between the first process and this one. It changes only in a new child, which has one
/// thread.
std::uint64_t fork_count = 0;

struct ForkState {
  Mutex mutex;
  std::vector<int> private_descriptors HECTARE_GUARDED_BY(mutex);
};

ForkState& fork_state();

// The C library calls the first of these before a fork, and one of the others after it. The analysis cannot
// see that they make a pair.
void before_fork() HECTARE_NO_THREAD_SAFETY_ANALYSIS { fork_state().mutex.lock(); }

void after_fork_in_parent() HECTARE_NO_THREAD_SAFETY_ANALYSIS { fork_state().mutex.unlock(); }

void after_fork_in_child() HECTARE_NO_THREAD_SAFETY_ANALYSIS {
  ++fork_count;
  ForkState& state = fork_state();
  // Each number stays taken, since the File that owns it may yet use it or close it.
  const Descriptor placeholder = placeholder_descriptor();
  for (const int descriptor : state.private_descriptors) ::dup3(placeholder.get(), descriptor, O_CLOEXEC);
  state.private_descriptors.clear();
  state.mutex.unlock();
}

// The first call installs the handlers. The state is never destroyed, because a database in a static variable
// may close after this file's statics.
ForkState& fork_state() {
  static ForkState* const instance = [] {
    ::pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
    return new ForkState;
  }();
  return *instance;
}

}  // namespace

ForkDetector::ForkDetector() : forks_(fork_count) { fork_state(); }

bool ForkDetector::is_inherited() const noexcept { return forks_ != fork_count; }

PrivateDescriptor::PrivateDescriptor(int descriptor) : descriptor_(descriptor) {
  ForkState& state = fork_state();
  const MutexLock lock(state.mutex);
  state.private_descriptors.push_back(descriptor);
}

PrivateDescriptor::~PrivateDescriptor() {
  ForkState& state = fork_state();
  const MutexLock lock(state.mutex);
  std::erase(state.private_descriptors, descriptor_);
}

Mutex& process_mutex() { return fork_state().mutex; }

}  // namespace hectare::base
