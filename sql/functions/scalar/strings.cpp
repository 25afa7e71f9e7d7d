// Functions on strings.
#include <md5.h>

#include <array>
#include <cstring>

#include "base/interruptible_loops.hpp"
#include "base/text/utf8.hpp"
#include "sql/functions/scalar/string_args.hpp"
#include "sql/limits.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

std::int64_t length_of(const Call& call, std::string_view text) {
  return static_cast<std::int64_t>(is_binary(call) ? text.size() : character_count(text));
}

std::string_view head(const Call& call, std::string_view text, std::int64_t count) {
  const auto size = static_cast<std::size_t>(std::max<std::int64_t>(count, 0));
  return is_binary(call) ? text.substr(0, size) : first_characters(text, size);
}

std::string_view after(const Call& call, std::string_view text, std::int64_t count) {
  return text.substr(head(call, text, count).size());
}

/// Like string_view::find, but in linear time whatever the strings.
std::size_t find_bytes(std::string_view text, std::string_view wanted, std::size_t from = 0) {
  if (wanted.empty()) return from;
  if (from >= text.size()) return std::string_view::npos;
  const void* found = memmem(text.data() + from, text.size() - from, wanted.data(), wanted.size());
  return found != nullptr ? static_cast<std::size_t>(static_cast<const char*>(found) - text.data())
                          : std::string_view::npos;
}

/// How often a string, which is not empty, occurs without overlapping itself.
std::size_t count_occurrences(std::string_view text, std::string_view wanted) {
  base::InterruptionTicker ticker;
  std::size_t count = 0;
  for (std::size_t at = find_bytes(text, wanted); at != std::string_view::npos;
       at = find_bytes(text, wanted, at + wanted.size())) {
    ticker.tick();
    ++count;
  }
  return count;
}

/// A count of repeats or characters, held just above what any string can have.
std::size_t count_arg(const Call& call, std::size_t index) {
  return static_cast<std::size_t>(
      std::clamp<std::int64_t>(to_integer(call.args[index]), 0, max_string_bytes + 1));
}

/// Throws `too_large` if the strings among the parts, with the separators, are already too long.
void check_joined_size(const Call& call, std::string_view separator, std::span<const ValueView> parts) {
  std::size_t bytes = 0;
  for (const ValueView part : parts) {
    if (!part.is_null()) bytes += separator.size() + (is_number(part) ? 0 : bytes_of(part).size());
  }
  check_string_size(bytes - std::min(bytes, separator.size()), call.name);
}

Value joined(const Call& call, std::string_view separator, std::span<const ValueView> parts) {
  std::size_t allowed_bytes = std::size_t{1} << 20;  // A shorter result is not worth measuring first.
  std::string out;
  bool first = true;
  for (const ValueView part : parts) {
    if (part.is_null()) continue;
    if (!first) out += separator;
    first = false;
    append_text(out, part);
    if (out.size() <= allowed_bytes) continue;
    check_string_size(out.size(), call.name);
    check_joined_size(call, separator, parts);
    allowed_bytes = max_string_bytes;
  }
  return string_result(call, out);
}

Value concat(const Call& call) { return joined(call, "", call.args); }

Value concat_ws(const Call& call) {
  base::check_interruption();
  return call.args[0].is_null() ? Value() : joined(call, StringArg(call, 0), call.args.subspan(1));
}

Value byte_length(const Call& call) { return StringArg(call, 0).size(); }

Value char_length(const Call& call) { return length_of(call, StringArg(call, 0)); }

template <bool Upper>
Value recased(const Call& call) {
  const StringArg text(call, 0);
  if (is_binary(call)) return string_result(call, text);
  return Upper ? base::unicode_upper(text) : base::unicode_lower(text);
}

/// The bytes by which a call compares one of its strings.
std::string sort_key_of(const Call& call, std::string_view text) {
  return base::collation_key(text, is_binary(call) ? base::Collation::binary : call.collation);
}

Value left(const Call& call) {
  return string_result(call, head(call, StringArg(call, 0), to_integer(call.args[1])));
}

Value right(const Call& call) {
  const StringArg text(call, 0);
  return string_result(
      call, after(call, text, length_of(call, text) - static_cast<std::int64_t>(count_arg(call, 1))));
}

