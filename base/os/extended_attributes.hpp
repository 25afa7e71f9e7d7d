// Extended attributes: small named values that stay with a file when it is renamed. Not every file system has
// them, so these calls ignore failure, and nothing may depend on them for its correctness.
#pragma once

#include <string>
#include <string_view>

#include "base/os/file.hpp"

namespace hectare::base {

/// Empty if there is none, or if it is much longer than the longest path.
std::string read_attribute(const File& file, const char* name);
void try_set_attribute(const File& file, const char* name, std::string_view value) noexcept;
void try_remove_attribute(const File& file, const char* name) noexcept;

}  // namespace hectare::base
