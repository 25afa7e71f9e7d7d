#include "btree_rtree/pager/locks/file_locks.hpp"

#include <algorithm>
#include <utility>

#include "base/interruption.hpp"
#include "base/os/threads.hpp"

namespace hectare::btree_rtree {
namespace {

constexpr std::chrono::milliseconds linger_time(20);
constexpr unsigned reads_in_a_burst = 64;

}  // namespace

void LockedNumbers::add(std::uint64_t first, std::uint64_t last) const {
  base::lock_bytes(file_, {base_ + first, base_ + std::min(last, max_number)}, base::Lock::shared);
}

void LockedNumbers::remove(std::uint64_t number) const noexcept { base::unlock_byte(file_, base_ + number); }

std::optional<LockedNumbers::Range> LockedNumbers::find(Range range) const {
  if (range.first > range.second) return std::nullopt;
  const auto locked = base::find_locked_bytes(file_, {base_ + range.first, base_ + range.second});
  if (!locked) return std::nullopt;
  // Only another program's lock on the whole file runs on without end.
  if (locked->last == base::ByteRange::endless)
    throw base::system_error(std::errc::resource_unavailable_try_again, "lock", file_.path());
  return Range(std::max(locked->first - base_, range.first), std::min(locked->last - base_, range.second));
}

bool LockedNumbers::has_any_but(std::uint64_t number) const {
  return (number > 0 && find({0, number - 1})) || find({number + 1, max_number});
}

std::uint64_t LockedNumbers::greatest(std::uint64_t floor) const {
  while (const auto range = find({floor + 1, max_number})) floor = range->second;
  return floor;
}

void LockedNumbers::list(std::vector<std::uint64_t>& out) const {
  for (std::vector<Range> unsearched = {{0, max_number}}; !unsearched.empty();) {
    const Range range = unsearched.back();
    unsearched.pop_back();
    const auto found = find(range);
    if (!found) continue;
    for (std::uint64_t number = found->first; number <= found->second; ++number) out.push_back(number);
    if (found->first > range.first) unsearched.emplace_back(range.first, found->first - 1);
    unsearched.emplace_back(found->second + 1, range.second);
  }
}

ReaderTable::~ReaderTable() {
  {
    const base::MutexLock lock(mutex_);
    closing_ = true;
  }
  closed_.notify_all();
  if (timer_.joinable()) timer_.join();
}

ReaderTable::Pin ReaderTable::pin(std::uint64_t transaction, std::uint32_t format) {
  const base::MutexLock lock(mutex_);
  try {
    if (format == 1 && !holds_format_1_lock_) {
      const base::WaitPollScope unpolled(nullptr);  // A callback that began a read would need `mutex_`.
      Patience().lock(file_, lock_byte::format_1_reader, base::Lock::shared);
      holds_format_1_lock_ = true;
    }
    const auto [entry, is_new] = readers_.try_emplace(transaction, 0);
    if (is_new) locks_.add(transaction);
    ++entry->second;
  } catch (...) {
    unlock_unused();
    throw;
  }
  return {this, {transaction, {}}};
}

void ReaderTable::Release::operator()(ReaderTable* table) const noexcept {
  if (!fork_detector.is_inherited()) table->release(transaction);
}

void ReaderTable::release(std::uint64_t transaction) noexcept {
  const base::MutexLock lock(mutex_);
  if (--readers_[transaction] == 0 && !lingering_ && !start_lingering()) unlock_unused();
}

// Counts a read that has ended. If it completes a burst, starts the thread that will release the locks later.
bool ReaderTable::start_lingering() noexcept {
  if (const Deadline now = std::chrono::steady_clock::now(); now > burst_end_) {
    burst_end_ = now + linger_time / 4;
    burst_reads_ = 0;
  }
  if (++burst_reads_ < reads_in_a_burst) return false;
  try {
    if (timer_.joinable()) timer_.join();
    timer_ = base::start_thread([this] {
      base::MutexLock lock(mutex_);
      const Deadline end = deadline_after(linger_time);
      while (!closing_ && std::chrono::steady_clock::now() < end) closed_.wait_until(lock, end);
      unlock_unused();
      lingering_ = false;
    });
  } catch (const std::exception&) {
    return false;  // Without a thread, locks are released at once.
  }
  lingering_ = true;
  return true;
}

void ReaderTable::unlock_unused() noexcept {
  std::erase_if(readers_, [&](const auto& entry) {
    if (entry.second == 0) locks_.remove(entry.first);
    return entry.second == 0;
  });
  if (readers_.empty() && holds_format_1_lock_) {
    base::unlock_byte(file_, lock_byte::format_1_reader);
    holds_format_1_lock_ = false;
  }
}

std::vector<std::uint64_t> ReaderTable::pinned() const {
  std::vector<std::uint64_t> all;
  locks_.list(all);
  const base::MutexLock lock(mutex_);
  for (const auto& [transaction, count] : readers_) {
    if (count > 0) all.push_back(transaction);
  }
  std::ranges::sort(all);
  return all;
}

}  // namespace hectare::btree_rtree
