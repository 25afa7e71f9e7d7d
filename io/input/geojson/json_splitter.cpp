#include "io/input/geojson/json_splitter.hpp"

#include <simdjson.h>

#include "base/text/ascii.hpp"
#include "io/input/geojson/json_repair.hpp"
#include "io/input/source.hpp"
#include "io/input/text/encoding.hpp"
#include "io/support/long_json.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// A lookup table of the bytes that need no attention: all but the `special` ones.
struct PlainBytes {
  bool table[256] = {};
  constexpr explicit PlainBytes(std::string_view special) {
    for (bool& plain : table) plain = true;
    for (const unsigned char c : special) table[c] = false;
  }
};
constexpr PlainBytes plain_outside("\"[]{}\n\x1E");
constexpr PlainBytes plain_in_string("\"\\\n\x1E");

bool ends_with_features_key(std::string_view text) {
  text = trimmed(text);
  return text.ends_with(':') && trimmed(text.substr(0, text.size() - 1)).ends_with("\"features\"");
}

/// None of the members that matter here is long, so those that are long are not read.
bool parse_members(simdjson::dom::parser& parser, std::string_view text, simdjson::dom::element& root) {
  std::string object = with_nulls_for(text, long_members_of(text));
  Utf8Repairer().repair(object);
  return parser.parse(object).get(root) == simdjson::SUCCESS ||
         parser.parse(repair_json(object).text).get(root) == simdjson::SUCCESS;
}

/// Whether the members before a "features" show that it is a foreign member of one feature.
bool begins_feature(std::string_view members) {
  simdjson::dom::parser parser;
  simdjson::dom::element root;
  std::string_view type;
  return parse_members(parser, std::string(members) + "[]}", root) &&
         root["type"].get(type) == simdjson::SUCCESS && type == "Feature";
}

/// The definition in a "crs" member of GeoJSON 2008, or in a mere string.
std::string crs_definition(simdjson::dom::element crs) {
  std::string_view text;
  if (crs.get(text) == simdjson::SUCCESS) return std::string(text);
  for (const char* key : {"name", "urn", "href"}) {
    if (crs["properties"][key].get(text) == simdjson::SUCCESS) return std::string(text);
  }
  simdjson::dom::element code;
  if (crs["properties"]["code"].get(code) != simdjson::SUCCESS) return simdjson::minify(crs);
  return "EPSG:" + (code.get(text) == simdjson::SUCCESS ? std::string(text) : simdjson::minify(code));
}

}  // namespace

bool is_comment(std::string_view line) {
  return line.starts_with("//") || line.starts_with('#') || line.starts_with("```");
}

int JsonSplitter::peek() {
  if (at_ == block_.size()) {
    block_.clear();
    at_ = 0;
    text_->append_to(block_, std::size_t{64} << 10);
  }
  return at_ < block_.size() ? static_cast<unsigned char>(block_[at_]) : -1;
}

int JsonSplitter::skip(std::string_view others) {
  for (;; ++at_) {
    const int c = peek();
    const auto letter = static_cast<char>(c);
    if (c < 0 || (!base::is_space(letter) && others.find(letter) == std::string_view::npos)) return c;
    if (c == '\n') ++line_;
  }
}

void JsonSplitter::copy_while(std::string& out, std::size_t start, const bool (&plain)[256]) {
  while (peek() >= 0) {
    const char* const first = block_.data() + at_;
    const char* const limit = block_.data() + block_.size();
    const char* last = first;
    while (last != limit && plain[static_cast<unsigned char>(*last)]) ++last;
    out.append(first, static_cast<std::size_t>(last - first));
    at_ += static_cast<std::size_t>(last - first);
    if (out.size() - start > max_record_bytes)
      fail("a feature is longer than " + format_bytes(max_record_bytes));
    if (last != limit) return;
  }
}

/// A JSON string cannot hold a line end, so we stop at one. A missing quote then spoils only its own feature.
void JsonSplitter::copy_string(std::string& out, std::size_t start) {
  for (;;) {
    copy_while(out, start, plain_in_string.table);
    const int c = peek();
    if (c != '"' && c != '\\') return;
    out += block_[at_++];
    if (c == '"') return;
    if (peek() == '"' || peek() == '\\') out += block_[at_++];
  }
}

