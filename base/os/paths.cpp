#include "base/os/paths.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "base/os/file.hpp"

namespace hectare::base {

std::filesystem::path absolute_path(const std::filesystem::path& path) {
  std::error_code failure;
  std::filesystem::path absolute = std::filesystem::absolute(path, failure);
  if (failure) throw system_error(failure.value(), "find", path, ErrorCode::cannot_open);
  return absolute;
}

std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries;
  std::error_code failure;
  std::filesystem::directory_iterator entry(folder, failure);
  for (; !failure && entry != std::filesystem::directory_iterator(); entry.increment(failure))
    entries.push_back(entry->path());
  if (failure) throw system_error(failure.value(), "list the folder", folder, ErrorCode::cannot_open);
  return entries;
}

void rename_over(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) throw system_error(errno, "create", to);
}

void rename_unless_taken(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return;
  // Some file systems lack that flag.
  if (errno == EINVAL) {
    if (::access(to.c_str(), F_OK) == 0) throw system_error(EEXIST, "create", to, ErrorCode::cannot_open);
    if (::rename(from.c_str(), to.c_str()) == 0) return;
  }
  throw system_error(errno, "create", to, ErrorCode::cannot_open);
}

}  // namespace hectare::base
