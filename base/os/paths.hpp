// Operations on names and folders. Those of <filesystem> throw their own exceptions; these throw an Error.
#pragma once

#include <filesystem>
#include <vector>

namespace hectare::base {

/// The folder that holds `path`; never empty.
inline std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// Throws `cannot_open` if the path is empty, or is relative to a working folder that has been removed.
std::filesystem::path absolute_path(const std::filesystem::path& path);

/// The paths of all that the folder holds, in no order. Throws `cannot_open`.
std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder);

/// Renames in one step, replacing any file of the new name.
void rename_over(const std::filesystem::path& from, const std::filesystem::path& to);

/// Renames in one step. Throws `cannot_open` if the new name is taken.
void rename_unless_taken(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace hectare::base
