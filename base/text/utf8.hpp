// UTF-8 validation. Overlong forms, surrogates and code points past U+10FFFF are ill-formed (RFC 3629).
#pragma once

#include <cstddef>
#include <string_view>

namespace hectare::base {

/// Whether all of `text` is well-formed.
bool is_utf8(std::string_view text) noexcept;

/// The length in bytes of the well-formed character that `text` begins with, or 0 if there is none.
std::size_t utf8_length(std::string_view text) noexcept;

/// Whether a byte is the second or later of a character.
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

std::size_t character_count(std::string_view text);

/// The first `count` characters, or the whole text if it has fewer.
std::string_view first_characters(std::string_view text, std::size_t count);

}  // namespace hectare::base
