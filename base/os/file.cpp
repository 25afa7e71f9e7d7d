#include "base/os/file.hpp"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/os/paths.hpp"
#include "base/os/system_call.hpp"

namespace hectare::base {
namespace {

int open_flags(Open mode) {
  switch (mode) {
    case Open::read:
      break;
    case Open::write:
      return O_WRONLY;
    case Open::read_write:
      return O_RDWR;
    case Open::read_without_waiting:
      return O_RDONLY | O_NONBLOCK;
    case Open::read_write_no_link:
      return O_RDWR | O_NOFOLLOW | O_NONBLOCK;
    case Open::create_new:
      return O_RDWR | O_CREAT | O_EXCL;
    case Open::create_or_truncate:
      return O_RDWR | O_CREAT | O_TRUNC;
    case Open::folder:
      return O_RDONLY | O_DIRECTORY;
  }
  return O_RDONLY;
}

Expected<File> open_unnamed(const std::filesystem::path& folder) {
  Descriptor descriptor(::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (!descriptor.is_open()) {
    // Some file systems lack O_TMPFILE.
    std::string pattern = folder / ".hectare-XXXXXX";
    descriptor = Descriptor(::mkostemp(pattern.data(), O_CLOEXEC));
    if (!descriptor.is_open()) return last_error();
    ::unlink(pattern.c_str());
  }
  return File(std::move(descriptor), folder / "(temporary file)");
}

}  // namespace

File::File(const std::filesystem::path& path, Open mode, unsigned permissions) {
  Expected<File> file = try_open(path, mode, permissions);
  if (!file) throw system_error(file.error(), "open", path, ErrorCode::cannot_open);
  *this = std::move(*file);
}

Expected<File> File::try_open(const std::filesystem::path& path, Open mode, unsigned permissions) {
  Descriptor descriptor(
      retry_after_signals([&] { return ::open(path.c_str(), open_flags(mode) | O_CLOEXEC, permissions); }));
  if (!descriptor.is_open()) return last_error();
  return File(std::move(descriptor), path);
}

File File::temporary(const std::filesystem::path& folder) {
  reserve_standard_descriptors();
  Expected<File> in_folder = open_unnamed(folder);
  if (in_folder) return std::move(*in_folder);
  std::error_code ignored;
  Expected<File> elsewhere = open_unnamed(std::filesystem::temp_directory_path(ignored));
  if (!elsewhere) throw system_error(in_folder.error(), "create a temporary file in", folder);
  return std::move(*elsewhere);
}

bool File::is_open_for_writing() const noexcept {
  return (::fcntl(descriptor(), F_GETFL) & O_ACCMODE) != O_RDONLY;
}

std::uint64_t File::size() const {
  // Not fstat: asking for a file's times makes Linux update them at the next write, which slows its sync.
  const off_t end = ::lseek(descriptor(), 0, SEEK_END);
  if (end < 0) throw system_error(errno, "measure", path_);
  return static_cast<std::uint64_t>(end);
}

std::size_t File::read(std::uint64_t offset, std::span<char> out) const {
  std::size_t done = 0;
  while (done < out.size()) {
    const ssize_t count = retry_after_signals([&] {
      return ::pread(descriptor(), out.data() + done, out.size() - done, static_cast<off_t>(offset + done));
    });
    if (count < 0) {
      const int cause = errno;
      throw system_error(cause, "read byte " + std::to_string(offset + done) + " of", path_);
    }
    if (count == 0) break;
    done += static_cast<std::size_t>(count);
  }
  return done;
}

void File::write(std::uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = retry_after_signals(
        [&] { return ::pwrite(descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
    if (count <= 0) {
      const int cause = count < 0 ? errno : ENOSPC;
      throw system_error(cause, "write byte " + std::to_string(offset) + " of", path_);
    }
    offset += static_cast<std::uint64_t>(count);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void File::sync() const {
  if (retry_after_signals([&] { return ::fdatasync(descriptor()); }) == 0) return;
  const int cause = errno;
  // Read-only storage has nothing to sync, and may say so.
  if (is_open_for_writing() || (cause != EROFS && cause != EINVAL)) throw system_error(cause, "sync", path_);
}

void File::try_truncate(std::uint64_t size) const noexcept {
  retry_after_signals([&] { return ::ftruncate(descriptor(), static_cast<off_t>(size)); });
}

void File::try_punch_hole(std::uint64_t offset, std::uint64_t size) const noexcept {
  ::fallocate(descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(size));
}

void sync_directory_of(const std::filesystem::path& path) {
  const File folder(folder_of(path), Open::folder);
  // EINVAL: this file system has no such operation.
  if (retry_after_signals([&] { return ::fsync(folder.descriptor()); }) != 0 && errno != EINVAL) {
    throw system_error(errno, "sync", folder.path());
  }
}

std::string reopening_path(const File& file) { return "/proc/self/fd/" + std::to_string(file.descriptor()); }

std::optional<std::uint64_t> available_disk_bytes(const File& file) noexcept {
  struct statvfs disk = {};
  if (::fstatvfs(file.descriptor(), &disk) != 0 || disk.f_blocks == 0) return std::nullopt;
  // Root may also use the blocks that the file system keeps in reserve.
  const std::uint64_t blocks = ::geteuid() == 0 ? disk.f_bfree : disk.f_bavail;
  return blocks * disk.f_frsize;
}

}  // namespace hectare::base