JsonSplitter::End JsonSplitter::copy_brackets(std::string& out, std::size_t start, int depth) {
  const bool at_top = where_ == Where::top;
  const std::uint64_t first_line = line_;
  for (;;) {
    copy_while(out, start, plain_outside.table);
    const int c = peek();
    if (c < 0 || c == record_separator) return End::cut_short;
    const std::string_view before = std::string_view(out).substr(start);
    const bool begins_features =
        c == '[' && at_top && depth == 1 && ends_with_features_key(before) && !begins_feature(before);
    // In a file with a feature on each line, one that lacks a closing bracket must not swallow those after
    // it. So a brace at the start of its second line begins the next feature. Until the file has shown that
    // it is of that kind, this does not apply where a value is due.
    const bool may_end =
        c == '\n' && at_top && line_ == first_line &&
        (line_delimited_ || !(trimmed(before).ends_with(':') || trimmed(before).ends_with('[')));
    out += block_[at_++];
    if (begins_features) return End::at_features;
    if (c == '"') {
      copy_string(out, start);
    } else if (c == '\n') {
      ++line_;
      if (may_end && peek() == '{') return End::cut_short;
    } else {
      depth += c == '{' || c == '[' ? 1 : -1;
      if (depth == 0) return End::closed;
    }
  }
}

std::optional<std::uint64_t> JsonSplitter::next(std::string& out) {
  const std::size_t start = out.size();
  for (;;) {
    const bool at_top = where_ == Where::top;
    const int c = skip(at_top ? ",\x1E\xEF\xBB\xBF" : ",");  // Joined files keep their byte-order marks.
    const std::uint64_t line = line_;
    if (c < 0 && at_top) return {};
    if (c < 0) fail("the file ends before its list of features does");
    if (c == '[' && at_top) {
      ++at_;
      where_ = Where::array;
    } else if (c == ']' && !at_top) {
      leave_array();
    } else if (c == '{' || c == '[') {
      const End end = copy_brackets(out, start, 0);
      if (end == End::closed && at_top && line_ == line) line_delimited_ = true;
      if (end != End::at_features) return line;
      note_members(out.substr(start) + "]}");
      out.resize(start);
      where_ = Where::collection;
    } else {
      // Unless this is a comment, the parser will report it as a bad feature.
      static constexpr PlainBytes rest_of_line("\n\x1E");
      static constexpr PlainBytes rest_of_item(",]\n\x1E");
      if (c == record_separator) fail("a record ends before its list of features does");
      copy_while(out, start, (at_top ? rest_of_line : rest_of_item).table);
      if (!at_top || !is_comment(std::string_view(out).substr(start))) return line;
      out.resize(start);
    }
  }
}

void JsonSplitter::leave_array() {
  ++at_;
  if (where_ == Where::collection) {
    std::string rest = R"({"features":[])";
    if (copy_brackets(rest, 0, 1) != End::closed) fail("the file ends before its feature collection does");
    // Some writers leave a comma before the closing brace.
    const std::size_t last = rest.find_last_not_of(" \t\r\n", rest.size() - 2);
    if (rest[last] == ',') rest[last] = ' ';
    note_members(rest);
  }
  where_ = Where::top;
}

void JsonSplitter::note_members(const std::string& object) {
  simdjson::dom::parser parser;
  simdjson::dom::element root;
  if (!parse_members(parser, object, root)) fail("the members beside \"features\" are not valid JSON");
  simdjson::dom::element member;
  std::string_view type;
  if (root["geometryType"].get(type) == simdjson::SUCCESS && type.starts_with("esri") &&
      root["spatialReference"].error() == simdjson::SUCCESS && root["type"].error() != simdjson::SUCCESS) {
    fail("this is Esri JSON, not GeoJSON; end its name in .esrijson, and GDAL will read it");
  }
  if (root["crs"].get(member) != simdjson::SUCCESS || member.is_null()) return;
  const std::string crs = crs_definition(member);
  if (!crs_.empty() && crs != crs_)
    fail("the system " + in_quotes(crs) + " is not the " + in_quotes(crs_) + " named before");
  crs_ = crs;
}

void JsonSplitter::rewind() {
  text_->rewind();
  block_.clear();
  at_ = 0;
  line_ = 1;
  where_ = Where::top;
  line_delimited_ = false;
}

void JsonSplitter::fail(const std::string& cause) const {
  throw_bad_input(text_->name() + ": line " + std::to_string(line_) + ": " + cause);
}

}  // namespace hectare::io
