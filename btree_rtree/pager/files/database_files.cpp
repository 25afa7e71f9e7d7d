#include "btree_rtree/pager/files/database_files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "base/checksum.hpp"
#include "base/logging.hpp"
#include "btree_rtree/pager/files/main_file.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {
namespace {

using base::File;
using base::Lock;

// An extended attribute of the main file, set while it has a log: its own identity, and the log's path.
constexpr const char* log_attribute = "user.hectare.log";
constexpr const char* orphan_suffix = ".orphan";

std::optional<std::uint64_t> size_of(const std::string& path) {
  struct stat status = {};
  if (::stat(path.c_str(), &status) != 0) return std::nullopt;
  return S_ISREG(status.st_mode) ? static_cast<std::uint64_t>(status.st_size) : 1;
}

bool is_denial(int cause) { return cause == EACCES || cause == EROFS || cause == EPERM; }

void rename_file(const std::string& from, const std::string& to) {
  if (::rename(from.c_str(), to.c_str()) != 0)
    throw base::system_error(errno, "create", to, ErrorCode::cannot_open);
}

/// Those who create, rename or remove a database's files take turns by locking the folder, which needs no
/// file to exist. If the folder cannot be read or cannot be locked, they go ahead without.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& file,
                      std::chrono::milliseconds timeout = std::chrono::seconds(1))
      : folder_(File::try_open(file.parent_path(), O_RDONLY | O_DIRECTORY)) {
    if (!folder_) return;
    not_inherited_.emplace(folder_->descriptor());
    timed_out_ = !poll_until(deadline_after(timeout), [this] {
      return ::flock(folder_->descriptor(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
    });
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  // Closing would not do it while a child that is being spawned shares the descriptor.
  ~FolderLock() {
    if (folder_) ::flock(folder_->descriptor(), LOCK_UN);
  }

  /// Whether someone else kept the folder locked, as another program may.
  [[nodiscard]] bool timed_out() const { return timed_out_; }

 private:
  std::optional<File> folder_;
  std::optional<PrivateDescriptor> not_inherited_;
  bool timed_out_ = false;
};

// Its database may only have been moved, so it is kept.
void set_log_aside(const std::string& log, const std::string& reason) {
  rename_file(log, log + orphan_suffix);
  base::report(base::Severity::warning, log, "set aside as -wal.orphan, since " + reason);
}

void create_database(const std::filesystem::path& path, Patience patience) {
  const FolderLock lock(path, patience.duration());
  const auto size = size_of(path);
  if (size > 0U) return;
  // Two processes that both went ahead would each replace the other's new file.
  if (lock.timed_out()) {
    throw Error(ErrorCode::lock_timeout, "Cannot create '" + path.string() +
                                             "': another process keeps its folder locked with flock; "
                                             "try again when that has ended");
  }

  const std::string log = path.string() + "-wal";
  if (size_of(log) > 0U) {
    if (size) throw base::damage(path, "it is truncated at byte 0, yet it has a log");
    set_log_aside(log, "its database is gone");
  }
  ::unlink((path.string() + "-lock").c_str());
  const std::string draft = path.string() + "-new";
  try {
    const auto file = File::try_open(draft, O_RDWR | O_CREAT | O_TRUNC);
    if (!file) throw base::system_error(errno, "create", path, ErrorCode::cannot_open);
    struct stat placeholder = {};
    if (::stat(path.c_str(), &placeholder) == 0) ::fchmod(file->descriptor(), placeholder.st_mode & 0777);
    MainFile::create(*file);
    rename_file(draft, path);
  } catch (...) {
    ::unlink(draft.c_str());
    throw;
  }
  base::sync_directory_of(path);
}

File open_main(const std::filesystem::path& path) {
  if (auto file = File::try_open(path, O_RDWR)) return std::move(*file);
  if (!is_denial(errno)) throw base::system_error(errno, "open", path, ErrorCode::cannot_open);
  return {path, O_RDONLY};
}

bool may_write(const std::string& path) { return ::faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) == 0; }

// Not stat: asking for a file's times makes Linux update them at the next write, which slows its sync.
std::optional<FileIdentity> identify(int descriptor, const char* path) {
  struct statx status = {};
  if (::statx(descriptor, path, AT_EMPTY_PATH, STATX_INO, &status) != 0) return std::nullopt;
  return FileIdentity{std::uint64_t{status.stx_dev_major} << 32 | status.stx_dev_minor, status.stx_ino};
}

// Null if there is none, or if it is in use with another main file.
Log open_log(const std::string& path, const FileIdentity& owner, bool writable) {
  auto file = File::try_open(path, writable ? O_RDWR : O_RDONLY);
  if (!file && (errno == ENOENT || errno == ENOTDIR)) return nullptr;
  if (!file) throw base::system_error(errno, "open", path, ErrorCode::cannot_open);
  auto log = std::make_shared<LogFile>(std::move(*file));
  const LockedNumbers owners(log->file, LockedNumbers::Set::log_owners);
  if (owners.has_any_but(owner.inode % LockedNumbers::max_number)) return nullptr;
  owners.add(owner.inode % LockedNumbers::max_number);
  return log;
}

// Empty unless the attribute was set on this very file, since a copy may inherit it.
std::string recorded_log_path(const File& main, const FileIdentity& identity) {
  std::string value(PATH_MAX + sizeof identity.inode, '\0');
  const ssize_t size = ::fgetxattr(main.descriptor(), log_attribute, value.data(), value.size());
  value.resize(size > 0 ? static_cast<std::size_t>(size) : 0);
  return value.starts_with(base::bytes_of(identity.inode)) ? value.substr(sizeof identity.inode) : "";
}

}  // namespace

