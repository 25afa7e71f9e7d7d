#include "base/os/memory_limit.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace hectare::base {
namespace {

/// The size of the process's heap, stacks and other private memory; 0 if the system does not tell.
std::size_t data_bytes_in_use() {
  constexpr int data_field = 6;
  std::ifstream statm("/proc/self/statm");
  std::size_t pages = 0;
  for (int field = 1; field <= data_field; ++field) statm >> pages;
  return pages * static_cast<std::size_t>(::getpagesize());
}

}  // namespace

void limit_memory_growth(std::size_t bytes) {
  // Large blocks must go back to the system when they are freed, or they would still count. Unless these
  // thresholds are fixed, glibc raises them whenever it frees such a block.
  ::mallopt(M_MMAP_THRESHOLD, 4 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 8 << 20);
  rlimit limit{};
  if (::getrlimit(RLIMIT_DATA, &limit) != 0) return;
  limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, data_bytes_in_use() + bytes);
  ::setrlimit(RLIMIT_DATA, &limit);
}

}  // namespace hectare::base
