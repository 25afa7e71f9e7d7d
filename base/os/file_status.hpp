// What the system knows of a file besides its bytes, and how to tell whether two names are one file.
#pragma once

#include <compare>
#include <cstdint>
#include <filesystem>

#include "base/os/file.hpp"

namespace hectare::base {

/// What a file is, whatever its name. The system may give the identity of a file that has been removed and
/// closed to a new one.
///
/// These calls do not ask for the file's times, as `status_of` does. On Linux that makes the next write
/// update them, which slows its sync.
struct FileIdentity {
  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  friend auto operator<=>(const FileIdentity&, const FileIdentity&) = default;

  /// Throws `io`.
  static FileIdentity of(const File& file);
  /// Follows symbolic links.
  static Expected<FileIdentity> at(const char* path) noexcept;
};

enum class FileKind : std::uint8_t { regular, folder, other };

struct FileStatus {
  FileIdentity identity;
  FileKind kind = FileKind::other;
  std::uint64_t size = 0;
  std::uint64_t hard_links = 0;
  unsigned permissions = 0;  ///< The nine bits for reading, writing and running, such as 0644.
  std::uint32_t owner = 0;
  std::uint32_t group = 0;
  /// When it was last written, in nanoseconds. It wraps round, so it only tells whether that has changed.
  std::uint64_t modification_stamp = 0;
};

Expected<FileStatus> status_of(const File& file) noexcept;
/// Follows symbolic links.
Expected<FileStatus> status_of(const std::filesystem::path& path) noexcept;
/// If the path names a symbolic link, the status of the link itself.
Expected<FileStatus> link_status_of(const std::filesystem::path& path) noexcept;

}  // namespace hectare::base
