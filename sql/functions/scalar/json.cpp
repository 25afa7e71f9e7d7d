#include "sql/functions/scalar/json.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "base/interruption.hpp"
#include "sql/functions/aggregate.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/scalar/string_args.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/json_path.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

/// SQL's NULL gives JSON's null.
Json json_arg(const Call& call, std::size_t index) {
  const ValueView value = call.args[index];
  if (value.is_null()) return {};
  std::string problem = "It must be text";
  if (value.type() == Type::text) {
    if (std::optional<Json> parsed = Json::parse(value.text(), &problem)) return std::move(*parsed);
    problem = in_quotes(value.text()) + ". " + problem;
  }
  throw Error(ErrorCode::invalid_json, "Invalid JSON text in argument " + std::to_string(index + 1) +
                                           " to function " + base::lowercase(call.name) + ": " + problem);
}

JsonPath singular_path_arg(const Call& call, std::size_t index) {
  JsonPath path{StringArg(call, index)};
  if (!path.is_plural()) return path;
  throw Error(ErrorCode::invalid_json_path,
              "A path in " + std::string(call.name) + " may not contain * or ** or a range");
}

Value json_extract(const Call& call) {
  Json document = json_arg(call, 0);
  std::vector<const Json*> found;
  std::size_t least_bytes = 0;
  bool plural = call.args.size() > 2;
  for (std::size_t i = 1; i < call.args.size(); ++i) {
    const JsonPath path{StringArg(call, i)};
    plural = plural || path.is_plural();
    for (const Json* value : path.find(document)) {
      if (!plural) return value->print();
      // Paths may lead to the same values again and again, so the result is measured before they are copied.
      least_bytes += value->least_printed_size() + 2;
      check_string_size(least_bytes, call.name);
      found.push_back(value);
    }
  }
  if (found.empty()) return {};
  Json array{Json::Kind::array};
  for (const Json* value : found) {
    base::check_interruption();
    array.items.push_back(*value);
  }
  return array.print();
}

Value json_unquote(const Call& call) {
  const StringArg text(call, 0);
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return quoted ? Value(json_arg(call, 0).text) : Value(std::string_view(text));
}

Value json_array(const Call& call) {
  Json array{Json::Kind::array};
  std::size_t least_bytes = 0;
  for (std::size_t i = 0; i < call.args.size(); ++i) {
    least_bytes += array.items.emplace_back(json_arg(call, i)).least_printed_size();
    check_string_size(least_bytes, call.name);
  }
  return array.print();
}

Value json_object(const Call& call) {
  if (call.args.size() % 2 != 0)
    throw Error(ErrorCode::wrong_argument_count, std::string(call.name) + " takes a value after each key");
  std::vector<std::pair<std::string, Json>> members;
  for (std::size_t i = 0; i < call.args.size(); i += 2) {
    if (call.args[i].is_null())
      throw Error(ErrorCode::null_json_key, "JSON documents may not contain NULL member names");
    const StringArg key(call, i);
    if (!base::is_utf8(key)) refuse_arguments(call, "a key must be text");
    members.emplace_back(key, json_arg(call, i + 1));
  }
  return Json::object(std::move(members)).print();
}

Value json_set(const Call& call) {
  if (call.args.size() % 2 == 0)
    throw Error(ErrorCode::wrong_argument_count, std::string(call.name) + " takes a value after each path");
  if (call.args[0].is_null()) return {};
  Json document = json_arg(call, 0);
  for (std::size_t i = 1; i < call.args.size(); i += 2) {
    if (call.args[i].is_null()) return {};
    singular_path_arg(call, i).set(document, json_arg(call, i + 1));
  }
  return document.print();
}

/// Bytes that are the same for two scalars exactly if they are equal, as 1 and 1.0 are.
std::string scalar_identity(const Json& scalar) {
  base::check_interruption();
  const ValueView value = scalar.kind == Json::Kind::number ? to_number(scalar.text) : ValueView(scalar.text);
  return static_cast<char>(scalar.kind) + collated_row_key({&value, 1}, base::Collation::binary);
}

bool json_holds(Json& target, Json& candidate) {
  base::check_interruption();
  if (target.is_scalar())
    return candidate.is_scalar() && scalar_identity(target) == scalar_identity(candidate);
  if (target.kind == Json::Kind::object) {
    for (std::size_t i = 0; i < candidate.keys.size(); ++i) {
      Json* member = target.member(candidate.keys[i]);
      if (member == nullptr || !json_holds(*member, candidate.items[i])) return false;
    }
    return candidate.kind == Json::Kind::object;
  }
  std::unordered_set<std::string> scalars;
  std::vector<Json*> containers;
  for (Json& item : target.items) {
    if (item.is_scalar()) {
      scalars.insert(scalar_identity(item));
    } else {
      containers.push_back(&item);
    }
  }
  const auto is_held = [&](Json& wanted) {
    return (wanted.is_scalar() && scalars.contains(scalar_identity(wanted))) ||
           std::ranges::any_of(containers, [&](Json* item) { return json_holds(*item, wanted); });
  };
  return candidate.kind == Json::Kind::array ? std::ranges::all_of(candidate.items, is_held)
                                             : is_held(candidate);
}

