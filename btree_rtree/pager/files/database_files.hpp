// The files of one database: creating and finding them, and keeping track of their names.
//
// A database is its main file, whatever that is called; the log is found by name. Users rename, replace and
// delete both while they are open, so a name is never trusted for long.
//
// Invariants:
//   - A commit is written only after a check that both names still lead to the files that we hold.
//   - A name is removed only while it leads to our own file.
//   - A process that opens a log marks it with a lock that names the main file. A log so marked for another
//     file belongs to a database that was replaced while it was open, and is neither read nor written.
//   - Only a writer creates a log. If other processes are present it then starts a new generation, which is
//     their cue to look for the log again.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "base/os/file_status.hpp"
#include "btree_rtree/pager/locks/file_locks.hpp"
#include "wal/format.hpp"

namespace hectare::btree_rtree {

enum class IfMissing : std::uint8_t { fail, create };

/// Returns the path without links, so that all processes agree on where the log is. A new database is created
/// whole or not at all. Throws `cannot_open`, or `not_supported` as lmdb::require_known_library does.
std::filesystem::path locate_database(const std::filesystem::path& path, IfMissing if_missing,
                                      Patience patience = {});

/// Whether the path leads to the file. False if the name is gone, or leads to another.
[[nodiscard]] bool is_at(const base::FileIdentity& file, const std::string& path);

struct LogFile {
  explicit LogFile(base::File opened) : file(std::move(opened)) {}
  base::File file;
  base::PrivateDescriptor not_inherited{file.descriptor()};
  base::FileIdentity identity = base::FileIdentity::of(file);
};
/// Null while there is none. A database has one only from its first commit until it is closed.
using Log = std::shared_ptr<const LogFile>;

/// Opens the log that goes with a main file: the one under its name, or else the one that it had before it
/// was renamed. Keeps `current` if there is no other. `generation` is what the main file expects.
Log find_log(const base::File& main, const wal::LogGeneration& generation, base::Open mode,
             Log current = nullptr);

/// One process has one of these for each database.
class DatabaseFiles {
 public:
  /// Waits for a process that is closing the database as its last user.
  DatabaseFiles(const std::filesystem::path& path, Patience patience);
  ~DatabaseFiles();

  [[nodiscard]] const base::File& main() const { return main_; }
  [[nodiscard]] bool is_writable() const { return writable_; }
  [[nodiscard]] base::Open log_mode() const { return writable_ ? base::Open::read_write : base::Open::read; }
  [[nodiscard]] const std::string& log_path() const { return log_path_; }
  [[nodiscard]] bool is_in_place() const { return is_at(identity_, main_.path()); }
  /// Whether another process has the database open.
  [[nodiscard]] bool is_shared() const { return base::is_byte_locked(main_, lock_byte::presence); }
  /// Whether the release that wrote format 1 has it open. That one cannot share it with a writer of ours.
  [[nodiscard]] bool is_open_in_format_1_release() const;

  /// Takes the write lock, in turn with other processes. False if the deadline passes first.
  [[nodiscard]] bool lock_writer(Deadline deadline) const;
  /// Also ends the writer's appending.
  void unlock_writer() const noexcept;
  [[nodiscard]] bool writer_is_waiting() const;

  /// For the writer. Makes an empty log, and sets aside any other file that has its name.
  [[nodiscard]] Log create_log() const;
  /// Only once the main file durably holds every commit, and no process can add to the log.
  void remove_log(const LogFile& log) const;
  /// Removes what the release that wrote format 1 leaves after a crash.
  void remove_format_1_lock_file() const;

  /// For closing: whether no other process has the database open. If so, none can open it until this ends.
  [[nodiscard]] bool become_last() const;

 private:
  base::File main_;
  base::PrivateDescriptor not_inherited_{main_.descriptor()};
  base::FileIdentity identity_ = base::FileIdentity::of(main_);
  std::string log_path_;
  bool writable_ = false;
};

}  // namespace hectare::btree_rtree
