#include "base/os/paths.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "base/os/system_call.hpp"

namespace hectare::base {

std::filesystem::path absolute_path(const std::filesystem::path& path) {
  std::error_code failure;
  std::filesystem::path absolute = std::filesystem::absolute(path, failure);
  if (failure) throw system_error(failure.value(), "find", path, ErrorCode::cannot_open);
  return absolute;
}

std::filesystem::path system_temporary_folder() {
  const char* const folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

bool path_exists(const std::filesystem::path& path) noexcept { return ::access(path.c_str(), F_OK) == 0; }

std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries;
  std::error_code failure;
  std::filesystem::directory_iterator entry(folder, failure);
  for (; !failure && entry != std::filesystem::directory_iterator(); entry.increment(failure))
    entries.push_back(entry->path());
  if (failure) throw system_error(failure.value(), "list the folder", folder, ErrorCode::cannot_open);
  return entries;
}

std::errc try_create_folder(const std::filesystem::path& path) noexcept {
  return error_of(::mkdir(path.c_str(), 0777));
}

Expected<std::filesystem::path> try_create_unique_folder(const std::string& prefix) {
  std::string name = prefix + std::string(random_suffix_length, 'X');
  if (::mkdtemp(name.data()) == nullptr) return last_error();
  return std::filesystem::path(name);
}

std::errc try_remove_file(const std::string& path) noexcept { return error_of(::unlink(path.c_str())); }

std::errc try_rename(const std::filesystem::path& from, const std::filesystem::path& to) noexcept {
  return error_of(::rename(from.c_str(), to.c_str()));
}

void rename_over(const std::filesystem::path& from, const std::filesystem::path& to, ErrorCode otherwise) {
  const std::errc cause = try_rename(from, to);
  if (cause != no_error) throw system_error(cause, "create", to, otherwise);
}

void rename_unless_taken(const std::filesystem::path& from, const std::filesystem::path& to) {
  std::errc cause = error_of(::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE));
  // Some file systems lack that flag.
  if (cause == std::errc::invalid_argument)
    cause = path_exists(to) ? std::errc::file_exists : try_rename(from, to);
  if (cause != no_error) throw system_error(cause, "create", to, ErrorCode::cannot_open);
}

void exchange_names(const std::filesystem::path& from, const std::filesystem::path& to) {
  const std::errc cause =
      error_of(::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_EXCHANGE));
  if (cause != no_error) throw system_error(cause, "create", to);
}

}  // namespace hectare::base