/// What the path at `index` leads to, or the whole document if there is no such argument. May be null.
Json* json_part(const Call& call, std::size_t index, Json& document) {
  if (index >= call.args.size()) return &document;
  const std::vector<Json*> found = singular_path_arg(call, index).find(document);
  return found.empty() ? nullptr : found[0];
}

Value json_contains(const Call& call) {
  Json document = json_arg(call, 0);
  Json candidate = json_arg(call, 1);
  Json* target = json_part(call, 2, document);
  return target != nullptr ? Value(json_holds(*target, candidate)) : Value();
}

Value json_length(const Call& call) {
  Json document = json_arg(call, 0);
  const Json* part = json_part(call, 1, document);
  if (part == nullptr) return {};
  return part->is_scalar() ? 1 : part->items.size();
}

Value json_remove(const Call& call) {
  Json document = json_arg(call, 0);
  for (std::size_t i = 1; i < call.args.size(); ++i) singular_path_arg(call, i).remove(document);
  return document.print();
}

Value json_keys(const Call& call) {
  Json document = json_arg(call, 0);
  const Json* part = json_part(call, 1, document);
  if (part == nullptr || part->kind != Json::Kind::object) return {};
  Json keys{Json::Kind::array};
  for (const std::string& key : part->keys) keys.items.push_back(Json::scalar(key));
  return keys.print();
}

Value json_type(const Call& call) {
  constexpr std::string_view names[] = {"NULL", "BOOLEAN", "DOUBLE", "STRING", "ARRAY", "OBJECT"};
  const Json document = json_arg(call, 0);
  const bool is_whole =
      document.kind == Json::Kind::number && document.text.find_first_of(".eE") == std::string::npos;
  return is_whole ? "INTEGER" : names[static_cast<int>(document.kind)];
}

Value json_contains_path(const Call& call) {
  Json document = json_arg(call, 0);
  const StringArg mode(call, 1);
  const bool needs_all = base::equals_ignoring_case(mode, "all");
  if (!needs_all && !base::equals_ignoring_case(mode, "one"))
    refuse_arguments(call, "the second must be 'one' or 'all'");
  std::size_t found = 0;
  for (std::size_t i = 2; i < call.args.size(); ++i)
    found += JsonPath(StringArg(call, i)).find(document).empty() ? 0 : 1;
  return needs_all ? found == call.args.size() - 2 : found > 0;
}

Value json_member_of(const Call& call) {
  const Json wanted = json_arg(call, 0);
  const Json array = json_arg(call, 1);
  const auto identity = [](const Json& json) {
    return json.is_scalar() ? scalar_identity(json) : json.print();
  };
  const std::string wanted_identity = identity(wanted);
  const auto is_wanted = [&](const Json& item) {
    return item.is_scalar() == wanted.is_scalar() && identity(item) == wanted_identity;
  };
  return array.kind == Json::Kind::array ? std::ranges::any_of(array.items, is_wanted) : is_wanted(array);
}

Value json_valid(const Call& call) {
  return call.args[0].type() == Type::text && Json::parse(call.args[0].text()).has_value();
}

Value value_to_json(const Call& call) {
  const ValueView value = call.args[0];
  if (value.type() == Type::geometry) {
    const Function& writer = *find_function("ST_AsGeoJSON");
    return writer.body({writer.name, call.args});
  }
  if (is_number(value) ? !std::isfinite(value.real())
                       : value.type() == Type::blob || !base::is_utf8(value.text())) {
    throw Error(ErrorCode::invalid_json,
                "JSON holds only finite numbers and UTF-8 text; write HEX(x) for a binary string");
  }
  return Json::scalar(value).print();
}

Value truth_to_json(const Call& call) { return is_true(call.args[0]) ? "true" : "false"; }

Value cast_to_json(const Call& call) {
  const Value text = call.args[0].type() == Type::text ? Value(call.args[0]) : value_to_json(call);
  return json_arg({call.name, {static_cast<const ValueView*>(&text), 1}}, 0).print();
}