Value substring(const Call& call) {
  const StringArg text(call, 0);
  const std::int64_t position = to_integer(call.args[1]);
  const std::int64_t skipped = position < 0 ? length_of(call, text) + position : position - 1;
  const std::string_view rest = skipped < 0 ? "" : after(call, text, skipped);
  return string_result(call, call.args.size() > 2 ? head(call, rest, to_integer(call.args[2])) : rest);
}

Value substring_index(const Call& call) {
  const StringArg text(call, 0);
  const StringArg delimiter(call, 1);
  const std::int64_t count = to_integer(call.args[2]);
  if (count == 0 || delimiter.empty()) return string_result(call, "");
  const std::size_t wanted =
      count > 0 ? static_cast<std::size_t>(count) : 0 - static_cast<std::size_t>(count);
  const std::size_t all = count > 0 ? 0 : count_occurrences(text, delimiter);
  if (count < 0 && wanted > all) return string_result(call, text);
  base::InterruptionTicker ticker;
  std::size_t at = find_bytes(text, delimiter);
  for (std::size_t skipped = count > 0 ? wanted - 1 : all - wanted;
       skipped > 0 && at != std::string_view::npos; --skipped) {
    ticker.tick();
    at = find_bytes(text, delimiter, at + delimiter.size());
  }
  return string_result(call, count > 0 ? text.substr(0, at) : text.substr(at + delimiter.size()));
}

template <bool Leading, bool Trailing>
Value trim(const Call& call) {
  const StringArg whole(call, 0);
  std::string digits;
  const std::string_view unwanted = call.args.size() > 1 ? to_text(call.args[1], digits) : " ";
  std::string_view text = whole;
  base::InterruptionTicker ticker;
  while (Leading && !unwanted.empty() && text.starts_with(unwanted)) {
    ticker.tick();
    text.remove_prefix(unwanted.size());
  }
  while (Trailing && !unwanted.empty() && text.ends_with(unwanted)) {
    ticker.tick();
    text.remove_suffix(unwanted.size());
  }
  return string_result(call, text);
}

Value replace(const Call& call) {
  const StringArg text(call, 0);
  const StringArg from(call, 1);
  const StringArg to(call, 2);
  if (!from.empty() && to.size() > from.size()) {
    // The occurrences are counted only if there could be enough of them to pass the limit.
    const std::size_t growth = to.size() - from.size();
    if (text.size() + text.size() * growth > max_string_bytes) {
      check_string_size(text.size() + count_occurrences(text, from) * growth, call.name);
    }
  }
  base::InterruptionTicker ticker;
  std::string out;
  std::size_t done = 0;
  for (std::size_t at = 0; !from.empty() && (at = find_bytes(text, from, done)) != std::string_view::npos;
       done = at + from.size()) {
    ticker.tick(1 + to.size());
    out.append(text.substr(done, at - done)).append(to);
  }
  return string_result(call, out.append(text.substr(done)));
}

std::string repeated(const Call& call, std::string_view text, std::size_t times) {
  const std::size_t size = text.size() * times;
  check_string_size(size, call.name);
  std::string out(text.substr(0, size));
  out.reserve(size);
  while (out.size() < size) out.append(out, 0, size - out.size());
  return out;
}

Value repeat(const Call& call) {
  return string_result(call, repeated(call, StringArg(call, 0), count_arg(call, 1)));
}

template <bool Left>
Value pad(const Call& call) {
  const StringArg text(call, 0);
  const StringArg padding(call, 2);
  if (to_integer(call.args[1]) < 0) return {};
  const auto wanted = static_cast<std::int64_t>(count_arg(call, 1));
  const std::int64_t missing = wanted - length_of(call, text);
  if (missing <= 0) return string_result(call, head(call, text, wanted));
  const std::int64_t unit = length_of(call, padding);
  if (unit == 0) return {};
  const auto whole_units = static_cast<std::size_t>(missing / unit);
  const std::string_view part_unit = head(call, padding, missing % unit);
  check_string_size(text.size() + whole_units * padding.size() + part_unit.size(), call.name);
  std::string fill = repeated(call, padding, whole_units);
  fill += part_unit;
  return string_result(call, fill.insert(Left ? fill.size() : 0, text));
}

