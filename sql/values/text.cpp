#include "sql/values/text.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "base/interruptible_loops.hpp"

namespace hectare::sql {
namespace {

int hex_digit(char c) {
  if (is_digit(c)) return c - '0';
  const char letter = to_lower(c);
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

char unescaped(char c) {
  constexpr std::string_view letters = "0bnrtZ";
  const std::size_t found = letters.find(c);
  return found == std::string_view::npos ? c : "\0\b\n\r\t\x1A"[found];
}

/// Matches a pattern of LIKE, which is a series of sections with a % between each and the next.
///
/// A section is tried at one place after another, and the first place that fits is as good as any. So only
/// the latest section is ever tried again, and there is no recursion and no exponential case. If a section
/// fails after a long partial match, such tries could take quadratic time. It then skips to the first place
/// where the section can fit, which it finds in linear time. Only a section with `_` in it, between two %,
/// can still be slow.
class LikeMatcher {
 public:
  LikeMatcher(std::string_view text, std::string_view pattern, std::optional<char> escape,
              std::optional<base::Collation> collation)
      : text_(text),
        pattern_(pattern),
        escape_(escape),
        in_bytes_(!collation),
        collation_(collation.value_or(base::Collation::binary)) {}

  bool matches() {
    constexpr std::size_t long_partial_match = 32;
    std::size_t section = none;  // Where the latest section starts in the pattern, if it may be tried again.
    std::size_t tried_at = 0;
    bool has_skipped = false;
    std::size_t p = 0;
    for (std::size_t t = 0; t < text_.size();) {
      if (p < pattern_.size()) {
        const Token token = token_at(p);
        if (token.kind == Token::Kind::any_text) {
          section = p = token.end;
          tried_at = t;
          has_skipped = false;
          if (p == pattern_.size()) return true;
          continue;
        }
        const std::string_view found = character_at(text_, t);
        ticker_.tick(token.character.size() + found.size());
        if (token.kind == Token::Kind::any_character || same_character(token.character, found)) {
          t += found.size();
          p = token.end;
          continue;
        }
      }
      if (section == none) return false;
      const bool should_skip = t - tried_at > long_partial_match && !has_skipped;
      p = section;
      tried_at += character_at(text_, tried_at).size();
      if (should_skip) {
        has_skipped = true;
        const Section shape = section_at(section);
        tried_at =
            shape.is_last ? start_of_last(shape.characters, tried_at) : first_candidate(shape, tried_at);
        if (tried_at == none) return false;
        if (shape.is_last) section = none;
      }
      t = tried_at;
    }
    return pattern_.find_first_not_of('%', p) == none;
  }

 private:
  static constexpr std::size_t none = std::string_view::npos;

  struct Token {
    enum class Kind : std::uint8_t { literal, any_character, any_text } kind;
    std::string_view character;
    std::size_t end;  ///< In the pattern.
  };

  /// Literal characters that follow one another in a section.
  struct Run {
    std::size_t characters_before = 0;
    std::size_t characters = 0;
    std::uint64_t hash = 0;
  };

  struct Section {
    std::size_t characters = 0;
    bool is_last = true;  ///< If so, it must end where the text does.
    Run longest_run;
  };

  /// The base of the polynomial by which characters are hashed, modulo 2^64.
  static constexpr std::uint64_t hash_base = 0x9E3779B97F4A7C15;

  [[nodiscard]] std::string_view character_at(std::string_view whole, std::size_t at) const {
    std::size_t end = at + 1;
    while (!in_bytes_ && end < whole.size() && is_continuation(whole[end])) ++end;
    return {whole.data() + at, end - at};
  }

  [[nodiscard]] Token token_at(std::size_t at) const {
    const bool is_escaped = pattern_[at] == escape_ && at + 1 < pattern_.size();
    if (!is_escaped && pattern_[at] == '%') return {Token::Kind::any_text, {}, at + 1};
    const bool is_wildcard = !is_escaped && pattern_[at] == '_';
    if (is_escaped) ++at;
    const std::string_view character = character_at(pattern_, at);
    return {is_wildcard ? Token::Kind::any_character : Token::Kind::literal, character,
            at + character.size()};
  }

  [[nodiscard]] bool same_character(std::string_view a, std::string_view b) const {
    if (collation_ == base::Collation::binary) return a == b;
    if (a.size() == 1 && b.size() == 1) return to_lower(a[0]) == to_lower(b[0]);
    return a == b || base::collation_key(a, collation_) == base::collation_key(b, collation_);
  }

  /// Equal for characters that are the same in the collation.
  std::uint64_t hash_of(std::string_view character) {
    ticker_.tick(character.size());
    std::uint64_t hash = 1;
    for (const char byte : base::collation_key(character, collation_))
      hash = hash * 257 + static_cast<unsigned char>(byte);
    return hash;
  }

  Section section_at(std::size_t at) {
    Section section;
    Run run;
    while (at < pattern_.size()) {
      ticker_.tick();
      const Token token = token_at(at);
      if (token.kind == Token::Kind::any_text) {
        section.is_last = false;
        break;
      }
      at = token.end;
      ++section.characters;
      if (token.kind == Token::Kind::any_character) {
        run = {.characters_before = section.characters};
        continue;
      }
      ++run.characters;
      run.hash = run.hash * hash_base + hash_of(token.character);
      if (run.characters > section.longest_run.characters) section.longest_run = run;
    }
    return section;
  }

  /// Where the text's last `characters` start; `none` if that is before `from`.
  std::size_t start_of_last(std::size_t characters, std::size_t from) {
    std::size_t at = text_.size();
    while (characters > 0) {
      ticker_.tick();
      if (at == from) return none;
      --at;
      if (in_bytes_ || !is_continuation(text_[at])) --characters;
    }
    return at;
  }

  /// The first place from `from` on at which the section's longest run has the right hash (Rabin and Karp's
  /// rolling hash); `none` if there is no such place.
  std::size_t first_candidate(const Section& section, std::size_t from) {
    const auto take = [&](std::size_t& at) {
      const std::string_view character = character_at(text_, at);
      at += character.size();
      ticker_.tick(character.size());
      return character;
    };
    const Run& run = section.longest_run;
    std::size_t window_start = from;
    for (std::size_t i = 0; i < run.characters_before; ++i) {
      if (window_start == text_.size()) return none;
      take(window_start);
    }
    std::size_t window_end = window_start;
    std::uint64_t hash = 0, leaving_weight = 1;
    for (std::size_t i = 0; i < run.characters; ++i) {
      if (window_end == text_.size()) return none;
      hash = hash * hash_base + hash_of(take(window_end));
      leaving_weight *= hash_base;
    }
    for (; hash != run.hash; take(from)) {
      if (window_end == text_.size()) return none;
      hash = hash * hash_base + hash_of(take(window_end));
      hash -= leaving_weight * hash_of(take(window_start));
    }
    return from;
  }

  std::string_view text_;
  std::string_view pattern_;
  std::optional<char> escape_;
  bool in_bytes_;
  base::Collation collation_;
  base::InterruptionTicker ticker_;
};

}  // namespace

bool matches_like(std::string_view text, std::string_view pattern, std::optional<char> escape,
                  std::optional<base::Collation> collation) {
  return LikeMatcher(text, pattern, escape, collation).matches();
}

std::string to_hex(std::string_view bytes) {
  std::string out;
  out.reserve(2 * bytes.size());
  constexpr std::size_t piece_bytes = std::size_t{1} << 20;
  for (std::size_t at = 0; at < bytes.size(); at += piece_bytes) {
    if (at != 0) base::check_interruption();
    base::append_hex(out, bytes.substr(at, piece_bytes));
  }
  return out;
}

std::optional<std::string> from_hex(std::string_view digits) {
  std::string bytes((digits.size() + 1) / 2, '\0');
  std::size_t half = digits.size() % 2;
  base::InterruptionTicker ticker;
  for (const char c : digits) {
    ticker.tick();
    const int digit = hex_digit(c);
    if (digit < 0) return std::nullopt;
    char& byte = bytes[half++ / 2];
    byte = static_cast<char>(byte * 16 + digit);
  }
  return bytes;
}

std::string quote_string(std::string_view text) {
  std::string out = "'";
  base::InterruptionTicker ticker;
  for (const char c : text) {
    ticker.tick();
    if (c == '\'' || c == '\\') out += c;
    if (c == '\0') {
      out += "\\0";
    } else {
      out += c;
    }
  }
  return out + "'";
}

std::size_t unquote(std::string_view token, char* out) {
  const char quote = token.front();
  std::size_t size = 0;
  for (std::size_t i = 1; i + 1 < token.size(); ++i) {
    char c = token[i];
    if (c == quote) {
      ++i;
    } else if (c == '\\' && quote != '`') {
      c = unescaped(token[++i]);
      if (c == '%' || c == '_') out[size++] = '\\';  // These are for LIKE to read.
    }
    out[size++] = c;
  }
  return size;
}

}  // namespace hectare::sql
