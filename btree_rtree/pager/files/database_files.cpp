#include "btree_rtree/pager/files/database_files.hpp"

#include "base/checksum.hpp"
#include "base/logging.hpp"
#include "base/os/extended_attributes.hpp"
#include "base/os/paths.hpp"
#include "base/os/permissions.hpp"
#include "base/scope_exit.hpp"
#include "btree_rtree/pager/files/main_file.hpp"
#include "btree_rtree/pager/lmdb/interface.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {
namespace {

using base::File;
using base::FileIdentity;
using base::Lock;
using base::Open;

// An extended attribute of the main file, set while it has a log: its own identity, and the log's path.
constexpr const char* log_attribute = "user.hectare.log";
constexpr const char* orphan_suffix = ".orphan";

// None if there is no such file. Anything but a plain file counts as not empty, so that it is never replaced.
std::optional<std::uint64_t> size_of(const std::string& path) {
  const auto status = base::status_of(path);
  if (!status) return std::nullopt;
  return status->kind == base::FileKind::regular ? status->size : 1;
}

bool is_denial(std::errc cause) {
  return cause == std::errc::permission_denied || cause == std::errc::read_only_file_system ||
         cause == std::errc::operation_not_permitted;
}

/// Those who create, rename or remove a database's files take turns by locking the folder, which needs no
/// file to exist. If the folder cannot be read or cannot be locked, they go ahead without.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& file,
                      std::chrono::milliseconds timeout = std::chrono::seconds(1))
      : folder_(File::try_open(file.parent_path(), Open::folder)) {
    if (!folder_) return;
    not_inherited_.emplace(folder_->descriptor());
    timed_out_ = !poll_until(deadline_after(timeout), [this] {
      return base::try_lock_folder(*folder_) != base::FolderLockResult::held_by_another;
    });
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  // Closing would not do it while a child that is being spawned shares the descriptor.
  ~FolderLock() {
    if (folder_) base::unlock_folder(*folder_);
  }

  /// Whether someone else kept the folder locked, as another program may.
  [[nodiscard]] bool timed_out() const { return timed_out_; }

 private:
  base::Expected<File> folder_;
  std::optional<base::PrivateDescriptor> not_inherited_;
  bool timed_out_ = false;
};

// Its database may only have been moved, so it is kept.
void set_log_aside(const std::string& log, const std::string& reason) {
  base::rename_over(log, log + orphan_suffix, ErrorCode::cannot_open);
  base::report(base::Severity::warning, log, "set aside as -wal.orphan, since " + reason);
}

void create_database(const std::filesystem::path& path, Patience patience) {
  const FolderLock lock(path, patience.duration());
  const auto size = size_of(path);
  if (size.value_or(0) > 0) return;
  // Two processes that both went ahead would each replace the other's new file.
  if (lock.timed_out()) {
    throw Error(ErrorCode::lock_timeout, "Cannot create '" + path.string() +
                                             "': another process keeps its folder locked with flock; "
                                             "try again when that has ended");
  }

  const std::string log = path.string() + "-wal";
  if (size_of(log).value_or(0) > 0) {
    if (size) throw base::damage(path, "it is truncated at byte 0, yet it has a log");
    set_log_aside(log, "its database is gone");
  }
  base::try_remove_file(path.string() + "-lock");
  const std::string draft = path.string() + "-new";
  try {
    const auto file = File::try_open(draft, Open::create_or_truncate);
    if (!file) throw base::system_error(file.error(), "create", path, ErrorCode::cannot_open);
    if (const auto placeholder = base::status_of(path))
      base::try_set_permissions(*file, placeholder->permissions);
    MainFile::create(*file);
    base::rename_over(draft, path, ErrorCode::cannot_open);
  } catch (...) {
    base::try_remove_file(draft);
    throw;
  }
  base::sync_directory_of(path);
}

