#include "sql/bind/logical_types.hpp"

#include <algorithm>
#include <initializer_list>

#include "sql/bind/coercion.hpp"
#include "sql/bind/collation.hpp"
#include "sql/bind/scope.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/scalar/json.hpp"
#include "sql/values/calendar.hpp"
#include "sql/values/column_type.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using Kind = LogicalType::Kind;
using Operands = std::vector<ExprPtr*>;

/// What a conversion does with text that is not a valid date or time.
enum class OnInvalid : std::uint8_t { keep, zero, refuse };

/// What it does with text that is only the start of one, such as '2020-06'. A comparison keeps that, so that
/// it compares as text. Times are ordered as numbers, so there it becomes the number that sorts alike.
enum class OnStart : std::uint8_t { invalid, text, number };

/// Converts to a temporal type's canonical text. The arguments are the value, the type's name, its fractional
/// digits, an OnInvalid and an OnStart.
Value to_temporal(const Call& call) {
  constexpr std::string_view zero_date = "0000-00-00";
  const ValueView value = call.args[0];
  if (value.is_null()) return {};
  const std::string_view type = call.args[1].text();
  const auto on_invalid = static_cast<OnInvalid>(call.args[3].integer());
  if (const auto canonical = comparable_temporal(type, call.args[2].integer(), value)) return *canonical;
  if (is_number(value)) return type == "time" ? Value(value) : Value(text_between_dates(value.real()));
  if (const auto on_start = static_cast<OnStart>(call.args[4].integer()); on_start != OnStart::invalid) {
    if (const auto start = as_start_of_temporal(type, value))
      return on_start == OnStart::text ? Value(*start) : Value(digits_before_time(*start));
  }
  if (on_invalid == OnInvalid::keep) return value;
  if (on_invalid == OnInvalid::zero || bytes_of(value).starts_with(zero_date)) return zero_date;
  throw Error(ErrorCode::wrong_date,
              "Incorrect " + std::string(type) + " value: " + in_quotes(bytes_of(value)));
}

Value digits(const Call& call) {
  if (call.args[0].type() != Type::text) return call.args[0];
  std::string text;
  for (const char c : call.args[0].text()) {
    if (is_digit(c) || c == '.' || text.empty()) text += c;
  }
  return to_number(text);
}

Value position(const Call& call) {
  if (call.args[0].is_null()) return {};
  return enum_position(call.args[1].text(), call.args[0].text());
}

constexpr Function temporal_conversion = {"a date's spelling", "", 5, 5, Type::text, "", "", to_temporal};
constexpr Function date_digits = {"a date's digits", "", 1, 1, Type::null, "", "", digits};
constexpr Function member_position = {"an enum's position", "", 2, 2, Type::integer, "", "", position};

/// Wraps a value in a conversion. A literal is converted at once (constant folding).
ExprPtr converted(const Function& function, ExprPtr value, std::initializer_list<ValueView> constants) {
  if (value->op == Op::literal) {
    value->logical_type = {};
    std::vector<ValueView> args = {value->view};
    args.insert(args.end(), constants);
    value->view = value->owned = function.body({function.name, args});
    return value;
  }
  return implicit_call(function, std::move(value), constants);
}

bool is_temporal(const ExprPtr* value) {
  return (*value)->logical_type.kind >= Kind::date && (*value)->logical_type.kind <= Kind::time;
}

bool is_null(const ExprPtr* value) { return (*value)->op == Op::literal && (*value)->view.is_null(); }

bool has_typed_operand(const Expr& expr) {
  return std::ranges::any_of(expr.args,
                             [](const ExprPtr& arg) { return arg->logical_type != LogicalType(); });
}

std::string_view temporal_name(Kind kind) {
  return kind == Kind::date ? "date" : kind == Kind::time ? "time" : "datetime";
}

void convert_temporal(ExprPtr& value, LogicalType type, OnInvalid on_invalid,
                      OnStart on_start = OnStart::invalid) {
  if (value->logical_type == type) return;
  value = converted(
      temporal_conversion, std::move(value),
      {temporal_name(type.kind), type.places, static_cast<int>(on_invalid), static_cast<int>(on_start)});
  value->logical_type = type;
}

void make_numbers(const Operands& operands) {
  for (ExprPtr* operand : operands) *operand = as_number(std::move(*operand));
}

Operands all_operands(Expr& expr) {
  Operands operands;
  for (ExprPtr& arg : expr.args) operands.push_back(&arg);
  return operands;
}

