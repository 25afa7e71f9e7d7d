#include "base/os/forks.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <vector>

namespace hectare::btree_rtree {
namespace {

std::uint64_t forks = 0;  // Changed only in a new child, which has one thread.

struct Process {
  std::mutex mutex;
  std::vector<int> private_descriptors;
};

Process& process();

void start_child() {
  ++forks;
  const int useless = ::open("/", O_PATH | O_CLOEXEC);
  for (const int descriptor : process().private_descriptors) ::dup3(useless, descriptor, O_CLOEXEC);
  ::close(useless);
  process().private_descriptors.clear();
  process().mutex.unlock();
}

// Never destroyed, because a database in a static variable may close after this file's statics.
Process& process() {
  static Process* const instance = [] {
    ::pthread_atfork([] { process().mutex.lock(); }, [] { process().mutex.unlock(); }, start_child);
    return new Process;
  }();
  return *instance;
}

}  // namespace

ForkDetector::ForkDetector() : forks_(forks) { process(); }

bool ForkDetector::is_inherited() const noexcept { return forks_ != forks; }

PrivateDescriptor::PrivateDescriptor(int descriptor) : descriptor_(descriptor) {
  const std::scoped_lock lock(process_mutex());
  process().private_descriptors.push_back(descriptor);
}

PrivateDescriptor::~PrivateDescriptor() {
  const std::scoped_lock lock(process_mutex());
  std::erase(process().private_descriptors, descriptor_);
}

std::mutex& process_mutex() { return process().mutex; }

}  // namespace hectare::btree_rtree