Value reverse(const Call& call) {
  const StringArg text(call, 0);
  std::string out(text.size(), ' ');
  base::InterruptionTicker ticker;
  for (std::string_view rest = text; !rest.empty();) {
    ticker.tick();
    const std::string_view character = head(call, rest, 1);
    rest.remove_prefix(character.size());
    character.copy(out.data() + rest.size(), character.size());
  }
  return string_result(call, out);
}

template <std::size_t Wanted>
Value locate(const Call& call) {
  const StringArg text(call, 1 - Wanted);
  std::int64_t position = call.args.size() > 2 ? to_integer(call.args[2]) : 1;
  if (position < 1 || position - 1 > length_of(call, text)) return 0;
  std::string_view rest = after(call, text, position - 1);
  const std::size_t at = find_bytes(sort_key_of(call, rest), sort_key_of(call, StringArg(call, Wanted)));
  if (at == std::string_view::npos) return 0;
  // A character's key may be longer or shorter than the character.
  base::InterruptionTicker ticker;
  for (std::size_t passed = 0; !rest.empty(); ++position) {
    ticker.tick();
    const std::string_view character = head(call, rest, 1);
    passed += sort_key_of(call, character).size();
    if (passed > at) break;
    rest.remove_prefix(character.size());
  }
  return position;
}

Value find_in_set(const Call& call) {
  const std::string wanted = sort_key_of(call, StringArg(call, 0));
  const StringArg list(call, 1);
  std::size_t position = 1;
  base::InterruptionTicker ticker;
  for (std::size_t start = 0; !list.empty() && start <= list.size(); ++position) {
    const std::string_view member = list.substr(start, list.find(',', start) - start);
    ticker.tick(1 + member.size());
    if (sort_key_of(call, member) == wanted) return position;
    start += member.size() + 1;
  }
  return 0;
}

Value first_byte(const Call& call) {
  const StringArg text(call, 0);
  return text.empty() ? 0 : static_cast<unsigned char>(text[0]);
}

Value string_order(const Call& call) {
  const StringArg a(call, 0);
  const StringArg b(call, 1);
  return std::clamp(sort_key_of(call, a).compare(sort_key_of(call, b)), -1, 1);
}

Value hex(const Call& call) {
  if (!is_number(call.args[0])) {
    check_string_size(2 * bytes_of(call.args[0]).size(), call.name);
    return to_hex(bytes_of(call.args[0]));
  }
  const std::uint64_t big_endian = __builtin_bswap64(static_cast<std::uint64_t>(to_integer(call.args[0])));
  const std::string digits = to_hex({reinterpret_cast<const char*>(&big_endian), sizeof big_endian});
  return digits.substr(std::min(digits.find_first_not_of('0'), digits.size() - 1));
}

Value unhex(const Call& call) {
  const std::optional<std::string> bytes = from_hex(StringArg(call, 0));
  return bytes ? Value(Blob{*bytes}) : Value();
}

Value md5(const Call& call) {
  const StringArg bytes(call, 0);
  MD5_CTX digest;
  MD5Init(&digest);
  constexpr std::size_t piece_bytes = std::size_t{1} << 20;
  for (std::size_t at = 0; at < bytes.size(); at += piece_bytes) {
    base::check_interruption();
    const std::string_view piece = bytes.substr(at, piece_bytes);
    MD5Update(&digest, reinterpret_cast<const std::uint8_t*>(piece.data()), piece.size());
  }
  std::array<char, MD5_DIGEST_STRING_LENGTH> digits = {};
  return std::string_view(MD5End(&digest, digits.data()));
}

Value quote(const Call& call) {
  if (call.args[0].is_null()) return "NULL";
  const StringArg text(call, 0);
  if (2 * text.size() + 2 > max_string_bytes) {
    const auto escaped =
        std::ranges::count_if(text, [](char c) { return c == '\'' || c == '\\' || c == '\0'; });
    check_string_size(text.size() + static_cast<std::size_t>(escaped) + 2, call.name);
  }
  return string_result(call, quote_string(text));
}

