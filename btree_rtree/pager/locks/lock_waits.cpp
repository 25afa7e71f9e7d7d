#include "btree_rtree/pager/locks/lock_waits.hpp"

#include <algorithm>
#include <thread>

#include "base/interruption.hpp"
#include "base/os/file_status.hpp"

namespace hectare::btree_rtree {
namespace {

/// Changes when the file is written. Zero if the system cannot say.
std::uint64_t modification_stamp(const base::File& file) {
  const auto status = base::status_of(file);
  return status ? status->modification_stamp : 0;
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
  return base::try_lock_byte(file, byte, kind) ||
         poll_until(deadline, [&] { return base::try_lock_byte(file, byte, kind); });
}

Patience::Patience(std::chrono::milliseconds write_timeout) {
  duration_ = std::max(duration_, write_timeout);
}

Patience Patience::none() {
  Patience patience;
  patience.duration_ = {};
  return patience;
}

bool Patience::retry(const base::File& main, const std::function<bool()>& attempt) const {
  if (attempt()) return true;
  if (duration_.count() == 0) return false;
  constexpr std::chrono::milliseconds between_looks(100);
  auto last_written = modification_stamp(main);
  Deadline deadline = deadline_after(duration_);
  while (!poll_until(deadline_after(between_looks), attempt)) {
    if (const auto written = modification_stamp(main); written != last_written) {
      last_written = written;
      deadline = deadline_after(duration_);
    } else if (std::chrono::steady_clock::now() >= deadline) {
      return false;
    }
  }
  return true;
}

void Patience::lock(const base::File& main, unsigned byte, base::Lock kind) const {
  if (base::try_lock_byte(main, byte, kind)) return;
  if (!retry(main, [&] { return base::try_lock_byte(main, byte, kind); })) throw timed_out(main.path());
}

Error Patience::timed_out(const std::string& path) const {
  return {ErrorCode::lock_timeout, "Another process has held a lock on '" + path + "' for " +
                                       std::to_string(duration_.count()) +
                                       " ms without writing to it, in a checkpoint or a check; "
                                       "try again, and if that process is stopped, resume or end it"};
}

}  // namespace hectare::btree_rtree
