#include "base/os/permissions.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tuple>

#include "base/os/system_call.hpp"

namespace hectare::base {

std::uint32_t current_user() noexcept { return ::geteuid(); }

std::errc write_access(const std::filesystem::path& path) noexcept {
  return error_of(::faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS));
}

void try_set_permissions(const File& file, unsigned permissions) noexcept {
  ::fchmod(file.descriptor(), permissions);
}

void try_set_owner(const File& file, std::uint32_t owner, std::uint32_t group) noexcept {
  if (::fchown(file.descriptor(), owner, group) == 0) return;
  constexpr auto same_owner = static_cast<uid_t>(-1);
  std::ignore = ::fchown(file.descriptor(), same_owner, group);
}

}  // namespace hectare::base