constexpr Function string_rows[] = {
    {"CONCAT", "", 1, any_arity, Type::text, "s, ...", "The strings joined together; NULL if any is NULL.",
     unless_null<concat>},
    {"CONCAT_WS", "", 2, any_arity, Type::text, "separator, s, ...",
     "The strings that are not NULL, with the separator between them.", concat_ws},
    {"LENGTH", "OCTET_LENGTH", 1, 1, Type::integer, "s",
     "The number of bytes in a string. For a line's length see ST_Length.", unless_null<byte_length>},
    {"CHAR_LENGTH", "CHARACTER_LENGTH", 1, 1, Type::integer, "s", "The number of characters.",
     unless_null<char_length>},
    {"LOWER", "LCASE", 1, 1, Type::text, "s", "The text in small letters.", unless_null<recased<false>>},
    {"UPPER", "UCASE", 1, 1, Type::text, "s", "The text in capitals.", unless_null<recased<true>>},
    {"LEFT", "", 2, 2, Type::text, "s, n", "The first n characters.", unless_null<left>},
    {"RIGHT", "", 2, 2, Type::text, "s, n", "The last n characters.", unless_null<right>},
    {"SUBSTRING", "SUBSTR MID", 2, 3, Type::text, "s, position [, n]",
     "At most n characters from a position, which counts from 1, or from the end if negative.",
     unless_null<substring>},
    {"SUBSTRING_INDEX", "", 3, 3, Type::text, "s, delimiter, n",
     "What stands before the nth delimiter or, if n is negative, after the nth from the end.",
     unless_null<substring_index>},
    {"TRIM", "", 1, 2, Type::text, "[[LEADING | TRAILING | BOTH] unwanted FROM] s",
     "The string without spaces, or another unwanted string, at its ends.", unless_null<trim<true, true>>},
    {"LTRIM", "", 1, 2, Type::text, "s [, unwanted]", "TRIM at the start only.",
     unless_null<trim<true, false>>},
    {"RTRIM", "", 1, 2, Type::text, "s [, unwanted]", "TRIM at the end only.",
     unless_null<trim<false, true>>},
    {"REPLACE", "", 3, 3, Type::text, "s, from, to",
     "The string with each occurrence of one string, in the same letter case, changed to another.",
     unless_null<replace>},
    {"REPEAT", "", 2, 2, Type::text, "s, n", "The string n times over.", unless_null<repeat>},
    {"LPAD", "", 3, 3, Type::text, "s, n, padding",
     "The string made n characters long, by padding at the start or cutting short.", unless_null<pad<true>>},
    {"RPAD", "", 3, 3, Type::text, "s, n, padding",
     "The string made n characters long, by padding at the end or cutting short.", unless_null<pad<false>>},
    {"REVERSE", "", 1, 1, Type::text, "s", "The characters from last to first.", unless_null<reverse>},
    {"LOCATE", "POSITION", 2, 3, Type::integer, "wanted, s [, start]",
     "The position, from 1, at which a string first occurs in s; or 0.", unless_null<locate<0>>},
    {"INSTR", "", 2, 2, Type::integer, "s, wanted", "LOCATE with its arguments the other way round.",
     unless_null<locate<1>>},
    {"FIND_IN_SET", "", 2, 2, Type::integer, "wanted, list",
     "The position, from 1, of a string in a list with commas between its members; or 0.",
     unless_null<find_in_set>},
    {"ASCII", "", 1, 1, Type::integer, "s", "The first byte as a number; 0 if there is none.",
     unless_null<first_byte>},
    {"STRCMP", "", 2, 2, Type::integer, "a, b", "-1, 0 or 1, as a sorts before, with or after b.",
     unless_null<string_order>},
    {"HEX", "", 1, 1, Type::text, "value", "A string's bytes, or a whole number, in hexadecimal.",
     unless_null<hex>},
    {"UNHEX", "", 1, 1, Type::blob, "digits",
     "The bytes that hexadecimal digits stand for; NULL for other text.", unless_null<unhex>},
    {"MD5", "", 1, 1, Type::text, "s", "The MD5 digest of a string or a geometry, as 32 hexadecimal digits.",
     unless_null<md5>},
    {"QUOTE", "", 1, 1, Type::text, "s", "The string as a SQL literal.", quote},
};

}  // namespace

FunctionGroup string_functions() { return {"Strings", string_rows}; }

}  // namespace hectare::sql
