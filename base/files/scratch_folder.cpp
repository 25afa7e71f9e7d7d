#include "base/files/scratch_folder.hpp"

#include <chrono>
#include <string>
#include <string_view>
#include <utility>

#include "base/os/file_status.hpp"
#include "base/os/locks.hpp"
#include "base/os/paths.hpp"
#include "base/os/permissions.hpp"
#include "base/os/process.hpp"

namespace hectare::base {
namespace {

constexpr std::string_view scratch_prefix = ".hectare-partial-";
constexpr const char* owner_file_name = ".hectare-owner";
constexpr unsigned owner_lock_byte = 0;
/// How long a folder that was made under another kernel must lie unchanged before it counts as abandoned.
constexpr std::chrono::hours foreign_folder_idle_time{24};

std::string recorded_boot_id(const File& owner_file) {
  std::string id(64, '\0');
  id.resize(owner_file.read(0, id));
  return id;
}

bool has_changed_lately(const std::filesystem::path& folder) {
  const auto limit = std::filesystem::file_time_type::clock::now() - foreign_folder_idle_time;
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
  const Expected<FileStatus> status = link_status_of(folder);
  if (!status || status->kind != FileKind::folder || status->owner != current_user()) return;
  Expected<File> owner_file = File::try_open(folder / owner_file_name, Open::read_write_no_link);
  if (!owner_file || !try_lock_byte(*owner_file, owner_lock_byte, Lock::exclusive)) return;
  const std::string makers_boot_id = recorded_boot_id(*owner_file);
  const bool is_from_this_kernel = !makers_boot_id.empty() && makers_boot_id == boot_id();
  if (is_from_this_kernel || !has_changed_lately(folder))
    remove_scratch_folder(folder, std::move(*owner_file));
}

/// What cannot be listed or removed stays, since that is no reason to fail the work at hand.
void remove_abandoned_folders(const std::filesystem::path& parent) {
  std::error_code failure;
  std::filesystem::directory_iterator entry(parent, failure);
  for (; !failure && entry != std::filesystem::directory_iterator(); entry.increment(failure)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(scratch_prefix) || name.size() != scratch_prefix.size() + random_suffix_length)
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
    File file(draft, Open::create_new, 0600);
    if (!try_lock_byte(file, owner_lock_byte, Lock::exclusive)) return std::nullopt;
    file.write(0, boot_id());
    rename_over(draft, folder / owner_file_name);
    return file;
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

ScratchFolder ScratchFolder::beside(const std::filesystem::path& target, ErrorCode otherwise) {
  ScratchFolder folder;
  if (const std::errc cause = folder.create_in(folder_of(target)); cause != no_error)
    throw system_error(cause, "create", target, otherwise);
  return folder;
}

ScratchFolder ScratchFolder::temporary(const std::filesystem::path& parent) {
  ScratchFolder folder;
  const std::errc cause = folder.create_in(parent);
  if (cause != no_error && folder.create_in(system_temporary_folder()) != no_error)
    throw system_error(cause, "create a temporary file in", parent);
  return folder;
}

ScratchFolder::ScratchFolder(ScratchFolder&& other) noexcept
    : path_(std::move(other.path_)),
      owner_file_(std::move(other.owner_file_)),
      maker_(std::exchange(other.maker_, 0)) {}

std::errc ScratchFolder::create_in(const std::filesystem::path& parent) {
  std::error_code failure;
  const std::filesystem::path absolute = std::filesystem::absolute(parent, failure);
  if (failure) return static_cast<std::errc>(failure.value());
  // This comes first, since on a full disk it may be what makes room.
  remove_abandoned_folders(absolute);
  Expected<std::filesystem::path> created = try_create_unique_folder(absolute / scratch_prefix);
  if (!created) return created.error();
  path_ = std::move(*created);
  maker_ = process_id();
  reserve_standard_descriptors();
  owner_file_ = create_owner_file(path_);
  return no_error;
}

void ScratchFolder::remove() noexcept {
  if (maker_ != process_id()) return;
  maker_ = 0;
  try {
    remove_scratch_folder(path_, std::move(owner_file_));
  } catch (const std::exception&) {
    return;  // The lock is gone, so a later run tries again.
  }
}

}  // namespace hectare::base