File open_main(const std::filesystem::path& path) {
  auto file = File::try_open(path, Open::read_write);
  if (file) return std::move(*file);
  if (!is_denial(file.error())) throw base::system_error(file.error(), "open", path, ErrorCode::cannot_open);
  return {path, Open::read};
}

/// Whether this process may write the log, or create it if there is none.
bool may_write_log(const std::filesystem::path& log) {
  std::errc refusal = base::write_access(log);
  if (refusal == std::errc::no_such_file_or_directory) refusal = base::write_access(log.parent_path());
  return refusal == base::no_error;
}

// Null if there is none, or if it is in use with another main file.
Log open_log(const std::string& path, const FileIdentity& owner, Open mode) {
  auto file = File::try_open(path, mode);
  if (file.error() == std::errc::no_such_file_or_directory || file.error() == std::errc::not_a_directory)
    return nullptr;
  if (!file) throw base::system_error(file.error(), "open", path, ErrorCode::cannot_open);
  auto log = std::make_shared<LogFile>(std::move(*file));
  const LockedNumbers owners(log->file, LockedNumbers::Set::log_owners);
  if (owners.has_any_but(owner.inode % LockedNumbers::max_number)) return nullptr;
  owners.add(owner.inode % LockedNumbers::max_number);
  return log;
}

// Empty unless the attribute was set on this very file, since a copy may inherit it.
std::string recorded_log_path(const File& main, const FileIdentity& identity) {
  const std::string value = base::read_attribute(main, log_attribute);
  return value.starts_with(base::bytes_of(identity.inode)) ? value.substr(sizeof identity.inode) : "";
}

}  // namespace

std::filesystem::path locate_database(const std::filesystem::path& path, IfMissing if_missing,
                                      Patience patience) {
  lmdb::require_known_library();
  std::error_code failure;
  auto resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path, failure), failure);
  if (!failure && resolved.empty()) failure = std::make_error_code(std::errc::no_such_file_or_directory);
  if (failure) throw base::system_error(failure.value(), "open", path, ErrorCode::cannot_open);
  if (if_missing == IfMissing::create && size_of(resolved).value_or(0) == 0)
    create_database(resolved, patience);
  const auto status = base::status_of(resolved);
  if (!status) throw base::system_error(status.error(), "open", path, ErrorCode::cannot_open);
  if (status->kind != base::FileKind::regular) {
    throw Error(ErrorCode::not_a_database,
                "'" + path.string() + "' is not a Hectare database, nor a plain file");
  }
  return resolved;
}

bool is_at(const FileIdentity& file, const std::string& path) {
  const auto named = FileIdentity::at(path.c_str());
  // A host that has dropped its privileges may no longer be allowed to look.
  return named ? *named == file : named.error() == std::errc::permission_denied;
}

Log find_log(const File& main, const wal::LogGeneration& generation, Open mode, Log current) {
  const FileIdentity identity = FileIdentity::of(main);
  const auto continues_file = [&](const Log& log) {
    const auto header = log ? wal::read_header(log->file) : std::nullopt;
    return header && header->database_id == generation.database_id && header->salt == generation.salt;
  };
  if (continues_file(current)) return current;
  const std::string name = main.path() + "-wal";
  if (current && is_at(current->identity, name)) return current;
  if (is_at(identity, main.path())) {
    if (Log named = open_log(name, identity, mode)) return named;
  }
  const std::string recorded = recorded_log_path(main, identity);
  if (recorded.empty()) return current;
  for (const std::string& path : {recorded, recorded + orphan_suffix}) {
    // Marking the log of another database, even for a moment, could hide it from that one.
    auto candidate = File::try_open(path, Open::read);
    if (!candidate || !continues_file(std::make_shared<LogFile>(std::move(*candidate)))) continue;
    if (Log moved = open_log(path, identity, mode)) return moved;
  }
  return current;
}

