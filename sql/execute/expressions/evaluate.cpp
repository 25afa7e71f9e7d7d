#include "sql/execute/expressions/evaluate.hpp"

#include <algorithm>
#include <optional>
#include <random>

#include "sql/bind/query.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/expressions/membership.hpp"
#include "sql/execute/expressions/point_constructor.hpp"
#include "sql/execute/expressions/prepared_geometry.hpp"
#include "sql/values/arithmetic.hpp"
#include "sql/values/column_type.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

ValueView compared(Op op, ValueView a, ValueView b) {
  if (!a.is_null() && !b.is_null()) return satisfies(op, compare(a, b));
  return op == Op::null_safe_equal ? ValueView(a.is_null() && b.is_null()) : ValueView();
}

/// The commonest condition: a column against a literal or another column.
bool slots_satisfy(Op op, const ValueView& a, const ValueView& b) {
  const bool has_real = a.type() == Type::real || b.type() == Type::real;
  if (has_real && is_number(a) && is_number(b)) {
    // Rounding an integer to a double can make two numbers equal, but cannot reverse their order.
    if (a.real() < b.real()) return satisfies(op, -1);
    if (a.real() > b.real()) return satisfies(op, 1);
  }
  return a.is_null() || b.is_null() ? op == Op::null_safe_equal && a.is_null() == b.is_null()
                                    : satisfies(op, compare(a, b));
}

// Each kind of node has its own function, kept out of line, so that a deep tree takes little stack.

[[gnu::noinline]] ValueView binary(Expr& expr) {
  const ValueView a = evaluate(*expr.args.front());
  const ValueView b = expr.args.size() > 1 ? evaluate(*expr.args[1]) : a;
  if (is_comparison(expr.op)) return compared(expr.op, a, b);
  if (expr.op != Op::logical_xor) return calculate(expr.op, a, b, expr.text);
  return a.is_null() || b.is_null() ? ValueView() : ValueView(is_true(a) != is_true(b));
}

[[gnu::noinline]] ValueView connective(Expr& expr) {
  const bool decisive = expr.op == Op::logical_or;
  bool unknown = false;
  for (const ExprPtr& arg : expr.args) {
    const ValueView value = evaluate(*arg);
    if (value.is_null()) {
      unknown = true;
    } else if (is_true(value) == decisive) {
      return decisive;
    }
  }
  return unknown ? ValueView() : ValueView(!decisive);
}

[[gnu::noinline]] ValueView truth_test(Expr& expr) {
  const ValueView value = evaluate(*expr.args[0]);
  if (expr.op == Op::is_null) return value.is_null();
  if (value.is_null()) return expr.op == Op::logical_not ? value : ValueView(0);
  return is_true(value) == (expr.op == Op::is_true);
}

[[gnu::noinline]] ValueView between(Expr& expr) {
  const ValueView value = evaluate(*expr.args[0]);
  const ValueView above = compared(Op::greater_equal, value, evaluate(*expr.args[1]));
  const ValueView below = compared(Op::less_equal, value, evaluate(*expr.args[2]));
  if (above.is_null()) return is_true(below) ? above : below;
  return is_true(above) ? below : above;
}

[[gnu::noinline]] ValueView like(Expr& expr) {
  const ValueView value = evaluate(*expr.args[0]);
  const ValueView pattern = evaluate(*expr.args[1]);
  const ValueView escape = expr.args.size() > 2 ? evaluate(*expr.args[2]) : ValueView("\\");
  if (escape.type() != Type::text || escape.text().size() > 1) {
    throw Error(ErrorCode::wrong_arguments, "ESCAPE takes one ASCII character, or none");
  }
  if (value.is_null() || pattern.is_null()) return {};
  std::string digits[2];
  return matches_like(to_text(value, digits[0]), to_text(pattern, digits[1]),
                      escape.text().empty() ? std::nullopt : std::optional(escape.text()[0]),
                      value.type() > Type::text || pattern.type() > Type::text
                          ? std::nullopt
                          : std::optional(expr.logical_type.collation));
}

[[gnu::noinline]] ValueView choice(Expr& expr) {
  const bool matches = expr.op == Op::case_of;
  const ValueView subject = matches ? evaluate(*expr.args[0]) : ValueView();
  for (std::size_t i = matches ? 1 : 0; i + 1 < expr.args.size(); i += 2) {
    const ValueView test = evaluate(*expr.args[i]);
    if (is_true(matches ? compared(Op::equal, subject, test) : test)) return evaluate(*expr.args[i + 1]);
  }
  return evaluate(*expr.args.back());
}

