// Text as SQL sees it: patterns, quoting and hexadecimal. base/text/collation.hpp says how it is compared.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "base/text/ascii.hpp"
#include "base/text/collation.hpp"
#include "base/text/text.hpp"
#include "base/text/utf8.hpp"
#include "sql/messages.hpp"

namespace hectare::sql {

using base::character_count;
using base::first_characters;
using base::is_continuation;
using base::is_digit;
using base::is_space;
using base::quote_identifier;
using base::to_lower;
using base::to_upper;
using base::trimmed;

/// Matches `%` and `_`, one character at a time. With no collation it matches bytes.
bool matches_like(std::string_view text, std::string_view pattern, std::optional<char> escape,
                  std::optional<base::Collation> collation);

std::string to_hex(std::string_view bytes);
/// None if it holds anything but hex digits. An odd number of them begins with half a byte.
std::optional<std::string> from_hex(std::string_view digits);

/// The text as a SQL string literal.
std::string quote_string(std::string_view text);
/// Decodes a quoted string or name into `out`, and returns its size, which is less than the token's.
std::size_t unquote(std::string_view token, char* out);

}  // namespace hectare::sql