Value json_to_value(const Call& call) {
  const std::optional<Json> json =
      call.args[0].type() == Type::text ? Json::parse(call.args[0].text()) : std::nullopt;
  if (!json) return call.args[0];
  if (json->kind == Json::Kind::number) return to_number(json->text);
  if (json->kind == Json::Kind::boolean) return json->text == "true";
  return json->kind == Json::Kind::string ? json->text : json->print();
}

template <Value (*Body)(const Call&)>
constexpr AggregateFunction json_aggregate = {
    .make = make_accumulator<ValueListState<Body>>, .ordered = true, .takes_nulls = true};

constexpr Function json_rows[] = {
    {"JSON_EXTRACT", "", 2, any_arity, Type::text, "json, path, ...",
     "The JSON at a path such as '$.tags[0]', or NULL; the same as column->path. Several paths, or one with "
     "* "
     "or **, give an array.",
     unless_null<json_extract>},
    {"JSON_UNQUOTE", "", 1, 1, Type::text, "json",
     "A JSON string's content, and any other JSON as text. column->>path extracts and then unquotes.",
     unless_null<json_unquote>},
    {"JSON_OBJECT", "", 0, any_arity, Type::text, "[key, value, ...]",
     "An object. A value that is JSON nests as JSON, and a geometry as GeoJSON.", json_object},
    {"JSON_ARRAY", "", 0, any_arity, Type::text, "[value, ...]", "An array of the values.", json_array},
    {"JSON_ARRAYAGG", "", 1, 1, Type::text, "value [ORDER BY ...]",
     "An aggregate: an array of the values, NULLs included.", nullptr, &json_aggregate<json_array>},
    {"JSON_OBJECTAGG", "", 2, 2, Type::text, "key, value",
     "An aggregate: an object with a member for each row. Of rows with one key, the last wins.", nullptr,
     &json_aggregate<json_object>},
    {"JSON_SET", "", 3, any_arity, Type::text, "json, path, value, ...",
     "The document with the value at each path replaced or added.", json_set},
    {"JSON_CONTAINS", "", 2, 3, Type::integer, "json, candidate [, path]",
     "Whether the document, or its part at the path, holds all that the candidate document does.",
     unless_null<json_contains>},
    {"JSON_REMOVE", "", 2, any_arity, Type::text, "json, path, ...",
     "The document without what is at each path.", unless_null<json_remove>},
    {"JSON_CONTAINS_PATH", "", 3, any_arity, Type::integer, "json, 'one' | 'all', path, ...",
     "Whether one of the paths, or all of them, lead to a value.", unless_null<json_contains_path>},
    {"JSON_MEMBER_OF", "", 2, 2, Type::integer, "value, json",
     "Whether the value is an element of the array; the same as value MEMBER OF (json).",
     unless_null<json_member_of>},
    {"JSON_KEYS", "", 1, 2, Type::text, "json [, path]", "An object's keys, as an array.",
     unless_null<json_keys>},
    {"JSON_TYPE", "", 1, 1, Type::text, "json", "OBJECT, ARRAY, STRING, INTEGER, DOUBLE, BOOLEAN or NULL.",
     unless_null<json_type>},
    {"JSON_LENGTH", "", 1, 2, Type::integer, "json [, path]",
     "The number of elements or members; 1 for a scalar.", unless_null<json_length>},
    {"JSON_VALID", "", 1, 1, Type::integer, "s", "Whether the text is JSON.", unless_null<json_valid>},
};

}  // namespace

constexpr Function sql_value_as_json = {"a JSON value", "", 1,  1,
                                        Type::text,     "", "", unless_null<value_to_json>};
constexpr Function truth_as_json = {"a JSON boolean", "", 1,  1,
                                    Type::text,       "", "", unless_null<truth_to_json>};
constexpr Function parsed_as_json = {"CAST_AS_JSON", "", 1, 1, Type::text, "", "", unless_null<cast_to_json>};
constexpr Function json_as_sql_value = {"a JSON scalar", "", 1, 1, Type::null, "", "", json_to_value};

bool returns_json(const Function& function) {
  if (function.name == "ST_AsGeoJSON") return true;
  return function.name.starts_with("JSON_") && function.result == Type::text &&
         function.name != "JSON_UNQUOTE" && function.name != "JSON_TYPE";
}

bool takes_json_value(const Function& function, std::size_t argument) {
  if (function.name.starts_with("JSON_OBJECT")) return argument % 2 == 1;
  if (function.name == "JSON_MEMBER_OF") return argument == 0;
  if (function.name == "JSON_SET") return argument != 0 && argument % 2 == 0;
  return function.name.starts_with("JSON_ARRAY");
}

FunctionGroup json_functions() { return {"JSON", json_rows}; }

}  // namespace hectare::sql
