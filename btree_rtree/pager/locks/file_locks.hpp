// How processes share a database: advisory locks on bytes of the main file (docs/commit-protocol.md lists
// them).
//
// The locks belong to the open file and end with the process. They depend on no file name, no process id and
// no disk space, so they survive a rename, work between containers, and work on a full or read-only disk.
// Besides excluding one another, processes use them to publish numbers: a lock on byte `base + n` says n.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "base/mutex.hpp"
#include "base/os/file.hpp"
#include "base/os/forks.hpp"
#include "btree_rtree/pager/locks/lock_waits.hpp"

namespace hectare::btree_rtree {

namespace lock_byte {
inline constexpr unsigned presence = 0;
inline constexpr unsigned writer = 1;
inline constexpr unsigned turnstile = 2;
inline constexpr unsigned format_1_reader = 3;
inline constexpr unsigned change = 4;
inline constexpr unsigned checkpoint = 5;
inline constexpr unsigned appending = 6;
inline constexpr unsigned checkpoint_failed = 7;
}  // namespace lock_byte

/// A set of numbers below 2^60, to which each process adds its own by locking bytes.
class LockedNumbers {
 public:
  enum class Set : std::uint8_t { names = 1, snapshots = 2, durable_commits = 3, log_owners = 4 };
  LockedNumbers(const base::File& file, Set set)
      : file_(file), base_(static_cast<std::uint64_t>(set) << 60) {}

  void add(std::uint64_t first, std::uint64_t last) const;
  void add(std::uint64_t number) const { add(number, number); }
  void remove(std::uint64_t number) const noexcept;

  // These see only the numbers of other processes.

  [[nodiscard]] bool has_any_but(std::uint64_t number) const;
  /// The greatest number, or `floor` if none is above it.
  [[nodiscard]] std::uint64_t greatest(std::uint64_t floor) const;
  /// Appends every number, in no order.
  void list(std::vector<std::uint64_t>& out) const;

  static constexpr std::uint64_t max_number = (std::uint64_t{1} << 60) - 2;

 private:
  using Range = std::pair<std::uint64_t, std::uint64_t>;
  /// Some locked part of a range. Both ends are inclusive.
  [[nodiscard]] std::optional<Range> find(Range range) const;

  const base::File& file_;
  std::uint64_t base_;
};

/// The LMDB transactions that snapshots are reading, in all processes. Any thread may call it.
///
/// Taking and releasing a lock would double the cost of a very short read. So when reads come in quick
/// succession a lock lingers after its last reader, and a thread releases it a few milliseconds later.
class ReaderTable {
 public:
  explicit ReaderTable(const base::File& file) : file_(file), locks_(file, LockedNumbers::Set::snapshots) {}
  ~ReaderTable();

  struct Release {
    std::uint64_t transaction;
    base::ForkDetector fork_detector;
    void operator()(ReaderTable* table) const noexcept;
  };
  using Pin = std::unique_ptr<ReaderTable, Release>;

  /// The pin protects the transaction's pages only if that is still the newest afterwards. If the file's
  /// `format` is 1, it also keeps the release that wrote that format from changing the file.
  [[nodiscard]] Pin pin(std::uint64_t transaction, std::uint32_t format);
  /// Ascending.
  [[nodiscard]] std::vector<std::uint64_t> pinned() const;

 private:
  void release(std::uint64_t transaction) noexcept;
  bool start_lingering() noexcept HECTARE_REQUIRES(mutex_);
  void unlock_unused() noexcept HECTARE_REQUIRES(mutex_);

  const base::File& file_;
  LockedNumbers locks_;
  mutable base::Mutex mutex_;
  /// For each transaction that this process has locked, the count of its pins.
  std::map<std::uint64_t, std::size_t> readers_ HECTARE_GUARDED_BY(mutex_);
  bool holds_format_1_lock_ HECTARE_GUARDED_BY(mutex_) = false;
  Deadline burst_end_ HECTARE_GUARDED_BY(mutex_);
  unsigned burst_reads_ HECTARE_GUARDED_BY(mutex_) = 0;
  bool lingering_ HECTARE_GUARDED_BY(mutex_) = false;
  bool closing_ HECTARE_GUARDED_BY(mutex_) = false;
  base::ConditionVariable closed_;
  std::thread timer_ HECTARE_GUARDED_BY(mutex_);
};

}  // namespace hectare::btree_rtree
