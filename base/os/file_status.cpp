#include "base/os/file_status.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "base/os/system_call.hpp"

namespace hectare::base {
namespace {

Expected<FileIdentity> identify(int descriptor, const char* path, int flags) {
  struct statx status = {};
  if (::statx(descriptor, path, flags, STATX_INO, &status) != 0) return last_error();
  return FileIdentity{makedev(status.stx_dev_major, status.stx_dev_minor), status.stx_ino};
}

FileStatus to_file_status(const struct stat& raw) {
  FileStatus status;
  status.identity = {raw.st_dev, raw.st_ino};
  if (S_ISREG(raw.st_mode)) status.kind = FileKind::regular;
  if (S_ISDIR(raw.st_mode)) status.kind = FileKind::folder;
  status.size = static_cast<std::uint64_t>(raw.st_size);
  status.hard_links = raw.st_nlink;
  status.permissions = raw.st_mode & 0777;
  status.owner = raw.st_uid;
  status.group = raw.st_gid;
  status.modification_stamp = static_cast<std::uint64_t>(raw.st_mtim.tv_sec) * 1'000'000'000 +
                              static_cast<std::uint64_t>(raw.st_mtim.tv_nsec);
  return status;
}

}  // namespace

FileIdentity FileIdentity::of(const File& file) {
  const Expected<FileIdentity> identity = identify(file.descriptor(), "", AT_EMPTY_PATH);
  if (!identity) throw system_error(identity.error(), "identify", file.path());
  return *identity;
}

Expected<FileIdentity> FileIdentity::at(const char* path) noexcept { return identify(AT_FDCWD, path, 0); }

Expected<FileStatus> status_of(const File& file) noexcept {
  struct stat raw = {};
  if (::fstat(file.descriptor(), &raw) != 0) return last_error();
  return to_file_status(raw);
}

Expected<FileStatus> status_of(const std::filesystem::path& path) noexcept {
  struct stat raw = {};
  if (::stat(path.c_str(), &raw) != 0) return last_error();
  return to_file_status(raw);
}

Expected<FileStatus> link_status_of(const std::filesystem::path& path) noexcept {
  struct stat raw = {};
  if (::lstat(path.c_str(), &raw) != 0) return last_error();
  return to_file_status(raw);
}

}  // namespace hectare::base
