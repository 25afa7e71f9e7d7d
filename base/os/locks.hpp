// Advisory locks on files. None of these calls waits.
//
// A lock belongs to one opening of a file, and not to a process or a thread. So two Files exclude each other
// even within one process, and closing one leaves the other's locks alone. A lock ends when it is released,
// or when the last descriptor or mapping of its opening is gone, as when the process dies. A forked child
// shares its parent's openings, and so their locks (forks.hpp).
//
// Locks are on numbered bytes, which need not exist. A new lock replaces whatever the same File held there.
#pragma once

#include <cstdint>
#include <optional>

#include "base/os/file.hpp"

namespace hectare::base {

/// An exclusive lock needs a file that is open for writing.
enum class Lock : std::uint8_t { shared, exclusive };

/// False if another opening's lock is in the way. Throws `io` if the file cannot be locked at all.
[[nodiscard]] bool try_lock_byte(const File& file, std::uint64_t byte, Lock kind);
void unlock_byte(const File& file, std::uint64_t byte) noexcept;
/// Whether another opening holds any lock on the byte.
[[nodiscard]] bool is_byte_locked(const File& file, std::uint64_t byte) noexcept;

/// Both ends are included, and are below 2^63.
struct ByteRange {
  /// As `last`, it stands for a lock that runs on without end.
  static constexpr std::uint64_t endless = UINT64_MAX;

  std::uint64_t first;
  std::uint64_t last;
};

/// For bytes where no conflict is expected: it throws `io` if there is one.
void lock_bytes(const File& file, ByteRange range, Lock kind);
void unlock_all_bytes(const File& file) noexcept;
/// The whole extent of any one lock that another opening holds within `range`. Throws `io`.
[[nodiscard]] std::optional<ByteRange> find_locked_bytes(const File& file, ByteRange range);

enum class FolderLockResult : std::uint8_t { locked, held_by_another, unsupported };

/// An exclusive lock on a folder, which cannot be opened for writing and so cannot have one on its bytes. It
/// is the lock that the `flock` command takes.
[[nodiscard]] FolderLockResult try_lock_folder(const File& folder) noexcept;
void unlock_folder(const File& folder) noexcept;

}  // namespace hectare::base
