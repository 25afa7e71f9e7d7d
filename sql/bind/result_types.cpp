#include "sql/bind/result_types.hpp"

#include <map>
#include <optional>
#include <utility>

#include "engine/schema/column_info.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/query.hpp"
#include "sql/bind/transform.hpp"
#include "sql/values/column_type.hpp"

namespace hectare::sql {
namespace {

/// Empty for an expression that is always NULL, which agrees with any type.
using Inferred = std::optional<ColumnInfo>;

ColumnInfo of_type(Type type) {
  return type == Type::null ? ColumnInfo() : engine::column_info({.name = {}, .type = type});
}

bool is_numeric(Type type) { return type == Type::integer || type == Type::real; }

/// The type of a value that may come from either of two expressions.
Inferred common_type(Inferred a, const Inferred& b) {
  if (!a || !b) return a ? a : b;
  if (a->type != b->type)
    return of_type(is_numeric(a->type) && is_numeric(b->type) ? Type::real : Type::null);
  if (a->declared_type != b->declared_type) a->declared_type = of_type(a->type).declared_type;
  if (a->srid != b->srid) a->srid.reset();
  return a;
}

class TypeInference {
 public:
  Inferred type_of(const Query& query, const Expr& expr) {
    Inferred found = storage_type(query, expr);
    if (expr.op == Op::column) return found;
    if (std::string declared = declaration_of(expr.logical_type); !declared.empty())
      return ColumnInfo{{}, Type::text, std::move(declared)};
    return found;
  }

 private:
  Inferred storage_type(const Query& query, const Expr& expr) {
    if (is_arithmetic(expr.op)) return arithmetic(query, expr);
    if ((expr.op >= Op::equal && expr.op <= Op::like) || expr.op == Op::exists || expr.op == Op::in_query)
      return of_type(Type::integer);
    switch (expr.op) {
      case Op::literal:
        return expr.view.is_null() ? Inferred() : of_type(expr.view.type());
      case Op::column:
        return source_column(*expr.source, expr.column);
      case Op::call:
        return call(query, expr);
      case Op::scalar_query:
        return type_of(*expr.query, *expr.query->outputs[0]);
      case Op::slot:
        return aggregate(query, expr);
      case Op::coalesce:
      case Op::any_value:
      case Op::cached:
        return branches(query, expr, 0, 1);
      case Op::case_when:
        return branches(query, expr, 1, 2);
      case Op::case_of:
        return branches(query, expr, 2, 2);
      default:
        return ColumnInfo();
    }
  }

  Inferred call(const Query& query, const Expr& expr) {
    const std::string_view name = expr.function->name;
    if (expr.function->result != Type::null) return of_type(expr.function->result);
    if (name == "GREATEST" || name == "LEAST") return branches(query, expr, 0, 1);
    if (name == "NULLIF" || name == "COLLATE") return type_of(query, *expr.args[0]);
    if (name == "CAST") return of_type(find_type(DeclaredType(expr.args[1]->view.text()).name)->storage);
    if (name != "ABS" && name != "ROUND" && name != "TRUNCATE") return ColumnInfo();
    const Inferred number = type_of(query, *expr.args[0]);
    return of_type(number && is_numeric(number->type) ? number->type : Type::null);
  }

  Inferred arithmetic(const Query& query, const Expr& expr) {
    const bool keeps_type = expr.op < Op::divide || expr.op == Op::modulo || expr.op == Op::negate;
    if (!keeps_type) return of_type(expr.op == Op::divide ? Type::real : Type::integer);
    const Inferred operands = branches(query, expr, 0, 1);
    return of_type(operands && is_numeric(operands->type) ? operands->type : Type::null);
  }

  /// The common type of every `step`th argument from `first`, and of the last.
  Inferred branches(const Query& query, const Expr& expr, std::size_t first, std::size_t step) {
    Inferred common = type_of(query, *expr.args.back());
    for (std::size_t i = first; i + 1 < expr.args.size(); i += step)
      common = common_type(std::move(common), type_of(query, *expr.args[i]));
    return common;
  }

  Inferred aggregate(const Query& query, const Expr& expr) {
    for (const auto& each : query.aggregates) {
      if (&each->result != expr.slot) continue;
      const Function& function = *each->function;
      if (function.result != Type::null) return of_type(function.result);
      if (function.name == "MIN" || function.name == "MAX") return type_of(query, *each->args[0]);
    }
    return ColumnInfo();
  }

  Inferred source_column(const Source& source, std::size_t at) {
    if (source.table != nullptr) return engine::column_info(source.table->schema().columns[at]);
    if (source.transform && !source.transform->columns[at].like_input) {
      const Transform::Column& column = source.transform->columns[at];
      std::string declared = declaration_of(column.logical_type);
      return declared.empty() ? of_type(column.type) : ColumnInfo{{}, Type::text, std::move(declared)};
    }
    const std::size_t input = source.transform ? *source.transform->columns[at].like_input : at;
    const auto [entry, is_new] = derived_.try_emplace({&source, at}, ColumnInfo());
    if (!is_new) return entry->second;
    Inferred common;
    for (const Source::Part& part : source.parts)
      common = common_type(std::move(common), type_of(*part.query, *part.query->outputs[input]));
    return entry->second = std::move(common);
  }

  /// Without this cache, nested queries that each name a column twice would take exponential time.
  std::map<std::pair<const Source*, std::size_t>, Inferred> derived_;
};

}  // namespace

std::vector<ColumnInfo> result_types(const Query& query) {
  TypeInference inference;
  std::vector<ColumnInfo> columns;
  columns.reserve(query.outputs.size());
  for (const ExprPtr& output : query.outputs)
    columns.push_back(inference.type_of(query, *output).value_or(ColumnInfo()));
  return columns;
}

}  // namespace hectare::sql
