#include "base/os/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "base/os/paths.hpp"

namespace hectare::base {
namespace {

template <class Call>
auto uninterrupted(const Call& call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

struct flock byte_lock(unsigned byte, Lock kind) {
  struct flock request = {};
  request.l_type = kind == Lock::none ? F_UNLCK : kind == Lock::shared ? F_RDLCK : F_WRLCK;
  request.l_whence = SEEK_SET;
  request.l_start = byte;
  request.l_len = 1;
  return request;
}

int open_unnamed(const std::filesystem::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor >= 0) return descriptor;
  // Some file systems lack O_TMPFILE.
  std::string pattern = folder / ".hectare-XXXXXX";
  const int named = ::mkostemp(pattern.data(), O_CLOEXEC);
  if (named >= 0) ::unlink(pattern.c_str());
  return named;
}

}  // namespace

Error system_error(int number, std::string_view action, const std::string& path, ErrorCode otherwise) {
  const bool full = number == ENOSPC || number == EDQUOT || number == EFBIG;
  const ErrorCode code = full               ? ErrorCode::disk_full
                         : number == ENOMEM ? ErrorCode::out_of_memory
                                            : otherwise;
  return {code,
          "Cannot " + std::string(action) + " '" + path + "': " + std::generic_category().message(number)};
}

Error damage(const std::string& path, const std::string& what) {
  return {ErrorCode::corrupt,
          "'" + path + "' is damaged: " + what + "; 'hectare recover' saves what can still be read"};
}

void reserve_standard_descriptors() noexcept {
  int descriptor = 0;
  while (descriptor >= 0 && descriptor <= STDERR_FILENO) descriptor = ::open("/", O_PATH | O_CLOEXEC);
  if (descriptor >= 0) ::close(descriptor);
}

void sync_directory_of(const std::filesystem::path& path) {
  const File folder(folder_of(path), O_RDONLY | O_DIRECTORY);
  // EINVAL: this file system has no such operation.
  if (uninterrupted([&] { return ::fsync(folder.descriptor()); }) != 0 && errno != EINVAL) {
    throw system_error(errno, "sync", folder.path());
  }
}

File::File(const std::filesystem::path& path, int flags, unsigned permissions) {
  auto file = try_open(path, flags, permissions);
  if (!file) throw system_error(errno, "open", path, ErrorCode::cannot_open);
  *this = std::move(*file);
}

std::optional<File> File::try_open(const std::filesystem::path& path, int flags, unsigned permissions) {
  const int descriptor = uninterrupted([&] { return ::open(path.c_str(), flags | O_CLOEXEC, permissions); });
  if (descriptor < 0) return std::nullopt;
  return File(descriptor, path);
}

File File::temporary(const std::filesystem::path& folder) {
  reserve_standard_descriptors();
  int descriptor = open_unnamed(folder);
  if (descriptor >= 0) return {descriptor, folder / "(temporary file)"};
  const int cause = errno;
  std::error_code ignored;
  const auto fallback = std::filesystem::temp_directory_path(ignored);
  descriptor = open_unnamed(fallback);
  if (descriptor < 0) throw system_error(cause, "create a temporary file in", folder);
  return {descriptor, fallback / "(temporary file)"};
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)), path_(std::move(other.path_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::uint64_t File::size() const {
  // Not fstat: asking for a file's times makes Linux update them at the next write, which slows its sync.
  const off_t end = ::lseek(descriptor_, 0, SEEK_END);
  if (end < 0) throw system_error(errno, "measure", path_);
  return static_cast<std::uint64_t>(end);
}

std::size_t File::read(std::uint64_t offset, std::span<char> out) const {
  std::size_t done = 0;
  while (done < out.size()) {
    const ssize_t count = uninterrupted([&] {
      return ::pread(descriptor_, out.data() + done, out.size() - done, static_cast<off_t>(offset + done));
    });
    if (count < 0) throw system_error(errno, "read byte " + std::to_string(offset + done) + " of", path_);
    if (count == 0) break;
    done += static_cast<std::size_t>(count);
  }
  return done;
}

void File::write(std::uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = uninterrupted(
        [&] { return ::pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
    if (count <= 0) {
      throw system_error(count < 0 ? errno : ENOSPC, "write byte " + std::to_string(offset) + " of", path_);
    }
    offset += static_cast<std::uint64_t>(count);
    bytes.remove_prefix(static_cast<std::size_t>(count));
  }
}

void File::sync() const {
  if (uninterrupted([&] { return ::fdatasync(descriptor_); }) == 0) return;
  const int cause = errno;
  // Read-only storage has nothing to sync, and may say so.
  const bool reading = (::fcntl(descriptor_, F_GETFL) & O_ACCMODE) == O_RDONLY;
  if (!reading || (cause != EROFS && cause != EINVAL)) throw system_error(cause, "sync", path_);
}

void File::try_truncate(std::uint64_t size) const noexcept {
  uninterrupted([&] { return ::ftruncate(descriptor_, static_cast<off_t>(size)); });
}

void File::try_punch_hole(std::uint64_t offset, std::uint64_t size) const noexcept {
  ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(size));
}

bool File::try_lock(unsigned byte, Lock kind) const {
  auto request = byte_lock(byte, kind);
  if (::fcntl(descriptor_, F_OFD_SETLK, &request) == 0) return true;
  if (errno == EAGAIN || errno == EACCES) return false;
  throw system_error(errno, "lock", path_);
}

void File::unlock(unsigned byte) const noexcept {
  auto request = byte_lock(byte, Lock::none);
  ::fcntl(descriptor_, F_OFD_SETLK, &request);
}

bool File::is_locked(unsigned byte) const {
  auto request = byte_lock(byte, Lock::exclusive);
  return ::fcntl(descriptor_, F_OFD_GETLK, &request) == 0 && request.l_type != F_UNLCK;
}

std::filesystem::path system_temporary_folder() {
  const char* const folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

}  // namespace hectare::base
