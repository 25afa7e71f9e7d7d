// Regular expressions, on RE2, whose matching takes time linear in the text. MySQL uses ICU, so the few
// constructs that the two read differently are translated first.
//
// RE2 cannot be stopped during a match, and at worst a match takes a step for each byte of the text and each
// position in the pattern. So a call for which that product is large is made through
// base/threads/abandonable_call.hpp.
#include <re2/re2.h>

#include <algorithm>
#include <charconv>
#include <memory>
#include <optional>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "base/threads/abandonable_call.hpp"
#include "sql/functions/scalar/string_args.hpp"
#include "sql/limits.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

/// RE2's named classes hold only ASCII, where ICU's hold the letters of every script.
std::string translated_pattern(std::string_view pattern) {
  constexpr std::string_view word = R"(\pL\pM\pN_)";
  constexpr std::pair<std::string_view, std::string_view> classes[] = {{"[:alpha:]", R"(\pL)"},
                                                                       {"[:alnum:]", R"(\pL\pN)"},
                                                                       {"[:upper:]", R"(\p{Lu})"},
                                                                       {"[:lower:]", R"(\p{Ll})"},
                                                                       {R"(\w)", word}};
  std::string out;
  bool in_brackets = false;
  while (!pattern.empty()) {
    const auto* named =
        std::ranges::find_if(classes, [&](const auto& each) { return pattern.starts_with(each.first); });
    std::size_t taken = pattern[0] == '\\' ? 2 : 1;
    if (named != std::end(classes)) {
      out.append(in_brackets ? "" : "[").append(named->second).append(in_brackets ? "" : "]");
      taken = named->first.size();
    } else if (!in_brackets && pattern.starts_with(R"(\W)")) {
      out.append("[^").append(word).append("]");
    } else if (pattern.starts_with(R"(\u)") && pattern.size() >= 6) {
      out.append(R"(\x{)").append(pattern.substr(2, 4)).append("}");
      taken = 6;
    } else {
      if (pattern.starts_with(R"(\Q)")) {
        taken = std::min(pattern.find(R"(\E)"), pattern.size());
      } else if (in_brackets && pattern.starts_with("[:")) {
        taken = std::min(pattern.substr(0, 12).find(']'), pattern.size()) + 1;
      } else if (!in_brackets && pattern[0] == '[') {
        in_brackets = true;
        // A bracket that comes first in a class stands for itself.
        taken = pattern.starts_with("[^]") ? 3 : pattern.starts_with("[]") ? 2 : 1;
      } else if (pattern[0] == ']') {
        in_brackets = false;
      }
      out += pattern.substr(0, taken);
    }
    pattern.remove_prefix(std::min(taken, pattern.size()));
  }
  return out;
}

/// The inline flags, such as "(?is)", for the call's collation and its match type at `index`.
std::string inline_flags(const Call& call, std::size_t index) {
  bool ignores_case = !is_binary(call) && call.collation != base::Collation::binary;
  std::string flags;
  for (const char letter : index < call.args.size() ? text_arg(call, index) : "") {
    if (letter == 'c' || letter == 'i') {
      ignores_case = letter == 'i';
    } else if (letter == 'm' || letter == 'n') {
      flags += letter == 'm' ? "(?m)" : "(?s)";
    } else if (letter != 'u') {
      refuse_arguments(call, "the match type takes the letters c, i, m, n and u");
    }
  }
  return ignores_case ? flags + "(?i)" : flags;
}

/// An upper bound on the places in a pattern at which RE2's automaton can be at once. The size of its program
/// is one, but a loose one, since a class such as \pL takes over a thousand instructions of which only one is
/// ever active.
std::size_t pattern_positions(std::string_view pattern, const RE2& expression) {
  // RE2's limit on counted repetitions, also where they are nested.
  constexpr std::size_t most_copies = 1000;
  std::size_t copies = 1;
  for (std::size_t at = pattern.find_first_of("{,"); at != std::string_view::npos;
       at = pattern.find_first_of("{,", at + 1)) {
    std::uint16_t count = 0;
    std::from_chars(pattern.data() + at + 1, pattern.data() + pattern.size(), count);
    copies = std::min(most_copies, copies * std::max<std::size_t>(count, 1));
  }
  return std::min(copies * (pattern.size() + 1), static_cast<std::size_t>(expression.ProgramSize()));
}

