#include "base/os/locks.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>

namespace hectare::base {
namespace {

short lock_type(Lock kind) { return kind == Lock::shared ? F_RDLCK : F_WRLCK; }

struct flock lock_request(ByteRange range, short type) {
  struct flock request = {};
  request.l_type = type;
  request.l_whence = SEEK_SET;
  request.l_start = static_cast<off_t>(range.first);
  request.l_len = range.last == ByteRange::endless ? 0 : static_cast<off_t>(range.last - range.first + 1);
  return request;
}

/// False on failure, whose cause is then in errno.
bool set_lock(const File& file, ByteRange range, short type) {
  struct flock request = lock_request(range, type);
  return ::fcntl(file.descriptor(), F_OFD_SETLK, &request) == 0;
}

}  // namespace

bool try_lock_byte(const File& file, std::uint64_t byte, Lock kind) {
  if (set_lock(file, {byte, byte}, lock_type(kind))) return true;
  if (errno == EAGAIN || errno == EACCES) return false;
  throw system_error(errno, "lock", file.path());
}

void unlock_byte(const File& file, std::uint64_t byte) noexcept { set_lock(file, {byte, byte}, F_UNLCK); }

bool is_byte_locked(const File& file, std::uint64_t byte) noexcept {
  struct flock request = lock_request({byte, byte}, F_WRLCK);
  return ::fcntl(file.descriptor(), F_OFD_GETLK, &request) == 0 && request.l_type != F_UNLCK;
}

void lock_bytes(const File& file, ByteRange range, Lock kind) {
  if (!set_lock(file, range, lock_type(kind))) throw system_error(errno, "lock", file.path());
}

void unlock_all_bytes(const File& file) noexcept { set_lock(file, {0, ByteRange::endless}, F_UNLCK); }

std::optional<ByteRange> find_locked_bytes(const File& file, ByteRange range) {
  struct flock request = lock_request(range, F_WRLCK);
  if (::fcntl(file.descriptor(), F_OFD_GETLK, &request) != 0) throw system_error(errno, "lock", file.path());
  if (request.l_type == F_UNLCK) return std::nullopt;
  const auto first = static_cast<std::uint64_t>(request.l_start);
  if (request.l_len == 0) return ByteRange{first, ByteRange::endless};
  return ByteRange{first, first + static_cast<std::uint64_t>(request.l_len) - 1};
}

FolderLockResult try_lock_folder(const File& folder) noexcept {
  if (::flock(folder.descriptor(), LOCK_EX | LOCK_NB) == 0) return FolderLockResult::locked;
  return errno == EWOULDBLOCK ? FolderLockResult::held_by_another : FolderLockResult::unsupported;
}

void unlock_folder(const File& folder) noexcept { ::flock(folder.descriptor(), LOCK_UN); }

}  // namespace hectare::base
