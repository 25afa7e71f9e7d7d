// Operations on names and folders. Those of <filesystem> throw their own exceptions; these throw an Error, or
// return the cause of their failure.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "base/os/errors.hpp"

namespace hectare::base {

/// The folder that holds `path`; never empty.
inline std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// Throws `cannot_open` if the path is empty, or is relative to a working folder that has been removed.
std::filesystem::path absolute_path(const std::filesystem::path& path);

/// TMPDIR, or else /tmp.
std::filesystem::path system_temporary_folder();

/// Whether the path leads to anything. A broken symbolic link does not.
[[nodiscard]] bool path_exists(const std::filesystem::path& path) noexcept;

/// The paths of all that the folder holds, in no order. Throws `cannot_open`.
std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder);

/// Fails if the name is taken.
[[nodiscard]] std::errc try_create_folder(const std::filesystem::path& path) noexcept;

/// Creates a folder that only this user may enter. Its path is `prefix` and then `random_suffix_length`
/// random letters and digits.
Expected<std::filesystem::path> try_create_unique_folder(const std::string& prefix);
inline constexpr std::size_t random_suffix_length = 6;

/// Removes the name of a file, but never a folder.
std::errc try_remove_file(const std::string& path) noexcept;

/// Renames in one step, replacing any file of the new name.
std::errc try_rename(const std::filesystem::path& from, const std::filesystem::path& to) noexcept;
/// The same, but it throws that `to` cannot be created, with the code that `system_error` picks.
void rename_over(const std::filesystem::path& from, const std::filesystem::path& to,
                 ErrorCode otherwise = ErrorCode::io);

/// Renames in one step. Throws `cannot_open` if the new name is taken.
void rename_unless_taken(const std::filesystem::path& from, const std::filesystem::path& to);

/// Swaps two names in one step, which unlike a rename can replace a folder that is not empty. Throws that
/// `to` cannot be created.
void exchange_names(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace hectare::base
