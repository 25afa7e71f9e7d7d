#include "sql/values/json_path.hpp"

#include <algorithm>
#include <charconv>
#include <unordered_set>

#include "base/interruption.hpp"
#include "sql/limits.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

void add_descendants(Json& value, std::unordered_set<const Json*>& seen, std::vector<Json*>& out) {
  base::check_interruption();
  if (!seen.insert(&value).second) return;
  out.push_back(&value);
  for (Json& item : value.items) add_descendants(item, seen, out);
}

}  // namespace

class JsonPath::Reader {
 public:
  explicit Reader(std::string_view text) : text_(text), rest_(text) {}

  std::vector<Leg> legs() {
    if (!accept("$")) refuse("a path begins with $, as in '$.name'");
    std::vector<Leg> all;
    while (!trimmed(rest_).empty()) {
      if (all.size() == max_json_depth) refuse("it has more legs than a document can have levels");
      all.push_back(leg());
    }
    if (!all.empty() && all.back().kind == Leg::Kind::descendants) refuse("a path cannot end in **");
    return all;
  }

 private:
  bool accept(std::string_view token) {
    while (!rest_.empty() && is_space(rest_[0])) rest_.remove_prefix(1);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  Leg leg() {
    if (accept("**")) return {Leg::Kind::descendants};
    if (accept(".")) return accept("*") ? Leg{Leg::Kind::any_member} : Leg{Leg::Kind::member, key()};
    if (!accept("[")) refuse("a key that is not a plain word goes in double quotes, as in '$.\"addr:city\"'");
    Leg result{Leg::Kind::any_element, {}, {}, {0, true}};
    if (!accept("*")) {
      result.first = index();
      result.kind = accept("to") ? Leg::Kind::range : Leg::Kind::element;
      result.last = result.kind == Leg::Kind::range ? index() : result.first;
    }
    if (!accept("]")) refuse("expected ]");
    return result;
  }

  std::string key() {
    std::size_t end = 0;
    if (rest_.starts_with('"')) {
      for (end = 1; end < rest_.size() && rest_[end] != '"';) end += rest_[end] == '\\' ? 2 : 1;
      const std::optional<Json> quoted = Json::parse(rest_.substr(0, end + 1));
      if (!quoted) refuse("the key is not a JSON string");
      rest_.remove_prefix(end + 1);
      return quoted->text;
    }
    const auto in_word = [](char c) {
      return to_lower(c) != to_upper(c) || is_digit(c) || c == '_' || c == '$' || (c & 0x80) != 0;
    };
    while (end < rest_.size() && in_word(rest_[end])) ++end;
    if (end == 0 || is_digit(rest_[0])) refuse("expected a word, or a key in double quotes");
    return std::string(std::exchange(rest_, rest_.substr(end)).substr(0, end));
  }

  Index index() {
    const bool from_last = accept("last");
    if (from_last && !accept("-")) return {0, true};
    accept("");
    std::uint32_t n = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), n);
    if (error != std::errc()) refuse("expected a position, which counts from 0");
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return {n, from_last};
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    throw Error(ErrorCode::invalid_json_path,
                "Invalid JSON path expression " + in_quotes(text_) + " at character " +
                    std::to_string(text_.size() - rest_.size() + 1) + ": " + std::string(problem));
  }

  std::string_view text_;
  std::string_view rest_;
};

JsonPath::JsonPath(std::string_view text) : legs_(Reader(text).legs()) {}

bool JsonPath::is_plural() const {
  return std::ranges::any_of(legs_, [](const Leg& leg) { return leg.kind > Leg::Kind::element; });
}

void JsonPath::step(Json& from, const Leg& leg, std::vector<Json*>& out) {
  if (leg.kind == Leg::Kind::member) {
    if (Json* member = from.member(leg.key)) out.push_back(member);
  } else if (leg.kind == Leg::Kind::any_member) {
    for (std::size_t i = 0; i < from.keys.size(); ++i) out.push_back(&from.items[i]);
  } else if (from.kind == Json::Kind::array || leg.kind != Leg::Kind::any_element) {
    const std::span<Json> items =
        from.kind == Json::Kind::array ? std::span(from.items) : std::span(&from, 1);
    const std::int64_t size = std::ssize(items);
    const std::int64_t last = std::min(leg.last.among(size), size - 1);
    for (std::int64_t i = std::max<std::int64_t>(leg.first.among(size), 0); i <= last; ++i)
      out.push_back(&items.begin()[i]);
  }
}

std::vector<Json*> JsonPath::follow(Json& root, std::span<const Leg> legs) {
  std::vector<Json*> reached = {&root};
  for (const Leg& leg : legs) {
    std::vector<Json*> next;
    std::unordered_set<const Json*> seen;
    for (Json* value : reached) {
      base::check_interruption();
      leg.kind == Leg::Kind::descendants ? add_descendants(*value, seen, next) : step(*value, leg, next);
    }
    // After **, both an array and its element may lead to that element.
    if (reached.size() > 1 && leg.kind != Leg::Kind::descendants)
      std::erase_if(next, [&](const Json* value) {
        base::check_interruption();
        return !seen.insert(value).second;
      });
    reached = std::move(next);
  }
  return reached;
}

void JsonPath::remove(Json& root) const {
  if (legs_.empty())
    throw Error(ErrorCode::invalid_json_path, "The path '$' is the whole document, which cannot be removed");
  const std::vector<Json*> found = find(root);
  if (found.empty()) return;
  Json& parent = *follow(root, std::span(legs_).first(legs_.size() - 1))[0];
  if (&parent == found[0]) return;  // A value that stands for an array of itself.
  const std::ptrdiff_t position = found[0] - parent.items.data();
  parent.items.erase(parent.items.begin() + position);
  if (parent.kind == Json::Kind::object) parent.keys.erase(parent.keys.begin() + position);
}

void JsonPath::set(Json& root, Json value) const {
  if (const std::vector<Json*> found = find(root); !found.empty()) {
    *found[0] = std::move(value);
    return;
  }
  const std::vector<Json*> parents = follow(root, std::span(legs_).first(legs_.size() - 1));
  if (parents.empty()) return;
  Json& parent = *parents[0];
  const Leg& leg = legs_.back();
  if (leg.kind == Leg::Kind::member) {
    if (parent.kind == Json::Kind::object) parent.add_member(leg.key, std::move(value));
    return;
  }
  if (parent.kind != Json::Kind::array) {
    Json only = std::exchange(parent, {Json::Kind::array});
    parent.items.push_back(std::move(only));
  }
  parent.items.insert(leg.first.from_last ? parent.items.begin() : parent.items.end(), std::move(value));
}

}  // namespace hectare::sql
