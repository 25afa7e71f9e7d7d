#include "base/text/collation.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <span>
#include <utility>

#include "base/interruptible_loops.hpp"
#include "base/text/ascii.hpp"

namespace hectare::base {
namespace {

using CodePoint = utf8proc_int32_t;

struct Character {
  CodePoint code = 0;
  std::size_t size = 0;  ///< In bytes; 0 if the text does not begin with a well-formed character.
};

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

Character first_character(std::string_view text) {
  Character first;
  const auto size =
      utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &first.code);
  first.size = size > 0 ? static_cast<std::size_t>(size) : 0;
  return first;
}

void append_character(std::string& out, CodePoint code) {
  std::array<char, 4> bytes = {};
  const auto size = utf8proc_encode_char(code, reinterpret_cast<utf8proc_uint8_t*>(bytes.data()));
  out.append(bytes.data(), static_cast<std::size_t>(size));
}

/// utf8proc maps the sharp s to its rare capital. MySQL and PostgreSQL leave it alone.
CodePoint upper(CodePoint code) { return code == U'ß' ? code : utf8proc_toupper(code); }
CodePoint fold(CodePoint code) { return utf8proc_tolower(upper(code)); }

/// Appends the text, with `map_ascii` applied to its ASCII characters and `append_other` called for the rest.
/// From the first byte that is not well-formed, every byte goes to `map_ascii`.
template <class MapAscii, class AppendOther>
void append_mapped(std::string& out, std::string_view text, MapAscii map_ascii, AppendOther append_other) {
  constexpr std::size_t bytes_per_check = 16'384;
  bool well_formed = true;
  for (std::size_t at = 0; at < text.size();) {
    if (at != 0) check_interruption();
    for (const std::size_t end = std::min(text.size(), at + bytes_per_check); at < end;) {
      if (is_ascii(text[at]) || !well_formed) {
        out += map_ascii(text[at++]);
        continue;
      }
      const Character character = first_character(text.substr(at));
      well_formed = character.size != 0;
      if (well_formed) append_other(character.code);
      at += character.size;
    }
  }
}

/// Whether a combining mark is an accent. The vowel signs of Indic scripts, for example, are not.
bool is_accent(CodePoint code) {
  constexpr std::pair<CodePoint, CodePoint> ranges[] = {
      {0x0300, 0x036F}, {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0xFE20, 0xFE2F},  // Combining diacritical marks.
      {0x0591, 0x05C7},                                                        // Hebrew points.
      {0x064B, 0x065F}, {0x0670, 0x0670},                                      // Arabic vowel marks.
      {0x3099, 0x309A}};                                                       // Kana voicing marks.
  return std::ranges::any_of(ranges,
                             [&](auto range) { return code >= range.first && code <= range.second; }) &&
         utf8proc_category(code) == UTF8PROC_CATEGORY_MN;
}

/// The key of a lower-case letter for which the Unicode Collation Algorithm departs from decomposition.
std::string_view special_key(CodePoint code) {
  constexpr std::pair<CodePoint, std::string_view> letters[] = {
      {U'ø', "o"}, {U'ł', "l"},  {U'ŀ', "l"},  {U'đ', "d"},  {U'ð', "d"},  {U'ħ', "h"},
      {U'ґ', "г"}, {U'æ', "ae"}, {U'œ', "oe"}, {U'ß', "ss"}, {U'ĳ', "ij"}, {U'й', "й"}};
  const auto* found = std::ranges::find(letters, code, &std::pair<CodePoint, std::string_view>::first);
  return found == std::end(letters) ? std::string_view() : found->second;
}

void append_without_accents(std::string& out, CodePoint code) {
  code = fold(code);
  if (const std::string_view key = special_key(code); !key.empty()) {
    out += key;
    return;
  }
  // A Hangul syllable would decompose into letters, which are not accents.
  const bool is_hangul_syllable = code >= 0xAC00 && code <= 0xD7A3;
  std::array<CodePoint, 8> parts = {code};
  utf8proc_ssize_t count = 1;
  if (!is_hangul_syllable) {
    int boundary_state = 0;
    count = utf8proc_decompose_char(code, parts.data(), parts.size(), UTF8PROC_DECOMPOSE, &boundary_state);
  }
  if (count == 1 && parts[0] == code) {
    if (!is_accent(code)) append_character(out, code);
    return;
  }
  for (const CodePoint part : std::span(parts).first(static_cast<std::size_t>(count)))
    append_without_accents(out, part);
}

/// Reads the bytes of a text's key in the default collation one at a time.
class FoldedBytes {
 public:
  explicit FoldedBytes(std::string_view text) : rest_(text) {}

