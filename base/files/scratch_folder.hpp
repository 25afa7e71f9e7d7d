// A hidden folder for the files of one piece of work, which not even a kill leaves behind for good.
//
// A result that must appear whole is written in such a folder beside its place, and then renamed out of it.
// The folder is removed with its object. If the process dies first, the next ScratchFolder that the same user
// makes in the same parent removes it. To tell an abandoned folder from all others:
//
//  - Its name is .hectare-partial-XXXXXX and it holds a file .hectare-owner. Nothing without both marks is
//    touched, and no link is followed.
//  - The maker keeps that file locked, and the kernel drops the lock when the maker dies. The file gets its
//    name only once it is locked, so a folder that is being set up never looks abandoned. It is removed last,
//    so a removal that was cut short is taken up again.
//  - Some network file systems keep locks to each machine. So the file holds the boot id of the maker's
//    kernel, and a folder from another kernel must also have lain unchanged for a day.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <system_error>

#include "base/os/file.hpp"

namespace hectare::base {

class ScratchFolder {
 public:
  /// In the folder of `target`, so that a file can be renamed to that. If the folder cannot be made, the
  /// Error is that `target` cannot be created, with the code that `system_error` picks.
  static ScratchFolder beside(const std::filesystem::path& target, ErrorCode otherwise = ErrorCode::io);
  /// In `parent` if that can be written, and else in the system's folder for temporary files.
  static ScratchFolder temporary(const std::filesystem::path& parent);

  ScratchFolder(ScratchFolder&& other) noexcept;
  ScratchFolder& operator=(ScratchFolder&&) = delete;
  ~ScratchFolder() { remove(); }

  /// It is absolute.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path operator/(const std::filesystem::path& name) const {
    return path_ / name;
  }
  /// Removes the folder now, with all that it holds. In a forked child it does nothing.
  void remove() noexcept;

 private:
  ScratchFolder() = default;
  /// Returns `no_error`, or the cause of its failure.
  std::errc create_in(const std::filesystem::path& parent);

  std::filesystem::path path_;
  std::optional<File> owner_file_;
  std::int64_t maker_ = 0;  ///< The id of the process that made it, or zero if there is nothing to remove.
};

}  // namespace hectare::base