struct CompiledPattern {
  std::string key;
  std::shared_ptr<const RE2> expression;
  std::size_t positions;
};

/// The call's pattern, which is valid until this thread asks for another. Each thread keeps the last few that
/// it compiled, since a query repeats them.
const CompiledPattern& compiled_pattern(const Call& call, std::size_t match_type_index) {
  constexpr std::size_t kept = 32;
  constexpr std::size_t longest_pattern = std::size_t{1} << 16;
  thread_local std::vector<CompiledPattern> recent;

  const StringArg pattern(call, 1);
  if (pattern.size() > longest_pattern)
    throw Error(ErrorCode::too_large, "A regular expression may be at most 64 KiB long");
  const std::string flags = inline_flags(call, match_type_index);
  std::string key = flags + (is_binary(call) ? 'b' : 't') + std::string(pattern);
  if (const auto found = std::ranges::find(recent, key, &CompiledPattern::key); found != recent.end())
    return *found;

  RE2::Options options(RE2::Quiet);
  if (is_binary(call)) options.set_encoding(RE2::Options::EncodingLatin1);
  auto expression = std::make_shared<const RE2>(flags + translated_pattern(pattern), options);
  if (!expression->ok()) {
    const bool backtracks =
        expression->error_code() == RE2::ErrorBadPerlOp || expression->error_code() == RE2::ErrorBadEscape;
    throw Error(ErrorCode::invalid_regular_expression,
                "Illegal regular expression " + in_quotes(pattern) + ": " +
                    expression->error().substr(0, expression->error().find(':')) +
                    (backtracks ? "; there are no backreferences, lookahead or lookbehind" : ""));
  }
  if (recent.size() == kept) recent.erase(recent.begin());
  const std::size_t positions = pattern_positions(pattern, *expression);
  return recent.emplace_back(CompiledPattern{std::move(key), std::move(expression), positions});
}

/// The body of a function whose first two arguments are a text and a pattern.
template <Value (*Body)(const Call&, const RE2&), std::size_t MatchTypeIndex>
Value with_pattern(const Call& call) {
  constexpr std::size_t most_steps_uninterrupted = std::size_t{1} << 25;  // About half a second.
  const CompiledPattern& pattern = compiled_pattern(call, MatchTypeIndex);
  if (StringArg(call, 0).size() * pattern.positions <= most_steps_uninterrupted)
    return Body(call, *pattern.expression);

  const auto result = std::make_shared<Value>();
  base::run_abandonable([result, expression = pattern.expression, name = std::string(call.name),
                         collation = call.collation,
                         values = std::vector<Value>(call.args.begin(), call.args.end())] {
    const std::vector<ValueView> args(values.begin(), values.end());
    *result = Body({name, args, collation}, *expression);
  });
  return *result;
}

/// The successive matches of a call's pattern in its text.
class RegexpMatches {
 public:
  enum class Groups : std::uint8_t { whole_match, all };

  /// `position_index` is the argument that says at which character to start.
  RegexpMatches(const Call& call, const RE2& expression, std::size_t position_index,
                Groups groups = Groups::whole_match)
      : text_(call, 0),
        binary_(is_binary(call)),
        expression_(expression),
        groups_(groups == Groups::all ? static_cast<std::size_t>(expression.NumberOfCapturingGroups()) + 1
                                      : 1) {
    if (position_index >= call.args.size()) return;
    const std::int64_t skipped = std::max<std::int64_t>(to_integer(call.args[position_index]), 0) - 1;
    if (skipped < 0 || skipped >= characters_before(text_.size()) + 1)
      refuse_arguments(call, "the position is outside the text");
    const auto count = static_cast<std::size_t>(skipped);
    next_ = binary_ ? count : first_characters(text_, count).size();
  }

