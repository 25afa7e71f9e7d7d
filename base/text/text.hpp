// Numbers and untrusted text, formatted for messages and for text files. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace hectare::base {

void append_integer(std::string& out, std::int64_t number);
/// The shortest form that reads back exactly.
void append_real(std::string& out, double number);
/// The same, but a whole number ends in ".0", so that a reader that infers types sees a real.
void append_real_with_point(std::string& out, double number);
/// Two upper-case digits for each byte.
void append_hex(std::string& out, std::string_view bytes);

/// "1,234,567".
std::string format_count(std::uint64_t number);
/// "1 row", "1,234 rows".
std::string plural(std::uint64_t number, std::string_view noun);
/// "512 B", "1.5 MiB".
std::string format_bytes(std::uint64_t bytes);
/// With this many decimal places.
std::string format_fixed(double number, int decimals);
/// As `append_real` writes it.
std::string format_real(double number);
/// With zeros in front, up to `width` digits.
std::string zero_padded(std::int64_t number, std::size_t width);

/// For a decimal outside the range of doubles, whether it is too small rather than too large.
bool underflows(std::string_view number);

/// Escapes control characters and invalid UTF-8, so that text from a file cannot send commands to a terminal.
std::string printable(std::string_view text);
/// Printable, in single quotes, and truncated if it is long.
std::string in_quotes(std::string_view text);
/// Each name in quotes, separated by commas. A very long list is truncated.
std::string quoted_list(const std::vector<std::string>& names);

/// A name as an SQL identifier, with each `quote` in it doubled.
std::string quote_identifier(std::string_view name, char quote = '`');

/// Without ASCII white space at either end.
std::string_view trimmed(std::string_view text);

}  // namespace hectare::base
