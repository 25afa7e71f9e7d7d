// Spares a window the rows that the enclosing query's limit on their rank would throw away. It turns
//
//   SELECT * FROM (SELECT ..., ROW_NUMBER() OVER (PARTITION BY a.id ORDER BY ST_Distance(a.g, b.g)) AS n
//                  FROM a, b) WHERE n <= k
//
// into the same query with `b` replaced by `LATERAL (SELECT ... FROM b ORDER BY ST_Distance(...) LIMIT k)`,
// which a kNN search answers. A row among the first k of its partition is also among the first k that share
// its rows of the other tables, so those k and their numbers are unchanged, and every other number still
// exceeds k.
#include <algorithm>

#include "sql/bind/transform.hpp"
#include "sql/plan/clone.hpp"
#include "sql/plan/expressions.hpp"
#include "sql/plan/plan.hpp"
#include "sql/plan/rewrites.hpp"
#include "sql/plan/spatial_calls.hpp"

namespace hectare::sql {
namespace {

/// Beyond this, searching for each row of the other tables may cost more than one sort of all pairs.
constexpr std::int64_t most_ranked_rows = 1000;

/// The greatest value of a column that the conditions allow, if they bound it by a small whole number.
std::optional<std::uint64_t> greatest_rank(const Query& query, const Source& derived, std::size_t column) {
  for (const ExprPtr& condition : derived.outer_joined ? derived.on : query.conditions) {
    const auto& args = condition->args;
    const auto is_rank = [&](std::size_t i) {
      return is_column_of(*args[i], derived) && args[i]->column == column;
    };
    const Expr* bound = nullptr;
    if (condition->op == Op::between && is_rank(0)) bound = args[2].get();
    for (std::size_t side = 0; side < 2 && is_comparison(condition->op); ++side) {
      const Op op = side == 0 ? condition->op : mirrored(condition->op);
      if (is_rank(side) && (op == Op::equal || op == Op::less || op == Op::less_equal))
        bound = args[1 - side].get();
    }
    if (bound == nullptr || bound->op != Op::literal || bound->slot->type() != Type::integer) continue;
    if (const std::int64_t rank = bound->slot->integer(); rank > 0 && rank <= most_ranked_rows) return rank;
  }
  return std::nullopt;
}

bool can_search_nearest(const Query& rows, const WindowPass& pass, const Source& source) {
  TableSet read_elsewhere = 0;
  for (const std::size_t column : pass.partition) read_elsewhere |= rows.outputs[column]->tables;
  for (const auto& other : rows.sources) read_elsewhere |= other->after;
  const SortKey& first = rows.order[pass.partition.size()];
  return source.table != nullptr && (read_elsewhere & source.bit) == 0 && !first.direction.descending &&
         is_distance_to(*first.expr, source) && can_become_lateral(rows, source);
}

void keep_nearest(Query& rows, std::size_t position, std::span<const SortKey> order, std::uint64_t count) {
  auto nearest = std::make_unique<Query>(static_cast<const QueryEnvironment&>(rows));
  for (const SortKey& key : order) {
    nearest->order.push_back(
        {nearest->sort_exprs.emplace_back(clone_expression(*key.expr)).get(), key.direction});
  }
  nearest->limit = count;
  Source& derived = move_source_into(rows, position, *nearest);
  Source& searched = *nearest->sources[0];
  const std::size_t width = searched.row.size();
  for (std::size_t i = 0; i < width; ++i) {
    const bool is_read = (searched.read_columns & engine::column_bit(i)) != 0;
    nearest->outputs.push_back(is_read ? column_expression(searched, i) : null_expression());
    nearest->names.push_back(searched.column_name(i));
  }
  nearest->outputs.push_back(slot_expression(searched.id, searched.bit));
  nearest->names.emplace_back();
  derived.derived_columns = nearest->names;
  derived.row.resize(width + 1);
  std::vector<Expr*> uses;
  find_columns(rows, searched, uses);
  for (Expr* use : uses) substitute(*use, *column_expression(derived, use->column));
  derived.parts.push_back({ast::SetOp::union_all, std::move(nearest)});

  // Ties must still be broken by the table's own row ids, and not by the numbers of the derived rows.
  for (const auto& source : rows.sources) {
    ExprPtr id = source.get() == &derived ? column_expression(derived, width)
                                          : slot_expression(source->id, source->bit);
    rows.order.push_back({rows.sort_exprs.emplace_back(std::move(id)).get()});
  }
}

}  // namespace

void push_rank_limits(Query& query) {
  for (const auto& derived : query.sources) {
    const auto* const pass =
        derived->transform ? std::get_if<WindowPass>(&derived->transform->operation) : nullptr;
    if (pass == nullptr || pass->order.empty() || pass->calls.size() != 1 ||
        pass->calls[0].function->name != "ROW_NUMBER")
      continue;
    Query& rows = *derived->parts[0].query;
    const std::optional<std::uint64_t> count = greatest_rank(query, *derived, rows.outputs.size());
    if (!count || rows.sources.size() < 2 || rows.grouped()) continue;
    for (std::size_t position = rows.sources.size(); position-- > 0;) {
      if (!can_search_nearest(rows, *pass, *rows.sources[position])) continue;
      const std::vector<SortKey> order(rows.order.begin() + std::ssize(pass->partition), rows.order.end());
      keep_nearest(rows, position, order, *count);
      refresh_dependencies(query);
      break;
    }
  }
}

}  // namespace hectare::sql
