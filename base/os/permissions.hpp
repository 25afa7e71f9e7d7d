// Who may do what with a file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <system_error>

#include "base/os/file.hpp"

namespace hectare::base {

/// The user whose rights this process has, as FileStatus::owner numbers them.
std::uint32_t current_user() noexcept;

/// `no_error` if this process may write the file, or create files in the folder. Otherwise why not.
[[nodiscard]] std::errc write_access(const std::filesystem::path& path) noexcept;

/// Sets the permissions exactly, whatever the umask. Ignores failure, since not every file system has them.
void try_set_permissions(const File& file, unsigned permissions) noexcept;

/// Only root can give a file away, so for any other user this sets just the group, if it may.
void try_set_owner(const File& file, std::uint32_t owner, std::uint32_t group) noexcept;

}  // namespace hectare::base