std::filesystem::path locate_database(const std::filesystem::path& path, bool create, Patience patience) {
  std::error_code failure;
  auto resolved = std::filesystem::weakly_canonical(std::filesystem::absolute(path, failure), failure);
  if (failure || resolved.empty()) {
    throw base::system_error(failure ? failure.value() : ENOENT, "open", path, ErrorCode::cannot_open);
  }
  if (create && !(size_of(resolved) > 0U)) create_database(resolved, patience);
  if (!size_of(resolved)) throw base::system_error(errno, "open", path, ErrorCode::cannot_open);
  if (!std::filesystem::is_regular_file(resolved, failure)) {
    throw Error(ErrorCode::not_a_database,
                "'" + path.string() + "' is not a Hectare database, nor a plain file");
  }
  return resolved;
}

FileIdentity FileIdentity::of(const File& file) {
  const auto identity = identify(file.descriptor(), "");
  if (!identity) throw base::system_error(errno, "identify", file.path());
  return *identity;
}

bool FileIdentity::is_at(const std::string& path) const {
  const auto named = identify(AT_FDCWD, path.c_str());
  // A host that has dropped its privileges may no longer be allowed to look.
  return named ? *named == *this : errno == EACCES;
}

Log find_log(const File& main, const wal::Generation& generation, bool writable, Log current) {
  const FileIdentity identity = FileIdentity::of(main);
  const auto continues_file = [&](const Log& log) {
    const auto header = log ? wal::read_header(log->file) : std::nullopt;
    return header && header->database_id == generation.database_id && header->salt == generation.salt;
  };
  if (continues_file(current)) return current;
  const std::string name = main.path() + "-wal";
  if (current && current->identity.is_at(name)) return current;
  if (identity.is_at(main.path())) {
    if (Log named = open_log(name, identity, writable)) return named;
  }
  const std::string recorded = recorded_log_path(main, identity);
  if (recorded.empty()) return current;
  for (const std::string& path : {recorded, recorded + orphan_suffix}) {
    // Marking the log of another database, even for a moment, could hide it from that one.
    auto candidate = File::try_open(path, O_RDONLY);
    if (!candidate || !continues_file(std::make_shared<LogFile>(std::move(*candidate)))) continue;
    if (Log moved = open_log(path, identity, writable)) return moved;
  }
  return current;
}

