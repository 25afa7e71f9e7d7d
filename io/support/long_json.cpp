#include "io/support/long_json.hpp"

#include <simdjson.h>

#include <algorithm>
#include <new>

#include "base/text/ascii.hpp"

namespace hectare::io {
namespace {

/// `quote` is the place of a string's opening quote. Returns that of its closing one, or else of the last
/// byte.
std::size_t end_of_json_string(std::string_view text, std::size_t quote) {
  std::size_t at = quote + 1;
  while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2 : 1;
  return std::min(at, text.size() - 1);
}

/// Text that opens the same brackets, and gives the innermost a first member for a comma to follow.
std::string reopened(std::string_view brackets) {
  std::string text;
  for (const char bracket : brackets) text += bracket == '[' ? "[" : R"({"":)";
  return brackets.empty() ? text : text + "0";
}

/// `open_before` and `open_after` are the brackets that are open at the two ends of the text.
JsonPiece make_json_piece(std::string_view open_before, std::string_view text, std::string_view open_after) {
  JsonPiece piece = {.document = reopened(open_before)};
  piece.added_before = piece.document.size();
  piece.added_after = open_after.size();
  piece.document.reserve(piece.added_before + text.size() + piece.added_after + simdjson::SIMDJSON_PADDING);
  piece.document += text;
  for (auto bracket = open_after.rbegin(); bracket != open_after.rend(); ++bracket)
    piece.document += *bracket == '[' ? ']' : '}';
  return piece;
}

}  // namespace

bool each_json_piece(std::string_view text, const std::function<bool(const JsonPiece&)>& visit) {
  std::string open;  // The brackets that are open at `at`, the outermost first.
  std::string open_at_start;
  std::size_t start = 0;
  char previous = ',';  // The last byte that is no white space.
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') {
      at = end_of_json_string(text, at);
    } else if (c == '[' || c == '{') {
      open += c;
    } else if ((c == ']' || c == '}') && !open.empty()) {
      open.pop_back();
    } else if (c == ',' && at - start >= json_piece_bytes && !open.empty()) {
      // A cut at a comma that follows no value would hide that fault.
      if (previous != ',' && previous != '[' && previous != '{') {
        if (!visit(make_json_piece(open_at_start, text.substr(start, at - start), open))) return false;
        open_at_start = open;
        start = at;
      }
    }
    if (!base::is_space(c)) previous = c;
  }
  return visit(make_json_piece(open_at_start, text.substr(start), ""));
}

bool is_json(std::string_view text) {
  thread_local simdjson::dom::parser parser;
  const auto parses = [](std::string_view document) {
    const simdjson::error_code error =
        parser.parse(document.data(), document.size(), /*realloc_if_needed=*/true).error();
    if (error == simdjson::MEMALLOC) throw std::bad_alloc();
    return error == simdjson::SUCCESS;
  };
  if (text.size() <= json_piece_bytes) return parses(text);
  return each_json_piece(text, [&](const JsonPiece& piece) { return parses(piece.document); });
}

std::vector<JsonMember> long_members_of(std::string_view object) {
  std::vector<JsonMember> members;
  if (!object.starts_with('{')) return members;
  std::string_view key;
  std::size_t position = 0;
  std::size_t value_start = 0;
  std::size_t depth = 1;
  for (std::size_t at = 1; at < object.size() && depth != 0; ++at) {
    const char c = object[at];
    if (c == '"') {
      const std::size_t end = end_of_json_string(object, at);
      if (depth == 1) key = object.substr(at + 1, end - at - 1);
      at = end;
    } else if (c == '[' || c == '{') {
      if (depth == 1) value_start = at;
      ++depth;
    } else if (c == ']' || c == '}') {
      --depth;
      if (depth == 1 && at - value_start > json_piece_bytes)
        members.push_back({key, position, object.substr(value_start, at + 1 - value_start)});
    } else if (c == ',' && depth == 1) {
      ++position;
    }
  }
  return members;
}

std::string with_nulls_for(std::string_view text, const std::vector<JsonMember>& members) {
  std::string outline;
  const char* copied_to = text.data();
  for (const JsonMember& member : members) {
    outline.append(copied_to, member.value.data());
    outline += "null";
    copied_to = member.value.data() + member.value.size();
  }
  return outline.append(copied_to, text.data() + text.size());
}

}  // namespace hectare::io
