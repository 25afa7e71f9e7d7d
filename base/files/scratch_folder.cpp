#include "base/files/scratch_folder.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>

#include "base/os/paths.hpp"

namespace hectare::base {
namespace {

constexpr std::string_view scratch_prefix = ".hectare-partial-";
constexpr std::string_view scratch_suffix_template = "XXXXXX";
constexpr const char* owner_file_name = ".hectare-owner";
constexpr unsigned owner_lock_byte = 0;
constexpr std::chrono::hours foreign_folder_patience{24};

std::string read_boot_id(const File& file) {
  std::string id(64, '\0');
  id.resize(file.read(0, id));
  return id;
}

/// Names this run of this machine's kernel, and is the same in all its containers. Empty if it is unknown.
std::string own_boot_id() {
  const std::optional<File> file = File::try_open("/proc/sys/kernel/random/boot_id", O_RDONLY);
  return file ? read_boot_id(*file) : "";
}

bool has_changed_lately(const std::filesystem::path& folder) {
  const auto limit = std::filesystem::file_time_type::clock::now() - foreign_folder_patience;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.last_write_time() > limit) return true;
  }
  return false;
}

/// The caller holds the lock of the owner file, which is passed so that it can be closed in time: NFS keeps a
/// name in the folder for a file that is removed while it is open.
void remove_scratch_folder(const std::filesystem::path& folder, std::optional<File> owner_file) {
  for (const std::filesystem::path& entry : entries_of(folder)) {
    if (entry.filename() != owner_file_name) std::filesystem::remove_all(entry);
  }
  owner_file.reset();
  std::filesystem::remove(folder / owner_file_name);
  std::filesystem::remove(folder);
}

void remove_if_abandoned(const std::filesystem::path& folder) {
  struct stat status = {};
  if (::lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != ::geteuid())
    return;
  std::optional<File> owner_file = File::try_open(folder / owner_file_name, O_RDWR | O_NOFOLLOW | O_NONBLOCK);
  if (!owner_file || !owner_file->try_lock(owner_lock_byte, Lock::exclusive)) return;
  const std::string boot_id = read_boot_id(*owner_file);
  const bool is_from_this_kernel = !boot_id.empty() && boot_id == own_boot_id();
  if (is_from_this_kernel || !has_changed_lately(folder))
    remove_scratch_folder(folder, std::move(owner_file));
}

/// What cannot be listed or removed stays, since that is no reason to fail the work at hand.
void remove_abandoned_folders(const std::filesystem::path& parent) {
  std::error_code failure;
  std::filesystem::directory_iterator entry(parent, failure);
  for (; !failure && entry != std::filesystem::directory_iterator(); entry.increment(failure)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(scratch_prefix) ||
        name.size() != scratch_prefix.size() + scratch_suffix_template.size())
      continue;
    try {
      remove_if_abandoned(entry->path());
    } catch (const std::exception&) {
      continue;
    }
  }
}

/// None if the file cannot be made or locked. The folder can still be used, but only its maker will remove
/// it.
std::optional<File> create_owner_file(const std::filesystem::path& folder) {
  const std::filesystem::path draft = folder / (std::string(owner_file_name) + "-new");
  try {
    File file(draft, O_RDWR | O_CREAT | O_EXCL, 0600);
    if (!file.try_lock(owner_lock_byte, Lock::exclusive)) return std::nullopt;
    file.write(0, own_boot_id());
    rename_over(draft, folder / owner_file_name);
    return file;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

ScratchFolder ScratchFolder::beside(const std::filesystem::path& target, ErrorCode otherwise) {
  ScratchFolder folder;
  if (const int cause = folder.create_in(folder_of(target)); cause != 0)
    throw system_error(cause, "create", target, otherwise);
  return folder;
}

ScratchFolder ScratchFolder::temporary(const std::filesystem::path& parent) {
  ScratchFolder folder;
  const int cause = folder.create_in(parent);
  if (cause != 0 && folder.create_in(system_temporary_folder()) != 0)
    throw system_error(cause, "create a temporary file in", parent);
  return folder;
}

ScratchFolder::ScratchFolder(ScratchFolder&& other) noexcept
    : path_(std::move(other.path_)),
      owner_file_(std::move(other.owner_file_)),
      maker_(std::exchange(other.maker_, 0)) {}

int ScratchFolder::create_in(const std::filesystem::path& parent) {
  std::error_code failure;
  const std::filesystem::path absolute = std::filesystem::absolute(parent, failure);
  if (failure) return failure.value();
  // This comes first, since on a full disk it may be what makes room.
  remove_abandoned_folders(absolute);
  std::string name = absolute / std::string(scratch_prefix).append(scratch_suffix_template);
  if (::mkdtemp(name.data()) == nullptr) return errno;
  path_ = name;
  maker_ = ::getpid();
  reserve_standard_descriptors();
  owner_file_ = create_owner_file(path_);
  return 0;
}

void ScratchFolder::remove() noexcept {
  if (maker_ != ::getpid()) return;
  maker_ = 0;
  try {
    remove_scratch_folder(path_, std::move(owner_file_));
  } catch (const std::exception&) {
    return;  // The lock is gone, so a later run tries again.
  }
}

}  // namespace hectare::base
