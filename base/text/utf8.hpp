// UTF-8 validation. Overlong forms, surrogates and code points past U+10FFFF are ill-formed (RFC 3629).
#pragma once

#include <cstddef>
#include <string_view>

namespace hectare::base {

/// Whether all of `text` is well-formed.
bool is_utf8(std::string_view text) noexcept;

/// The length in bytes of the well-formed character that `text` begins with, or 0 if there is none.
std::size_t utf8_length(std::string_view text) noexcept;

/// The length in bytes of any character that begins with this byte, or 0 if none can.
constexpr std::size_t announced_length(char first) {
  const auto lead = static_cast<unsigned char>(first);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  if (lead < 0xE0) return 2;
  return lead < 0xF0 ? 3 : 4;
}

/// Whether a byte is the second or later of a character.
constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

std::size_t character_count(std::string_view text);

/// The first `count` characters, or the whole text if it has fewer.
std::string_view first_characters(std::string_view text, std::size_t count);

}  // namespace hectare::base