[[gnu::noinline]] ValueView first_not_null(Expr& expr) {
  for (const ExprPtr& arg : expr.args) {
    if (const ValueView value = evaluate(*arg); !value.is_null()) return value;
  }
  return {};
}

[[gnu::noinline]] ValueView call(Expr& expr) {
  for (std::size_t i = 0; i < expr.args.size(); ++i) expr.arg_values[i] = evaluate(*expr.args[i]);
  if (expr.builds_point) return construct_point(expr);
  return expr.owned = expr.function->body(
             {expr.function->name, expr.arg_values, expr.logical_type.collation, expr.axis_order});
}

/// An expression's values, by the id of the row on which it depends.
struct Memo : ExprState {
  RowSet values{2, 1};
};

ValueView memoized(Expr& expr) {
  constexpr std::size_t most_bytes = std::size_t{16} << 20;
  RowSet& values = state_of<Memo>(expr).values;
  ValueView entry[] = {expr.source->id, {}};
  const std::uint32_t hash = values.hash(entry);
  if (const std::optional<std::size_t> known = values.find(entry, hash)) return values.rows()[*known][1];
  entry[1] = evaluate(*expr.args[0]);
  if (values.bytes() < most_bytes) values.add(entry, hash);
  return entry[1];
}

[[gnu::noinline]] ValueView refreshed(Expr& expr) {
  expr.view = expr.source != nullptr ? memoized(expr) : evaluate(*expr.args[0]);
  expr.seen = *expr.generation;
  return expr.view;
}

struct Generator : ExprState {
  std::mt19937_64 bits;
};

[[gnu::noinline]] void seed(Expr& expr, ValueView given) {
  state_of<Generator>(expr).bits.seed(given.is_null() ? std::random_device()()
                                                      : static_cast<std::uint64_t>(to_integer(given)));
}

[[gnu::noinline]] ValueView random(Expr& expr) {
  const bool seeded = !expr.args.empty();
  if (!expr.state || (seeded && expr.args[0]->tables != 0))
    seed(expr, seeded ? evaluate(*expr.args[0]) : ValueView());
  return static_cast<double>(state_of<Generator>(expr).bits() >> 11U) * 0x1p-53;
}

struct Storing : ExprState {
  explicit Storing(const engine::ColumnSchema& column) : rule(column) {}
  ColumnConverter rule;
};

[[gnu::noinline]] ValueView store(Expr& expr) {
  const engine::TableSchema& schema = expr.source->table->schema();
  const engine::ColumnSchema& column = schema.columns[expr.column];
  const ValueView value = state_of<Storing>(expr, column).rule.convert(evaluate(*expr.args[0]));
  if (value.is_null() && expr.column == schema.id_column && !expr.source->id.is_null()) {
    throw Error(ErrorCode::null_not_allowed, "Column " + in_quotes(column.name) + " cannot be null");
  }
  if (expr.generation != nullptr) {
    expr.source->row[expr.column] = value;
    ++expr.source->generation;
  }
  return value;
}

}  // namespace

ValueView compute(Expr& expr) {
  switch (expr.op) {
    case Op::cached:
      return expr.seen == *expr.generation ? expr.view : refreshed(expr);
    case Op::prepared:
      return evaluate_prepared(expr);
    case Op::call:
      return call(expr);
    case Op::logical_and:
    case Op::logical_or:
      return connective(expr);
    case Op::logical_not:
    case Op::is_null:
    case Op::is_true:
    case Op::is_false:
      return truth_test(expr);
    case Op::between:
      return between(expr);
    case Op::like:
      return like(expr);
    case Op::case_when:
    case Op::case_of:
      return choice(expr);
    case Op::coalesce:
    case Op::any_value:
      return first_not_null(expr);
    case Op::in_list:
      return evaluate_in_list(expr);
    case Op::in_query:
    case Op::exists:
    case Op::scalar_query:
      return evaluate_subquery(expr);
    case Op::random:
      return random(expr);
    case Op::store:
      return store(expr);
    default:
      return binary(expr);
  }
}

bool holds(Expr& condition) {
  if (condition.op == Op::prepared) return prepared_holds(condition);
  if (is_comparison(condition.op) && condition.args[0]->slot != nullptr &&
      condition.args[1]->slot != nullptr) {
    return slots_satisfy(condition.op, *condition.args[0]->slot, *condition.args[1]->slot);
  }
  if (condition.op == Op::logical_and) return all_hold(condition.args);
  if (condition.op != Op::logical_or) return is_true(evaluate(condition));
  return std::any_of(condition.args.begin(), condition.args.end(),
                     [](const ExprPtr& arg) { return holds(*arg); });
}

}  // namespace hectare::sql
