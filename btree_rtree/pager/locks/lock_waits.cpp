#include "btree_rtree/pager/locks/lock_waits.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "base/interruption.hpp"

namespace hectare::btree_rtree {
namespace {

/// When the file was last written, in seconds and nanoseconds. Zeros if the system cannot say.
std::pair<time_t, long> modification_time(const base::File& file) {
  struct stat status = {};
  ::fstat(file.descriptor(), &status);
  return {status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

}  // namespace

Deadline deadline_after(std::chrono::milliseconds timeout) {
  constexpr std::chrono::milliseconds century = std::chrono::hours(24 * 36525);
  return std::chrono::steady_clock::now() + std::clamp(timeout, {}, century);
}

bool poll_until(Deadline deadline, const std::function<bool()>& try_lock) {
  using std::chrono::microseconds;
  for (microseconds pause(20); !try_lock(); pause = std::min(pause * 2, microseconds(2000))) {
    if (std::chrono::steady_clock::now() >= deadline) return false;
    base::check_while_waiting();
    std::this_thread::sleep_for(pause);
  }
  return true;
}

bool poll_lock(const base::File& file, unsigned byte, base::Lock kind, Deadline deadline) {
  return file.try_lock(byte, kind) || poll_until(deadline, [&] { return file.try_lock(byte, kind); });
}

Patience::Patience(std::chrono::milliseconds write_timeout) {
  duration_ = std::max(duration_, write_timeout);
}

Patience Patience::none() {
  Patience patience;
  patience.duration_ = {};
  return patience;
}

bool Patience::wait(const base::File& main, const std::function<bool()>& attempt) const {
  if (attempt()) return true;
  if (duration_.count() == 0) return false;
  constexpr std::chrono::milliseconds between_looks(100);
  auto last_written = modification_time(main);
  Deadline deadline = deadline_after(duration_);
  while (!poll_until(deadline_after(between_looks), attempt)) {
    if (const auto written = modification_time(main); written != last_written) {
      last_written = written;
      deadline = deadline_after(duration_);
    } else if (std::chrono::steady_clock::now() >= deadline) {
      return false;
    }
  }
  return true;
}

void Patience::lock(const base::File& main, unsigned byte, base::Lock kind) const {
  if (main.try_lock(byte, kind)) return;
  if (!wait(main, [&] { return main.try_lock(byte, kind); })) throw timed_out(main.path());
}

bool Patience::try_lock(std::mutex& mutex, const base::File& main, unsigned byte, base::Lock kind) const {
  std::unique_lock held(mutex, std::defer_lock);
  if (!wait(main, [&] { return (held.owns_lock() || held.try_lock()) && main.try_lock(byte, kind); }))
    return false;
  held.release();
  return true;
}

Error Patience::timed_out(const std::string& path) const {
  return {ErrorCode::lock_timeout, "Another process has held a lock on '" + path + "' for " +
                                       std::to_string(duration_.count()) +
                                       " ms without writing to it, in a checkpoint or a check; "
                                       "try again, and if that process is stopped, resume or end it"};
}

}  // namespace hectare::btree_rtree