/// Converts all the operands of a comparison to `type`.
void convert_all_temporal(const Operands& operands, LogicalType type, bool ordered, OnStart on_start) {
  for (ExprPtr* operand : operands) {
    if (is_temporal(operand) && ((*operand)->logical_type.kind == Kind::time) != (type.kind == Kind::time)) {
      throw Error(ErrorCode::not_supported,
                  "Hectare does not support comparing a time with a date; CAST one of them, near " +
                      in_quotes((*operand)->text));
    }
    const bool constant = (*operand)->tables == 0;
    convert_temporal(*operand, type,
                     constant  ? OnInvalid::refuse
                     : ordered ? OnInvalid::zero
                               : OnInvalid::keep,
                     on_start);
  }
  if (ordered && type.kind == Kind::time) make_numbers(operands);
}

/// A document is compared as the number or the string that it holds.
void unwrap_json(const Operands& operands) {
  for (ExprPtr* operand : operands) {
    if ((*operand)->logical_type.kind == Kind::json) *operand = as_number(std::move(*operand));
  }
}

bool is_truth_value(const Expr& expr) {
  const Expr& node = unwrapped(expr);
  if (node.op == Op::literal)
    return base::equals_ignoring_case(node.text, "true") || base::equals_ignoring_case(node.text, "false");
  return (node.op >= Op::equal && node.op <= Op::like) || node.op == Op::exists || node.op == Op::in_query;
}

void compare_members(const Operands& operands) {
  const auto is_member = [](const ExprPtr* each) { return (*each)->logical_type.kind == Kind::member; };
  const auto members = std::ranges::count_if(operands, is_member);
  if (members == 0) return;
  const auto numbers =
      std::ranges::count_if(operands, [](const ExprPtr* each) { return is_numeric(**each); });
  if (numbers == 0) return;
  if (members + numbers + std::ranges::count_if(operands, is_null) < std::ssize(operands)) {
    throw Error(ErrorCode::not_supported,
                "Hectare does not support comparing an ENUM with both numbers and text");
  }
  make_numbers(operands);
}

/// Converts the operands to one type. A column's type is preferred, so that its index can still be used.
void make_comparable(const Operands& operands, bool ordered) {
  unwrap_json(operands);
  const auto priority = [](const ExprPtr* each) {
    if (!is_temporal(each)) return 0;
    return ((*each)->tables & own_tables) == 0 ? 1 : (*each)->op == Op::column ? 3 : 2;
  };
  const ExprPtr* dominant = *std::ranges::max_element(operands, {}, priority);
  if (is_temporal(dominant)) {
    const LogicalType type = (*dominant)->logical_type;
    const bool orders_times = ordered && type.kind == Kind::time;
    convert_all_temporal(operands, type, ordered, orders_times ? OnStart::number : OnStart::text);
    return;
  }
  compare_members(operands);
  const base::Collation collation = common_collation(operands).collation;
  for (ExprPtr* operand : operands) *operand = as_collation_key(std::move(*operand), collation);
}

void type_choice(Expr& expr) {
  Operands tests;
  Operands results;
  const std::size_t first = expr.op == Op::case_of ? 1 : 0;
  for (std::size_t i = 0; i < expr.args.size(); ++i) {
    const bool result = i + 1 == expr.args.size() || (i > first && (i - first) % 2 == 1);
    (result ? results : tests).push_back(&expr.args[i]);
  }
  if (expr.op == Op::case_of) make_comparable(tests, false);
  expr.logical_type = unify(results);
}

void type_extreme(Expr& expr) {
  const Operands operands = all_operands(expr);
  unwrap_json(operands);
  LogicalType widest;
  for (const ExprPtr* operand : operands) {
    if (is_temporal(operand)) widest = std::max(widest, (*operand)->logical_type);
  }
  if (widest.kind == Kind::none) return;
  // If the result may be only the start of a date, it is plain text, and the operands compare as that.
  const auto is_only_a_start = [&](const ExprPtr* operand) {
    const std::string_view type = temporal_name(widest.kind);
    const Expr& value = **operand;
    return value.op == Op::literal && as_start_of_temporal(type, value.view) &&
           !comparable_temporal(type, widest.places, value.view);
  };
  if (std::ranges::any_of(operands, is_only_a_start)) return;
  convert_all_temporal(operands, widest, true, OnStart::invalid);
  if (widest.kind == Kind::time) {
    ExprPtr number = finish_node(std::make_unique<Expr>(std::move(expr)));
    expr = std::move(*as_time(std::move(number), widest));
  }
  expr.logical_type = widest;
}

