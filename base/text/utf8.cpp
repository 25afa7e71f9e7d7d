// Validation looks at many bytes at once. Whether a byte is in its right place depends only on itself and the
// three bytes before it, by these rules (RFC 3629, section 4):
//
//   1. It is a continuation byte if and only if a lead byte has announced one there.
//   2. It is not C0 or C1, which could only begin an overlong form, nor above F4.
//   3. After E0, ED, F0 and F4 its range is narrower. That rules out the other overlong forms,
//      the surrogates, and all past U+10FFFF.
//
// So a block of text is checked by comparing four vectors, loaded one byte apart. A text is taken to have
// zeros before and after it, so rule 1 also finds a character that its end cuts short.
#include "base/text/utf8.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "base/bytes.hpp"

namespace hectare::base {
namespace {

/// How many bytes before it a byte's validity depends on.
constexpr std::size_t context_bytes = 3;

// The compiler's own vectors, which it maps to SSE2, AVX2 or NEON. Their bytes are signed, since x86 compares
// only those: 80 to FF come first, in their order, and ASCII is above them all.
using Bytes16 = std::int8_t __attribute__((vector_size(16)));
using Bytes32 = std::int8_t __attribute__((vector_size(32)));

constexpr std::int8_t signed_byte(unsigned value) { return static_cast<std::int8_t>(value); }

/// Whether the `size` bytes at `at`, a multiple of eight, are all ASCII.
template <std::size_t size>
[[gnu::always_inline]] inline bool is_ascii_block(const char* at) {
  std::uint64_t seen = 0;
#pragma GCC unroll 8
  for (std::size_t offset = 0; offset < size; offset += 8) seen |= load<std::uint64_t>(at + offset);
  return (seen & 0x8080808080808080U) == 0;
}

/// Sets the top bit in `faults` of each byte of the block at `at` that breaks a rule. It reads the context
/// too.
template <class Bytes>
[[gnu::always_inline]] inline void mark_faults(const char* at, Bytes& faults) {
  Bytes byte;
  Bytes back1;
  Bytes back2;
  Bytes back3;
  std::memcpy(&byte, at, sizeof byte);
  std::memcpy(&back1, at - 1, sizeof byte);
  std::memcpy(&back2, at - 2, sizeof byte);
  std::memcpy(&back3, at - 3, sizeof byte);
  // The top bit of `x & (x > b)` is set if x is above b and is not ASCII.
  const Bytes is_announced = (back1 & (back1 > signed_byte(0xBF))) | (back2 & (back2 > signed_byte(0xDF))) |
                             (back3 & (back3 > signed_byte(0xEF)));
  faults |= is_announced ^ (byte < signed_byte(0xC0));
  faults |= ((byte & signed_byte(0xFE)) == signed_byte(0xC0)) | (byte & (byte > signed_byte(0xF4)));
  // The lead that may not come before this byte is E0 if the byte is below A0, and otherwise ED. Likewise it
  // is F0 if the byte is below 90, and otherwise F4.
  faults |= back1 == (((byte > signed_byte(0x9F)) & 0x0D) | signed_byte(0xE0));
  faults |= back1 == (((byte > signed_byte(0x8F)) & 0x04) | signed_byte(0xF0));
}

/// Whether the text's last character lacks bytes. It has at least `context_bytes`.
bool is_cut_short(std::string_view text) {
  const auto from_end = [&](std::size_t count) {
    return static_cast<unsigned char>(text[text.size() - count]);
  };
  return from_end(1) >= 0xC0 || from_end(2) >= 0xE0 || from_end(3) >= 0xF0;
}

template <class Bytes>
[[gnu::always_inline]] inline bool is_well_formed(std::string_view text) {
  constexpr std::size_t block = sizeof(Bytes);
  Bytes faults = {};
  // The start of the text is copied, to give it zeros for its context.
  char start[context_bytes + 2 * block] = {};
  if (text.size() < context_bytes + block) {
    std::memcpy(start + context_bytes, text.data(), text.size());
    mark_faults(start + context_bytes, faults);
    if (text.size() >= block) mark_faults(start + context_bytes + block, faults);
  } else {
    if (is_cut_short(text)) return false;
    std::memcpy(start + context_bytes, text.data(), block);
    mark_faults(start + context_bytes, faults);
    // The last block may overlap the one before it.
    const char* const last = text.data() + text.size() - block;
    for (const char* at = text.data() + block; at < last; at += block) mark_faults(at, faults);
    mark_faults(last, faults);
  }
  return is_ascii_block<block>(reinterpret_cast<const char*>(&faults));
}

#ifdef __x86_64__
[[gnu::target("avx2")]] bool is_well_formed_with_avx2(std::string_view text) {
  return is_well_formed<Bytes32>(text);
}
#endif

/// The text from its first byte that is not ASCII.
std::string_view after_ascii(std::string_view text) {
  while (text.size() >= 64 && is_ascii_block<64>(text.data())) text.remove_prefix(64);
  while (text.size() >= 8 && is_ascii_block<8>(text.data())) text.remove_prefix(8);
  while (!text.empty() && static_cast<unsigned char>(text.front()) < 0x80) text.remove_prefix(1);
  return text;
}

}  // namespace

bool is_utf8(std::string_view text) noexcept {
  text = after_ascii(text);
  if (text.empty()) return true;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return is_well_formed_with_avx2(text);
#endif
  return is_well_formed<Bytes16>(text);
}

std::size_t utf8_length(std::string_view text) noexcept {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = announced_length(text[0]);
  if (length == 0) return 0;
  if (text.size() < length || !std::ranges::all_of(text.substr(1, length - 1), is_continuation)) return 0;
  const auto second = static_cast<unsigned char>(text[1]);
  const bool is_overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool is_surrogate = lead == 0xED && second >= 0xA0;
  const bool is_too_large = lead == 0xF4 && second >= 0x90;
  return is_overlong || is_surrogate || is_too_large ? 0 : length;
}

std::size_t character_count(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_continuation));
}

std::string_view first_characters(std::string_view text, std::size_t count) {
  std::size_t end = 0;
  for (; count > 0 && end < text.size(); --count) {
    ++end;
    while (end < text.size() && is_continuation(text[end])) ++end;
  }
  return text.substr(0, end);
}

}  // namespace hectare::base
