#include "sql/execute/expressions/membership.hpp"

#include <algorithm>

#include "sql/execute/buffers/hash_index.hpp"
#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/query_rows.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

/// The members of an IN that stay the same from row to row. Once finished, threads may share it.
class Members {
 public:
  explicit Members(std::size_t budget_bytes) : memory_(budget_bytes), index_(1, budget_bytes) {}

  void add(ValueView value) {
    has_null_ = has_null_ || value.is_null();
    if (value.is_null()) return;
    if (const auto [position, is_new] = values_.insert({&value, 1}); is_new)
      index_.add({&value, 1}, row_number(position));
  }
  void finish() { index_.finish(); }

  [[nodiscard]] RowView values() const { return values_.rows().values(); }
  [[nodiscard]] ValueView contains(ValueView value) const {
    if (value.is_null()) return values().empty() && !has_null_ ? ValueView(0) : value;
    const bool found = std::ranges::any_of(
        index_.find({&value, 1}), [&](std::size_t row) { return compare(value, values()[row]) == 0; });
    return !found && has_null_ ? ValueView() : ValueView(found);
  }

 private:
  base::SpillMemory memory_;
  RowSet values_{1, 1, RowSet::Match::exact, &memory_};
  HashIndex index_;
  bool has_null_ = false;
};

struct ListState : ExprState {
  explicit ListState(Expr& list) {
    constexpr std::size_t short_list = 8;
    const std::span<const ExprPtr> listed = std::span(list.args).subspan(1);
    const auto constant = [](const ExprPtr& member) { return member->tables == 0; };
    if (listed.size() <= short_list || !std::ranges::all_of(listed, constant)) return;
    members.emplace(SIZE_MAX / 2);  // The statement itself is larger.
    for (const ExprPtr& member : listed) members->add(evaluate(*member));
    members->finish();
  }
  std::optional<Members> members;
};

struct SubqueryState : ExprState {
  explicit SubqueryState(Expr& expr)
      : rows(*expr.query, QueryRows::Role::inner),
        key(expr.args.size() + 1),
        results(key.size(), expr.args.size(), RowSet::Match::exact) {}

  QueryRows rows;
  std::shared_ptr<const Members> members;
  std::vector<ValueView> key;  ///< The values of the node's arguments, and then its result.
  RowSet results;
};

/// IN, with members that `next` yields one at a time until it yields none.
template <class Next>
ValueView search_members(ValueView value, const Next& next) {
  bool unknown = false;
  while (const std::optional<ValueView> member = next()) {
    if (value.is_null()) return value;
    if (member->is_null()) {
      unknown = true;
    } else if (compare(value, *member) == 0) {
      return 1;
    }
  }
  return unknown ? ValueView() : ValueView(0);
}

const Members& members_of(Expr& expr) {
  auto& state = state_of<SubqueryState>(expr, expr);
  if (!state.members) {
    state.members = expr.query->plan->members->get<Members>([&] {
      auto members = std::make_shared<Members>(table_budget(*expr.query));
      for (state.rows.open(); state.rows.next();) members->add(state.rows.row()[0]);
      members->finish();
      return members;
    });
  }
  return *state.members;
}

/// `value` is the left side of an IN.
ValueView run_subquery(Expr& expr, QueryRows& rows, ValueView value) {
  rows.open();
  if (expr.op == Op::in_query) {
    return search_members(value, [&] { return rows.next() ? std::optional(rows.row()[0]) : std::nullopt; });
  }
  const bool found = rows.next();
  if (expr.op == Op::exists) return found;
  if (!found) return {};
  expr.owned = rows.row()[0];
  if (rows.next())
    throw Error(ErrorCode::subquery_row_count, "Subquery returns more than 1 row: " + in_quotes(expr.text));
  return expr.owned;
}

/// Puts the arguments' values in `key`. False if they do not identify the result, or are too large to be
/// worth it.
bool make_cache_key(Expr& expr, std::span<ValueView> key) {
  constexpr std::size_t large_value_bytes = 256;
  const Query& query = *expr.query;
  bool usable = query.correlated && query.tuning.rewrites && !query.plan->uses_random;
  for (std::size_t i = 0; i < expr.args.size(); ++i) {
    Expr& arg = *expr.args[i];
    key[i] = evaluate(arg);
    if (key[i].type() < Type::text || bytes_of(key[i]).size() <= large_value_bytes) continue;
    // A stored column of strings holds no integers, so its row's id can stand for it.
    const bool is_outer_column =
        (i > 0 || expr.op != Op::in_query) && arg.op == Op::column && arg.source->table != nullptr;
    usable = usable && is_outer_column && !arg.source->id.is_null();
    if (usable) key[i] = arg.source->id;
  }
  return usable;
}

}  // namespace

ValueView evaluate_in_list(Expr& expr) {
  const ValueView value = evaluate(*expr.args[0]);
  if (const auto& members = state_of<ListState>(expr, expr).members) return members->contains(value);
  std::size_t next = 1;
  return search_members(value, [&] {
    return next < expr.args.size() ? std::optional(evaluate(*expr.args[next++])) : std::nullopt;
  });
}

std::span<const ValueView> subquery_members(Expr& in_query) {
  return in_query.op == Op::cached ? subquery_members(*in_query.args[0]) : members_of(in_query).values();
}

ValueView evaluate_subquery(Expr& expr) {
  if (expr.op == Op::in_query && !expr.query->correlated) {
    const ValueView value = evaluate(*expr.args[0]);
    return members_of(expr).contains(value);
  }
  auto& state = state_of<SubqueryState>(expr, expr);
  if (!make_cache_key(expr, state.key)) return run_subquery(expr, state.rows, state.key[0]);
  const std::uint32_t hash = state.results.hash(state.key);
  if (const std::optional<std::size_t> known = state.results.find(state.key, hash)) {
    if (expr.query->plan->profile) ++expr.query->plan->profile->cache_hits;
    return state.results.rows()[*known].back();
  }
  const ValueView result = state.key.back() = run_subquery(expr, state.rows, state.key[0]);
  if (state.results.bytes() < cache_budget(*expr.query)) state.results.add(state.key, hash);
  return result;
}

}  // namespace hectare::sql
