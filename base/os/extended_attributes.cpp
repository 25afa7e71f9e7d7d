#include "base/os/extended_attributes.hpp"

#include <sys/xattr.h>

#include <climits>

namespace hectare::base {

std::string read_attribute(const File& file, const char* name) {
  std::string value(PATH_MAX + 64, '\0');
  const ssize_t size = ::fgetxattr(file.descriptor(), name, value.data(), value.size());
  value.resize(size > 0 ? static_cast<std::size_t>(size) : 0);
  return value;
}

void try_set_attribute(const File& file, const char* name, std::string_view value) noexcept {
  ::fsetxattr(file.descriptor(), name, value.data(), value.size(), 0);
}

void try_remove_attribute(const File& file, const char* name) noexcept {
  ::fremovexattr(file.descriptor(), name);
}

}  // namespace hectare::base