DatabaseFiles::DatabaseFiles(const std::filesystem::path& path, Patience patience)
    : main_(open_main(path)), log_path_(path.string() + "-wal") {
  patience.lock(main_, lock_byte::presence, Lock::shared);
  writable_ = (::fcntl(main_.descriptor(), F_GETFL) & O_ACCMODE) == O_RDWR &&
              (may_write(log_path_) || (errno == ENOENT && may_write(path.parent_path())));

  // Each hard link would have a log of its own. The folder is identified, since it may be mounted elsewhere.
  const std::uint64_t folder = identify(AT_FDCWD, path.parent_path().c_str()).value_or(FileIdentity()).inode;
  const std::uint64_t name = base::checksum(path.filename().native(), folder) % LockedNumbers::max_number;
  const LockedNumbers names(main_, LockedNumbers::Set::names);
  names.add(name);
  struct stat status = {};
  if (::fstat(main_.descriptor(), &status) == 0 && status.st_nlink > 1 && names.has_any_but(name)) {
    throw Error(
        ErrorCode::cannot_open,
        "Cannot open '" + path.string() +
            "' while another process has it open through another hard link, which has a log of its own");
  }
}

// Closing would not release the locks while a child that is being spawned shares the descriptor.
DatabaseFiles::~DatabaseFiles() { unlock_all(main_); }

bool DatabaseFiles::is_open_in_format_1_release() const {
  const auto lock_file = File::try_open(main_.path() + "-lock", O_RDONLY);
  return lock_file && lock_file->is_locked(0) && is_shared();
}

// A waiter holds the turnstile, so a process that commits in a tight loop cannot starve it.
bool DatabaseFiles::lock_writer(Deadline deadline) const {
  if (!poll_lock(main_, lock_byte::turnstile, Lock::exclusive, deadline)) return false;
  const Guard turnstile(this, [this](const void*) { main_.unlock(lock_byte::turnstile); });
  return poll_lock(main_, lock_byte::writer, Lock::exclusive, deadline);
}

void DatabaseFiles::unlock_writer() const noexcept {
  main_.unlock(lock_byte::appending);
  main_.unlock(lock_byte::writer);
}

bool DatabaseFiles::writer_is_waiting() const { return main_.is_locked(lock_byte::turnstile); }

Log DatabaseFiles::create_log() const {
  struct stat status = {};
  ::fstat(main_.descriptor(), &status);
  const FolderLock lock(log_path_);
  if (size_of(log_path_) >= wal::first_frame_offset) {
    set_log_aside(log_path_, "it is not the log of the file that has this name");
  } else {
    ::unlink(log_path_.c_str());
  }
  auto file = File::try_open(log_path_, O_RDWR | O_CREAT | O_EXCL, status.st_mode & 0666);
  if (!file) throw base::system_error(errno, "create", log_path_, ErrorCode::cannot_open);
  // Whoever may write the database must be able to write its log. Only root can give a file away.
  ::fchmod(file->descriptor(), status.st_mode & 0666);
  if (::fchown(file->descriptor(), status.st_uid, status.st_gid) != 0)
    std::ignore = ::fchown(file->descriptor(), static_cast<uid_t>(-1), status.st_gid);
  auto log = std::make_shared<LogFile>(std::move(*file));
  LockedNumbers(log->file, LockedNumbers::Set::log_owners).add(identity_.inode % LockedNumbers::max_number);
  // Not every file system has extended attributes, and nothing else depends on this one.
  const std::string attribute = std::string(base::bytes_of(identity_.inode)) + log_path_;
  ::fsetxattr(main_.descriptor(), log_attribute, attribute.data(), attribute.size(), 0);
  return log;
}

void DatabaseFiles::remove_log(const LogFile& log) const {
  const FolderLock lock(log.file.path());
  if (recorded_log_path(main_, identity_) == log.file.path())
    ::fremovexattr(main_.descriptor(), log_attribute);
  for (const std::string& path : {log.file.path(), log.file.path() + orphan_suffix}) {
    if (log.identity.is_at(path)) ::unlink(path.c_str());
  }
}

void DatabaseFiles::remove_format_1_lock_file() const { ::unlink((main_.path() + "-lock").c_str()); }

bool DatabaseFiles::become_last() const {
  // Letting go first means that of two processes closing together, one succeeds.
  main_.unlock(lock_byte::presence);
  return writable_ && main_.try_lock(lock_byte::presence, Lock::exclusive);
}

}  // namespace hectare::btree_rtree