  bool next() {
    // Finding even a short match may take a look at all the rest of the text.
    base::check_interruption();
    // An empty view may have no address, and the offsets of a match are worked out from addresses.
    const re2::StringPiece text(text_.empty() ? "" : text_.data(), text_.size());
    if (next_ > text.size() || !expression_.Match(text, next_, text.size(), RE2::UNANCHORED, groups_.data(),
                                                  static_cast<int>(groups_.size()))) {
      return false;
    }
    start_ = static_cast<std::size_t>(groups_[0].data() - text.data());
    next_ = end();
    if (!groups_[0].empty()) return true;
    ++next_;
    while (!binary_ && next_ < text.size() && is_continuation(text[next_])) ++next_;
    return true;
  }

  /// Moves on by the number of matches in an argument, or by one if that is absent.
  bool skip(const Call& call, std::size_t index) {
    std::int64_t left = index < call.args.size() ? to_integer(call.args[index]) : 1;
    for (; left > 1; --left) {
      if (!next()) return false;
    }
    return next();
  }

  [[nodiscard]] std::size_t start() const { return start_; }
  [[nodiscard]] std::size_t end() const { return start_ + groups_[0].size(); }
  [[nodiscard]] std::string_view group(std::size_t i) const { return {groups_[i].data(), groups_[i].size()}; }
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::int64_t characters_before(std::size_t offset) const {
    return static_cast<std::int64_t>(binary_ ? offset : character_count(text_.substr(0, offset)));
  }

 private:
  StringArg text_;
  bool binary_;
  const RE2& expression_;
  std::vector<re2::StringPiece> groups_;
  std::size_t start_ = 0;
  std::size_t next_ = 0;
};

Value regexp_like(const Call& call, const RE2& expression) {
  const StringArg text(call, 0);
  return RE2::PartialMatch({text.data(), text.size()}, expression);
}

Value regexp_instr(const Call& call, const RE2& expression) {
  const std::int64_t wants_end = call.args.size() > 4 ? to_integer(call.args[4]) : 0;
  if (wants_end != 0 && wants_end != 1) refuse_arguments(call, "the fifth argument must be 0 or 1");
  RegexpMatches matches(call, expression, 2);
  if (!matches.skip(call, 3)) return 0;
  return matches.characters_before(wants_end != 0 ? matches.end() : matches.start()) + 1;
}

Value regexp_substr(const Call& call, const RE2& expression) {
  RegexpMatches matches(call, expression, 2);
  return matches.skip(call, 3) ? string_result(call, matches.group(0)) : Value();
}

/// The third argument of REGEXP_REPLACE, in which $1 stands for a group and a backslash escapes a character.
class Replacement {
 public:
  Replacement(const Call& call, const RE2& expression) {
    const StringArg text(call, 2);
    const auto last_group = static_cast<std::size_t>(expression.NumberOfCapturingGroups());
    base::InterruptionTicker ticker;
    for (std::size_t i = 0; i < text.size(); ++i) {
      ticker.tick();
      if (text[i] == '\\' && i + 1 < text.size()) {
        literal_ += text[++i];
      } else if (text[i] != '$') {
        literal_ += text[i];
      } else {
        // The group's number takes as many digits as still name a group.
        std::optional<std::size_t> group;
        for (; i + 1 < text.size() && is_digit(text[i + 1]); ++i) {
          const std::size_t longer = group.value_or(0) * 10 + static_cast<std::size_t>(text[i + 1] - '0');
          if (longer > last_group) break;
          group = longer;
        }
        if (!group) refuse_arguments(call, "$ must come before the number of a group, or after a backslash");
        references_.push_back({literal_.size(), *group});
      }
    }
  }

