// A limit on the memory of the whole process. It is for the program: the library never sets one.
#pragma once

#include <cstddef>

namespace hectare::base {

/// Makes allocations fail once the process has taken `bytes` more than it has now. Files that are mapped for
/// reading do not count. A lower limit that is already in force stays.
void limit_memory_growth(std::size_t bytes);

}  // namespace hectare::base
