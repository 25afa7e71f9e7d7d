// Reads a file that may be large, one line at a time.
#pragma once

#include <functional>
#include <string_view>

#include "base/os/file.hpp"

namespace hectare::io {

/// Visits each line without the `terminator` that ends it. The last line may lack one.
void for_each_line(const base::File& file, char terminator,
                   const std::function<void(std::string_view)>& visit);

}  // namespace hectare::io