  /// Calls `take` with the successive pieces of the text that replaces a match.
  template <class Take>
  void for_each_piece(const RegexpMatches& match, const Take& take) const {
    const std::string_view literal = literal_;
    std::size_t taken = 0;
    for (const auto& [offset, group] : references_) {
      take(literal.substr(taken, offset - taken));
      take(match.group(group));
      taken = offset;
    }
    take(literal.substr(taken));
  }

 private:
  struct Reference {
    std::size_t offset;  ///< Where in `literal_` the group goes.
    std::size_t group;
  };

  std::string literal_;
  std::vector<Reference> references_;
};

/// Calls `take` with the successive pieces of the result of REGEXP_REPLACE.
template <class Take>
void for_each_replaced_piece(const Call& call, const RE2& expression, const Take& take) {
  const bool all = call.args.size() <= 4 || to_integer(call.args[4]) <= 0;
  RegexpMatches matches(call, expression, 3, RegexpMatches::Groups::all);
  std::size_t taken = 0;
  if (matches.skip(call, 4)) {
    const Replacement replacement(call, expression);
    do {
      take(matches.text().substr(taken, matches.start() - taken));
      replacement.for_each_piece(matches, take);
      taken = matches.end();
    } while (all && matches.next());
  }
  take(matches.text().substr(taken));
}

/// Throws `too_large` if the result of REGEXP_REPLACE would be, without building it.
void check_replaced_size(const Call& call, const RE2& expression) {
  base::InterruptionTicker ticker;
  std::size_t size = 0;
  for_each_replaced_piece(call, expression, [&](std::string_view piece) {
    ticker.tick();
    size += piece.size();
    check_string_size(size, call.name);
  });
}

Value regexp_replace(const Call& call, const RE2& expression) {
  if (call.args.size() > 3 && call.args[3] == ValueView("g"))
    refuse_arguments(call, "leave out 'g', since every match is replaced anyway");
  // Measuring takes a second search, so it is done only for a result that turns out much larger than the
  // text.
  constexpr std::size_t small_result_bytes = std::size_t{16} << 20;
  std::size_t allowed_bytes = std::clamp(2 * StringArg(call, 0).size(), small_result_bytes, max_string_bytes);
  base::InterruptionTicker ticker;
  std::string out;
  for_each_replaced_piece(call, expression, [&](std::string_view piece) {
    ticker.tick();
    if (out.size() + piece.size() > allowed_bytes) {
      check_replaced_size(call, expression);
      allowed_bytes = max_string_bytes;
    }
    out += piece;
  });
  return string_result(call, out);
}

constexpr Function regexp_rows[] = {
    {"REGEXP_LIKE", "", 2, 3, Type::integer, "s, pattern [, match_type]",
     "Whether the pattern matches anywhere in s; the same as s REGEXP pattern. In the match type, c heeds "
     "case, "
     "i ignores it, m makes ^ and $ match at each line, and n lets a dot match a line's end.",
     unless_null<with_pattern<regexp_like, 2>>},
    {"REGEXP_INSTR", "", 2, 6, Type::integer, "s, pattern [, start [, occurrence [, after [, match_type]]]]",
     "The position, from 1, of a match, or with after = 1 of what follows it; or 0.",
     unless_null<with_pattern<regexp_instr, 5>>},
    {"REGEXP_SUBSTR", "", 2, 5, Type::text, "s, pattern [, start [, occurrence [, match_type]]]",
     "The text of a match; NULL if there is none.", unless_null<with_pattern<regexp_substr, 4>>},
    {"REGEXP_REPLACE", "", 3, 6, Type::text,
     "s, pattern, replacement [, start [, occurrence [, match_type]]]",
     "The text with every match replaced, or only one occurrence. In the replacement, $1 is the first group.",
     unless_null<with_pattern<regexp_replace, 5>>},
};

}  // namespace

FunctionGroup regexp_functions() { return {"Regular expressions", regexp_rows}; }

}  // namespace hectare::sql
