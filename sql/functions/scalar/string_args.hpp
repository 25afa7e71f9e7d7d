// Helpers for functions that take or return strings.
#pragma once

#include <algorithm>
#include <string>

#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {

/// An argument as a string: its own bytes, or a number's digits.
class StringArg : public std::string_view {
 public:
  StringArg(const Call& call, std::size_t index) {
    std::string_view::operator=(to_text(call.args[index], digits_));
  }
  StringArg(const StringArg&) = delete;

 private:
  std::string digits_;
};

/// A call with a binary argument counts bytes rather than characters, heeds case, and gives a binary string.
inline bool is_binary(const Call& call) {
  return std::any_of(call.args.begin(), call.args.end(),
                     [](ValueView arg) { return arg.type() > Type::text; });
}

inline Value string_result(const Call& call, std::string_view bytes) {
  return with_bytes(is_binary(call) ? Type::blob : Type::text, bytes);
}

}  // namespace hectare::sql