DatabaseFiles::DatabaseFiles(const std::filesystem::path& path, Patience patience)
    : main_(open_main(path)), log_path_(path.string() + "-wal") {
  patience.lock(main_, lock_byte::presence, Lock::shared);
  writable_ = main_.is_open_for_writing() && may_write_log(log_path_);

  // Each hard link would have a log of its own. The folder is identified, since it may be mounted elsewhere.
  const auto folder = FileIdentity::at(path.parent_path().c_str());
  const std::uint64_t name =
      base::checksum(path.filename().native(), folder ? folder->inode : 0) % LockedNumbers::max_number;
  const LockedNumbers names(main_, LockedNumbers::Set::names);
  names.add(name);
  const auto status = base::status_of(main_);
  if (status && status->hard_links > 1 && names.has_any_but(name)) {
    throw Error(
        ErrorCode::cannot_open,
        "Cannot open '" + path.string() +
            "' while another process has it open through another hard link, which has a log of its own");
  }
}

// Closing would not release the locks while a child that is being spawned shares the descriptor.
DatabaseFiles::~DatabaseFiles() { base::unlock_all_bytes(main_); }

bool DatabaseFiles::is_open_in_format_1_release() const {
  const auto lock_file = File::try_open(main_.path() + "-lock", Open::read);
  return lock_file && base::is_byte_locked(*lock_file, 0) && is_shared();
}

// A waiter holds the turnstile, so a process that commits in a tight loop cannot starve it.
bool DatabaseFiles::lock_writer(Deadline deadline) const {
  if (!poll_lock(main_, lock_byte::turnstile, Lock::exclusive, deadline)) return false;
  const base::ScopeExit leave_turnstile([this] { base::unlock_byte(main_, lock_byte::turnstile); });
  return poll_lock(main_, lock_byte::writer, Lock::exclusive, deadline);
}

void DatabaseFiles::unlock_writer() const noexcept {
  base::unlock_byte(main_, lock_byte::appending);
  base::unlock_byte(main_, lock_byte::writer);
}

bool DatabaseFiles::writer_is_waiting() const { return base::is_byte_locked(main_, lock_byte::turnstile); }

Log DatabaseFiles::create_log() const {
  const auto status = base::status_of(main_);
  if (!status) throw base::system_error(status.error(), "create", log_path_, ErrorCode::cannot_open);
  const FolderLock lock(log_path_);
  if (size_of(log_path_).value_or(0) >= wal::first_frame_offset) {
    set_log_aside(log_path_, "it is not the log of the file that has this name");
  } else {
    base::try_remove_file(log_path_);
  }
  auto file = File::try_open(log_path_, Open::create_new, status->permissions & 0666);
  if (!file) throw base::system_error(file.error(), "create", log_path_, ErrorCode::cannot_open);
  // Whoever may write the database must be able to write its log.
  base::try_set_permissions(*file, status->permissions & 0666);
  base::try_set_owner(*file, status->owner, status->group);
  auto log = std::make_shared<LogFile>(std::move(*file));
  LockedNumbers(log->file, LockedNumbers::Set::log_owners).add(identity_.inode % LockedNumbers::max_number);
  // Not every file system has extended attributes, and nothing else depends on this one.
  const std::string attribute = std::string(base::bytes_of(identity_.inode)) + log_path_;
  base::try_set_attribute(main_, log_attribute, attribute);
  return log;
}

void DatabaseFiles::remove_log(const LogFile& log) const {
  const FolderLock lock(log.file.path());
  if (recorded_log_path(main_, identity_) == log.file.path())
    base::try_remove_attribute(main_, log_attribute);
  for (const std::string& path : {log.file.path(), log.file.path() + orphan_suffix}) {
    if (is_at(log.identity, path)) base::try_remove_file(path);
  }
}

void DatabaseFiles::remove_format_1_lock_file() const { base::try_remove_file(main_.path() + "-lock"); }

bool DatabaseFiles::become_last() const {
  // Letting go first means that of two processes closing together, one succeeds.
  base::unlock_byte(main_, lock_byte::presence);
  return writable_ && base::try_lock_byte(main_, lock_byte::presence, Lock::exclusive);
}

}  // namespace hectare::btree_rtree