LogicalType shifted_type(const Expr& call) {
  const Kind kind = call.args[0]->logical_type.kind;
  if (kind == Kind::time) {
    throw Error(ErrorCode::not_supported, "Hectare does not support adding an INTERVAL to a TIME");
  }
  if (kind != Kind::date && kind != Kind::datetime) return {};
  const std::string unit = base::lowercase(call.args[2]->view.text());
  const bool whole_days = !unit.ends_with("second") && unit != "minute" && unit != "hour";
  return {whole_days ? kind : Kind::datetime};
}

LogicalType parsed_date_type(const Expr& format) {
  if (format.op != Op::literal || format.view.type() != Type::text) return {};
  const FormatFields fields = fields_of_format(format.view.text());
  return {!fields.time ? Kind::date : fields.date ? Kind::datetime : Kind::time, fields.places};
}

/// The type that a call has whatever the types of its arguments.
LogicalType declared_result(const Expr& call) {
  const std::string_view name = call.function->name;
  if (name == "DATE" || name == "LAST_DAY") return {Kind::date};
  if (name == "FROM_UNIXTIME" || name == "DATE_TRUNC") return {Kind::datetime};
  if (name == "TIME" || name == "TIMEDIFF" || name == "SEC_TO_TIME") return {Kind::time};
  if (name == "STR_TO_DATE") return parsed_date_type(*call.args[1]);
  if (name == "CAST" && !call.args[1]->view.text().starts_with("enum"))
    return logical_type_of(call.args[1]->view.text());
  return {returns_json(*call.function) ? Kind::json : Kind::none};
}

void cast_as_json(Expr& cast) {
  cast.function = is_truth_value(*cast.args[0])   ? &truth_as_json
                  : is_temporal(cast.args.data()) ? &sql_value_as_json
                                                  : &parsed_as_json;
  cast.args.pop_back();
  cast.arg_values.pop_back();
}

/// Whether a call compares its arguments, or passes their text on.
bool takes_collation(const Function& function) {
  constexpr std::string_view others[] = {"NULLIF", "GREATEST",    "LEAST",  "FIELD",       "LOCATE",
                                         "INSTR",  "FIND_IN_SET", "STRCMP", "REGEXP_LIKE", "REGEXP_INSTR"};
  return function.result == Type::text || std::ranges::find(others, function.name) != std::end(others);
}

void type_call(Expr& expr) {
  const std::string_view name = expr.function->name;
  expr.logical_type = declared_result(expr);
  if (expr.logical_type.kind == Kind::json) {
    return name == "CAST" ? cast_as_json(expr) : convert_json_values(*expr.function, expr.args);
  }
  if (name == "JSON_MEMBER_OF") return convert_json_values(*expr.function, expr.args);
  if (name == "CAST" && expr.args[1]->view.text().starts_with("decimal")) keep_written_digits(*expr.args[0]);
  if (!has_typed_operand(expr)) return;
  if (expr.logical_type.kind == Kind::none && takes_collation(*expr.function))
    expr.logical_type = common_collation(all_operands(expr));

  const auto is_this = [&](const Function& each) { return &each == expr.function; };
  if (name == "DATE_ADD" || name == "DATE_SUB") {
    expr.logical_type = shifted_type(expr);
  } else if (name == "GREATEST" || name == "LEAST") {
    type_extreme(expr);
  } else if (name == "NULLIF") {
    const std::size_t dominant = is_temporal(expr.args.data()) ? 0 : 1;
    if (is_temporal(&expr.args[dominant]))
      convert_temporal(expr.args[1 - dominant], expr.args[dominant]->logical_type, OnInvalid::keep);
    if (dominant == 0 || expr.args[0]->logical_type.kind == Kind::json)
      expr.logical_type = expr.args[0]->logical_type;
  } else if (name == "CAST") {
    if (find_type(DeclaredType(expr.args[1]->view.text()).name)->storage < Type::text)
      make_numbers({expr.args.data()});
  } else if (std::ranges::any_of(number_functions().functions, is_this)) {
    make_numbers(all_operands(expr));
  }
}

}  // namespace

