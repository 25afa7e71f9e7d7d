#include "sql/values/json.hpp"

#include <simdjson.h>

#include <algorithm>

#include "base/interruptible_loops.hpp"
#include "sql/limits.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

bool json_key_before(std::string_view a, std::string_view b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

[[noreturn]] void refuse_deep_json() {
  throw Error(ErrorCode::json_too_deep,
              "A JSON document may be nested at most " + std::to_string(max_json_depth) + " deep");
}

Json json_tree(simdjson::dom::element element, std::size_t depth) {
  base::check_interruption();
  using ElementType = simdjson::dom::element_type;
  if ((element.is_array() || element.is_object()) && depth == max_json_depth) refuse_deep_json();
  switch (element.type()) {
    case ElementType::ARRAY: {
      Json array{Json::Kind::array};
      const simdjson::dom::array elements = element.get_array().value_unsafe();
      for (const simdjson::dom::element each : elements) array.items.push_back(json_tree(each, depth + 1));
      return array;
    }
    case ElementType::OBJECT: {
      std::vector<std::pair<std::string, Json>> members;
      const simdjson::dom::object fields = element.get_object().value_unsafe();
      for (const auto [key, value] : fields) members.emplace_back(key, json_tree(value, depth + 1));
      return Json::object(std::move(members));
    }
    case ElementType::INT64:
      return Json::scalar(element.get_int64().value_unsafe());
    case ElementType::UINT64:
      return {Json::Kind::number, std::to_string(element.get_uint64().value_unsafe())};
    case ElementType::DOUBLE:
      return Json::scalar(element.get_double().value_unsafe());
    case ElementType::STRING:
      return Json::scalar(element.get_string().value_unsafe());
    case ElementType::BOOL:
      return {Json::Kind::boolean, element.get_bool().value_unsafe() ? "true" : "false"};
    default:
      return {};
  }
}

void append_json_string(std::string& out, std::string_view text) {
  constexpr std::string_view escaped = "\"\\\b\f\n\r\t";
  out += '"';
  base::InterruptionTicker ticker;
  for (const char c : text) {
    ticker.tick();
    if (static_cast<unsigned char>(c) >= ' ' && c != '"' && c != '\\') {
      out += c;
    } else if (const std::size_t at = escaped.find(c); at != std::string_view::npos) {
      out.append({'\\', "\"\\bfnrt"[at]});
    } else {
      out += "\\u00" + base::lowercase(to_hex({&c, 1}));
    }
  }
  out += '"';
}

void append_json(std::string& out, const Json& json, std::size_t depth) {
  base::check_interruption();
  if (json.kind == Json::Kind::string) return append_json_string(out, json.text);
  if (json.is_scalar()) {
    out += json.kind == Json::Kind::null ? std::string_view("null") : json.text;
    return;
  }
  if (depth == max_json_depth) refuse_deep_json();
  const bool object = json.kind == Json::Kind::object;
  out += object ? '{' : '[';
  for (std::size_t i = 0; i < json.items.size(); ++i) {
    if (i != 0) out += ", ";
    if (object) {
      append_json_string(out, json.keys[i]);
      out += ": ";
    }
    append_json(out, json.items[i], depth + 1);
    check_string_size(out.size(), "a JSON function");
  }
  out += object ? '}' : ']';
}

}  // namespace

std::optional<Json> Json::parse(std::string_view text, std::string* problem) {
  // A parser keeps the buffers of its largest document, so only that for small ones is reused.
  constexpr std::size_t small_document = std::size_t{1} << 20;
  thread_local simdjson::dom::parser reused;
  simdjson::dom::parser single_use;
  simdjson::dom::element root;
  const simdjson::error_code error = (text.size() <= small_document ? reused : single_use)
                                         .parse(text.empty() ? "" : text.data(), text.size())
                                         .get(root);
  if (error == simdjson::SUCCESS) return json_tree(root, 0);
  if (error == simdjson::DEPTH_ERROR) refuse_deep_json();
  if (problem != nullptr) *problem = simdjson::error_message(error);
  return std::nullopt;
}

Json Json::scalar(ValueView value) {
  if (value.is_null()) return {};
  Json json{is_number(value) ? Kind::number : Kind::string};
  append_text(json.text, value);
  if (value.type() == Type::real && json.text.find_first_of(".e") == std::string::npos) json.text += ".0";
  return json;
}

Json Json::object(std::vector<std::pair<std::string, Json>> members) {
  std::ranges::stable_sort(members, base::interruptible(json_key_before),
                           &std::pair<std::string, Json>::first);
  Json json{Kind::object};
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (i + 1 < members.size() && members[i + 1].first == members[i].first) continue;
    json.keys.push_back(std::move(members[i].first));
    json.items.push_back(std::move(members[i].second));
  }
  return json;
}

std::string Json::print() const {
  std::string out;
  append_json(out, *this, 0);
  return out;
}

std::size_t Json::least_printed_size() const {
  base::check_interruption();
  std::size_t size = text.size() + 2 * items.size();
  for (const std::string& key : keys) size += key.size();
  for (const Json& item : items) size += item.least_printed_size();
  return size;
}

Json* Json::member(std::string_view key) {
  const auto found = std::lower_bound(keys.begin(), keys.end(), key, json_key_before);
  return found != keys.end() && *found == key ? &items.begin()[found - keys.begin()] : nullptr;
}

void Json::add_member(std::string key, Json value) {
  const auto place = std::lower_bound(keys.begin(), keys.end(), key, json_key_before);
  items.insert(items.begin() + (place - keys.begin()), std::move(value));
  keys.insert(place, std::move(key));
}

}  // namespace hectare::sql
