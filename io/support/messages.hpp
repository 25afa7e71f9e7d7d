// The errors that io/ throws, and the helpers with which it words its messages.
#pragma once

#include <string>

#include <hectare/error.hpp>

#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::io {

using base::format_bytes;
using base::format_count;
using base::format_fixed;
using base::format_real;
using base::in_quotes;
using base::lowercase;
using base::plural;
using base::printable;
using base::quoted_list;
using base::trimmed;
using geom::srid_label;

/// The file is at fault.
[[noreturn]] inline void throw_bad_input(const std::string& message) {
  throw Error(ErrorCode::bad_input, message);
}

/// The options are at fault. The program exits with status 2.
[[noreturn]] inline void throw_misuse(const std::string& message) { throw Error(ErrorCode::misuse, message); }

}  // namespace hectare::io