  /// -1 at the end.
  int next() {
    if (position_ < character_.size()) return static_cast<unsigned char>(character_[position_++]);
    if (rest_.empty()) return -1;
    if (well_formed_ && !is_ascii(rest_[0])) {
      const Character character = first_character(rest_);
      well_formed_ = character.size != 0;
      rest_.remove_prefix(character.size);
      character_.clear();
      position_ = 0;
      if (well_formed_) append_character(character_, fold(character.code));
      return next();
    }
    const char byte = rest_[0];
    rest_.remove_prefix(1);
    return static_cast<unsigned char>(to_lower(byte));
  }

 private:
  std::string_view rest_;
  std::string character_;
  std::size_t position_ = 0;
  bool well_formed_ = true;
};

int compare_folded_bytes(std::string_view a, std::string_view b) {
  FoldedBytes first(a);
  FoldedBytes second(b);
  InterruptionTicker ticker;
  for (;;) {
    ticker.tick();
    const int x = first.next();
    const int y = second.next();
    if (x != y || x < 0) return x - y;
  }
}

}  // namespace

std::optional<Collation> find_collation(std::string_view name) {
  const std::string lower = lowercase(name);
  if (lower == "binary" || lower.ends_with("_bin") || lower.ends_with("_cs") || lower.ends_with("_cs_ks"))
    return Collation::binary;
  if (lower.ends_with("_as_ci")) return Collation::case_insensitive;
  if (lower.ends_with("_ci")) return Collation::accent_insensitive;
  return std::nullopt;
}

void append_collation_key(std::string& out, std::string_view text, Collation collation) {
  const auto fold_ascii = [](char c) { return to_lower(c); };
  if (collation == Collation::binary) {
    out += text;
  } else if (collation == Collation::accent_insensitive) {
    append_mapped(out, text, fold_ascii, [&](CodePoint code) { append_without_accents(out, code); });
  } else {
    append_mapped(out, text, fold_ascii, [&](CodePoint code) { append_character(out, fold(code)); });
  }
}

std::string collation_key(std::string_view text, Collation collation) {
  std::string key;
  append_collation_key(key, text, collation);
  return key;
}

int compare_ignoring_case(std::string_view a, std::string_view b) {
  const std::size_t common = std::min(a.size(), b.size());
  std::size_t i = 0;
  // Skip what is the same ASCII in both, eight bytes at a time.
  for (std::uint64_t x = 0, y = 0; i + sizeof x <= common; i += sizeof x) {
    std::memcpy(&x, a.data() + i, sizeof x);
    std::memcpy(&y, b.data() + i, sizeof y);
    if (x != y || (x & 0x8080808080808080U) != 0) break;
  }
  for (; i < common; ++i) {
    if (!is_ascii(a[i]) || !is_ascii(b[i]))
      return a == b ? 0 : compare_folded_bytes(a.substr(i), b.substr(i));
    if (const int order = to_lower(a[i]) - to_lower(b[i])) return order;
  }
  return (a.size() > common ? 1 : 0) - (b.size() > common ? 1 : 0);
}

std::string unicode_upper(std::string_view text) {
  std::string out;
  append_mapped(
      out, text, [](char c) { return to_upper(c); },
      [&](CodePoint code) { append_character(out, upper(code)); });
  return out;
}

std::string unicode_lower(std::string_view text) {
  std::string out;
  append_mapped(
      out, text, [](char c) { return to_lower(c); },
      [&](CodePoint code) { append_character(out, utf8proc_tolower(code)); });
  return out;
}

std::vector<std::string> case_variants(std::string_view character) {
  // For each folded character, the others that fold to it.
  static const auto unfolded = [] {
    // Letters with case lie in the first two planes.
    std::multimap<CodePoint, CodePoint> sources;
    for (CodePoint code = 0; code < 0x20000; ++code) {
      if (fold(code) != code) sources.emplace(fold(code), code);
    }
    return sources;
  }();
  const CodePoint folded = fold(first_character(character).code);
  std::vector<std::string> variants(1);
  append_character(variants[0], folded);
  for (auto [at, end] = unfolded.equal_range(folded); at != end; ++at)
    append_character(variants.emplace_back(), at->second);
  return variants;
}

}  // namespace hectare::base