LogicalType logical_type_of(std::string_view declared) {
  if (declared.starts_with("enum")) return {Kind::member, 0, declared};
  if (declared == "json") return {Kind::json};
  if (!is_temporal(declared)) return {};
  const DeclaredType type(declared);
  if (type.name == "date") return {Kind::date};
  return {type.name == "time" ? Kind::time : Kind::datetime,
          static_cast<int>(std::min<std::int64_t>(type.length.value_or(0), most_second_places))};
}

LogicalType logical_type_of(const engine::ColumnSchema& column) {
  LogicalType type = logical_type_of(column.declared_type);
  type.collation = column.collation();
  return type;
}

std::string declaration_of(const LogicalType& type) {
  if (type.kind == Kind::json) return "json";
  if (type.kind == Kind::none || type.kind == Kind::member) return std::string(type.members);
  const std::string name(temporal_name(type.kind));
  return type.kind == Kind::date || type.places == 0 ? name : name + "(" + std::to_string(type.places) + ")";
}

void apply_logical_types(Expr& expr) {
  const Op op = expr.op;
  if (op == Op::call) return type_call(expr);
  if (op == Op::scalar_query) expr.logical_type = value_type(*expr.query->outputs[0]);
  if (op == Op::in_query) return make_comparable({expr.query->outputs.data(), expr.args.data()}, false);
  if (!has_typed_operand(expr)) return;

  if (is_arithmetic(op) || (op >= Op::logical_and && op <= Op::is_false && op != Op::is_null)) {
    make_numbers(all_operands(expr));
  } else if (is_comparison(op) || op == Op::between || op == Op::in_list) {
    make_comparable(all_operands(expr), op == Op::between || (op >= Op::less && op <= Op::greater_equal));
  } else if (op == Op::like) {
    expr.logical_type = common_collation(all_operands(expr));
  } else if (op == Op::case_when || op == Op::case_of) {
    type_choice(expr);
  } else if (op == Op::coalesce || op == Op::any_value) {
    expr.logical_type = unify(all_operands(expr));
  }
}

LogicalType value_type(const Expr& expr) {
  return expr.logical_type.kind == Kind::none ? collation_of(expr) : expr.logical_type;
}

LogicalType unify(std::span<ExprPtr* const> choices) {
  if (choices.size() == 1) return value_type(**choices[0]);
  const auto is_json = [](const ExprPtr* each) { return (*each)->logical_type.kind == Kind::json; };
  if (std::ranges::any_of(choices, is_json) &&
      std::ranges::all_of(choices, [&](const ExprPtr* each) { return is_json(each) || is_null(each); })) {
    return {Kind::json};
  }
  LogicalType common;
  for (const ExprPtr* choice : choices) {
    if (is_null(choice)) continue;
    const LogicalType& type = (*choice)->logical_type;
    const bool clashes =
        common.kind != Kind::none && (common.kind == Kind::time) != (type.kind == Kind::time);
    if (!is_temporal(choice) || clashes) return common_collation(choices);
    common = std::max(common, type);
  }
  if (common.kind == Kind::none) return {};
  for (ExprPtr* choice : choices) convert_temporal(*choice, common, OnInvalid::keep);
  return common;
}

ExprPtr as_number(ExprPtr value) {
  const LogicalType type = value->logical_type;
  if (type.kind == Kind::none) return value;
  if (type.kind == Kind::json) return implicit_call(json_as_sql_value, std::move(value), {});
  if (type.kind == Kind::member) return converted(member_position, std::move(value), {type.members});
  return converted(date_digits, std::move(value), {});
}

bool sorts_plainly(const Expr& expr) {
  return expr.logical_type.kind < Kind::time && collation_of(expr).collation == base::Collation();
}

ExprPtr as_sort_key(ExprPtr value) {
  if (value->logical_type.kind >= Kind::time) return as_number(std::move(value));
  const base::Collation collation = collation_of(*value).collation;
  return as_collation_key(std::move(value), collation);
}

void convert_json_values(const Function& function, std::vector<ExprPtr>& args) {
  for (std::size_t i = 0; i < args.size(); ++i) {
    if (!takes_json_value(function, i) || args[i]->logical_type.kind == Kind::json) continue;
    const Function& conversion = is_truth_value(*args[i]) ? truth_as_json : sql_value_as_json;
    args[i] = implicit_call(conversion, std::move(args[i]), {});
  }
}

ExprPtr as_time(ExprPtr number, const LogicalType& type) {
  convert_temporal(number, type, OnInvalid::keep);
  return number;
}

}  // namespace hectare::sql
