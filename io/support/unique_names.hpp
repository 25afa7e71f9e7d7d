// Unique names for columns, from whatever a file or a query calls them.
#pragma once

#include <algorithm>
#include <set>
#include <string>

#include "base/text/utf8.hpp"
#include "engine/schema/schema.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {

/// Hands out column names that differ from one another in more than letter case.
class UniqueNames {
 public:
  void reserve(const std::string& name) { taken_.insert(lowercase(name)); }
  [[nodiscard]] bool is_free(const std::string& name) const { return !taken_.contains(lowercase(name)); }

  /// Returns `wanted`, truncated if it is too long and numbered (as "name_2") if it is taken.
  std::string claim(std::string_view wanted) {
    constexpr std::size_t number_bytes = 8;
    std::size_t length = std::min(wanted.size(), engine::max_name_bytes - number_bytes);
    while (length != 0 && length < wanted.size() && base::is_continuation(wanted[length])) --length;
    const std::string stem = length == 0 ? "column" : std::string(wanted.substr(0, length));
    std::string name = stem;
    for (int number = 2; !taken_.insert(lowercase(name)).second; ++number)
      name = stem + "_" + std::to_string(number);
    return name;
  }

 private:
  std::set<std::string> taken_;
};

}  // namespace hectare::io
