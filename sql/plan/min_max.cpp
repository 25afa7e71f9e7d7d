// Turns MIN and MAX into top-1 queries. The aggregates stay, but read a derived table of a row or two:
//
//   SELECT MIN(x), MAX(x) FROM t WHERE c
//   SELECT MIN(x), MAX(x) FROM ((SELECT x FROM t WHERE c AND x IS NOT NULL ORDER BY x LIMIT 1) UNION ALL
//                               (SELECT x FROM t WHERE c AND x IS NOT NULL ORDER BY x DESC LIMIT 1))
//
// In a join, the least distance to a table that nothing else reads becomes a lateral kNN search in the same
// way. One more part then yields any one row, so that a group whose distances are all NULL still appears.
#include <algorithm>
#include <cmath>

#include "sql/plan/clone.hpp"
#include "sql/plan/expressions.hpp"
#include "sql/plan/rewrites.hpp"
#include "sql/plan/spatial_calls.hpp"

namespace hectare::sql {
namespace {

/// Orders values that compare equal as MIN and MAX do: see `strict_order`.
Value tie_break_key(const Call& call) {
  const ValueView value = call.args[0];
  if (value.type() == Type::text) return Blob{value.text()};
  return value.type() == Type::real && !std::signbit(value.real());
}
constexpr Function tie_break_function = {"a value's spelling", "", 1, 1, Type::null, "", "", tie_break_key};

/// Whether a B-tree lists the column in order, after parts that the conditions fix.
bool has_ordered_index(const Query& query, const Expr& column) {
  const Source& source = *column.source;
  const engine::TableSchema& schema = source.table->schema();
  const auto is_fixed = [&](std::size_t part) {
    const auto is_part = [&](const ExprPtr& side) {
      return is_column_of(*side, source) && side->column == part;
    };
    return std::ranges::any_of(query.conditions, [&](const ExprPtr& condition) {
      return condition->op == Op::equal && std::ranges::any_of(condition->args, is_part);
    });
  };
  for (const engine::IndexSchema& index : schema.indexes) {
    for (std::size_t part = 0; part < index.parts.size(); ++part) {
      if (index.parts[part].column == column.column) {
        if (engine::is_ordered_part(schema, index, part)) return true;
      }
      if (!is_fixed(index.parts[part].column)) break;
    }
  }
  return column.column == schema.id_column;
}

/// Whether the aggregate is the least distance from something else to a geometry of the source.
bool is_least_distance_to(const Aggregate& aggregate, const Source& source) {
  return aggregate.function->name == "MIN" && is_distance_to(*aggregate.args[0], source);
}

bool suits_single_table(const Query& query) {
  const Source& source = *query.sources[0];
  if (!query.group_keys.empty() || !query.carried.empty()) return false;
  if (query.aggregates.size() == 1 && is_least_distance_to(*query.aggregates[0], source)) return true;
  // This depends on the indexes, so it must not be able to hide an error.
  return !may_fail_by_row(query.conditions, source) &&
         std::ranges::all_of(query.aggregates, [&](const auto& aggregate) {
           return is_stored_column(*aggregate->args[0]) && has_ordered_index(query, *aggregate->args[0]);
         });
}

bool suits_lateral_search(const Query& query, const Source& source) {
  TableSet read_elsewhere = query.carried_tables;
  for (const ExprPtr& key : query.group_keys) read_elsewhere |= key->tables;
  for (const auto& other : query.sources) read_elsewhere |= other->after;
  return (read_elsewhere & source.bit) == 0 && query.aggregates.size() == 1 &&
         is_least_distance_to(*query.aggregates[0], source) && can_become_lateral(query, source);
}

std::optional<std::size_t> source_to_search(const Query& query) {
  if (query.sources.size() == 1)
    return suits_single_table(query) ? std::optional<std::size_t>(0) : std::nullopt;
  std::optional<std::size_t> largest;
  const auto size_of = [&](std::size_t i) {
    return query.sources[i]->table != nullptr ? query.sources[i]->table->row_count() : 0;
  };
  for (std::size_t i = 0; i < query.sources.size(); ++i) {
    if (suits_lateral_search(query, *query.sources[i]) && (!largest || size_of(i) >= size_of(*largest)))
      largest = i;
  }
  return largest;
}

std::unique_ptr<Query> top_row(const Query& rows, std::size_t output, bool descending) {
  std::unique_ptr<Query> top = clone_query(rows);
  Expr& value = *top->outputs[output];
  top->conditions.push_back(
      unary_expression(Op::logical_not, unary_expression(Op::is_null, clone_expression(value))));
  // The condition rejects NULL, so a kNN search had better leave the rows without a distance until last.
  top->order.push_back({&value, {.descending = descending, .nulls_high = value.op != Op::column}});
  top->limit = 1;
  if (value.op != Op::column) return top;
  const Type type = value.source->table->schema().columns[value.column].type;
  const LogicalType::Kind kind = value.logical_type.kind;
  ExprPtr tie_breaker = slot_expression(value.source->id, value.source->bit);
  if (type == Type::real ||
      (type == Type::text && kind != LogicalType::Kind::date && kind != LogicalType::Kind::datetime)) {
    tie_breaker = unary_expression(Op::call, clone_expression(value));
    tie_breaker->function = &tie_break_function;
    tie_breaker->arg_values.resize(1);
  }
  top->order.push_back(
      {top->sort_exprs.emplace_back(std::move(tie_breaker)).get(), {.descending = descending}});
  return top;
}

std::unique_ptr<Query> any_row(const Query& rows) {
  std::unique_ptr<Query> any = clone_query(rows);
  for (ExprPtr& output : any->outputs) output = null_expression();
  any->limit = 1;
  return any;
}

}  // namespace

void rewrite_min_max(Query& query) {
  constexpr std::size_t most_aggregates = 8;
  const auto is_min_or_max = [](const auto& each) {
    return (each->function->name == "MIN" || each->function->name == "MAX") &&
           each->call.collation == base::Collation{};
  };
  if (query.aggregates.empty() || query.aggregates.size() > most_aggregates ||
      !std::ranges::all_of(query.aggregates, is_min_or_max)) {
    return;
  }
  const std::optional<std::size_t> position = source_to_search(query);
  if (!position) return;

  Query rows(static_cast<const QueryEnvironment&>(query));
  Source& derived = move_source_into(query, *position, rows);
  derived.row.resize(query.aggregates.size());
  for (const auto& aggregate : query.aggregates) {
    derived.derived_columns.push_back(rows.names.emplace_back(aggregate->args[0]->text));
    rows.outputs.push_back(
        std::exchange(aggregate->args[0], column_expression(derived, rows.outputs.size())));
  }
  for (std::size_t i = 0; i < query.aggregates.size(); ++i) {
    derived.parts.push_back(
        {ast::SetOp::union_all, top_row(rows, i, query.aggregates[i]->function->name == "MAX")});
  }
  if (query.sources.size() > 1) derived.parts.push_back({ast::SetOp::union_all, any_row(rows)});
  refresh_dependencies(query);
}

}  // namespace hectare::sql
