// Rewrites what common writers emit and a strict JSON parser refuses. It runs only on text that failed to
// parse.
#pragma once

#include <string>
#include <string_view>

namespace hectare::io {

struct RepairedJson {
  std::string text;
  bool not_finite = false;      ///< NaN or an infinity became null.
  bool lone_surrogate = false;  ///< Half of a UTF-16 pair became U+FFFD.
};

/// Also, integers past 64 bits become strings, tabs in strings are escaped, and a comma before a closing
/// bracket goes.
RepairedJson repair_json(std::string_view text);

}  // namespace hectare::io
