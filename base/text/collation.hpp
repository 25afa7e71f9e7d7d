// Collations: the rules by which UTF-8 text is compared.
//
// Each collation maps a text to a sort key, and texts compare as their keys do, byte by byte. Indexes store
// the keys, so their definition is part of the file format (docs/file-format.md).
//
// Case folding maps one character to one, as lower(upper(c)). It therefore agrees with UPPER and LOWER: both
// give a text that compares equal to their argument. From the first byte that is not well-formed UTF-8, only
// ASCII letters are folded.
//
// On a long text these functions heed interruption (interruption.hpp).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hectare::base {

enum class Collation : std::uint8_t {
  case_insensitive,    ///< The default. It ignores case, and heeds accents.
  accent_insensitive,  ///< Ignores both.
  binary,              ///< Heeds both.
};

/// The collation that one of MySQL's names stands for, such as "utf8mb4_bin"; none for any other name.
std::optional<Collation> find_collation(std::string_view name);

void append_collation_key(std::string& out, std::string_view text,
                          Collation collation = Collation::case_insensitive);
std::string collation_key(std::string_view text, Collation collation = Collation::case_insensitive);

/// Three-way comparison in the default collation. It builds no keys.
int compare_ignoring_case(std::string_view a, std::string_view b);

std::string unicode_upper(std::string_view text);
std::string unicode_lower(std::string_view text);

/// Every character that equals this well-formed one in the default collation, itself included.
std::vector<std::string> case_variants(std::string_view character);

}  // namespace hectare::base
