// Values as they are written in CSV and JSON.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/text/text.hpp"

namespace hectare::io {

using base::append_hex;
using base::append_integer;
using base::append_real;

/// In quotes. A byte that is not UTF-8 becomes U+FFFD, since JSON cannot hold it.
void append_json_string(std::string& out, std::string_view text);

/// Quoted if it is empty, has spaces at an end, or holds a quote, a line end or a usual delimiter.
void append_csv_field(std::string& out, std::string_view text);
/// Whether a spreadsheet that opens a CSV file would evaluate this text.
bool is_formula(std::string_view text);

}  // namespace hectare::io
