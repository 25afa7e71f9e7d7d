#include "sql/plan/index_selection.hpp"

#include <algorithm>
#include <cmath>

#include "engine/search/search.hpp"
#include "sql/bind/collation.hpp"
#include "sql/plan/expressions.hpp"
#include "sql/plan/key_ranges.hpp"
#include "sql/plan/spatial_calls.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

// Costs are in rows scanned. Rows are clustered by their boxes, so a window reads them almost as a scan
// does, while each one fetched through a B-tree is on another page.
constexpr double descent_cost = 20;
constexpr double window_row_cost = 1.2;
constexpr double fetched_row_cost = 8;
// For each row put into a buffer, and into each kind of temporary index.
constexpr double buffer_build_cost = 2;
constexpr double hash_build_cost = 1;
constexpr double tree_build_cost = 10;
constexpr double buffered_row_cost = 0.7;
// A buffer of more rows than this outgrows the processor's caches, and soon the memory budget. It is also
// built by one thread, while all of them share the search of a smaller one.
constexpr double large_buffer_rows = 250'000;
constexpr double large_buffer_build_cost = 15;

using Choice = std::optional<Access>;
using Conditions = std::span<Expr* const>;

void keep_cheaper(Choice& best, Choice other) {
  if (other && (!best || other->cost < best->cost)) best = std::move(other);
}

Access probing(Probe probe, std::vector<const Expr*> served, double rows, double cost) {
  Access access{.kind = Access::Kind::probes, .served = std::move(served), .rows = rows, .cost = cost};
  access.probes.push_back(std::move(probe));
  return access;
}

/// What all kinds of index have in common: reading conditions, and combining the branches of an OR.
class PathFinder {
 public:
  PathFinder(const AccessRequest& request, double rows)
      : request_(request), source_(request.source), rows_(rows) {}
  virtual ~PathFinder() = default;

  /// The cheapest way to the rows that meet all the conditions, if any index applies.
  Choice under_all(Conditions conditions) {
    Choice best = by_comparisons(conditions);
    for (Expr* condition : conditions) {
      Expr* const test = required_test(*condition);
      Choice other = condition->op == Op::logical_or ? under_any(*condition)
                     : test != nullptr               ? by_spatial_test(*test)
                                                     : std::nullopt;
      if (other) other->served = {condition};
      keep_cheaper(best, std::move(other));
    }
    return best;
  }

 protected:
  virtual Choice by_comparisons(Conditions conditions) = 0;
  /// `geometry` is the side of the test that reads the source, and `fixed` is what the rest reads.
  virtual Choice by_windows(Expr& test, Expr& geometry, TableSet fixed) = 0;

  [[nodiscard]] bool is_known(TableSet tables) const {
    return (tables & ~(request_.known | outer_rows)) == 0;
  }
  [[nodiscard]] const Evaluator& evaluator() const { return *request_.query.plan->evaluator; }

  /// Calls `visit(key, op, value)` if the condition compares an expression of the source with known values.
  template <class Visit>
  void each_comparison(const Expr& condition, const Visit& visit) const {
    const auto& args = condition.args;
    const auto offer = [&](std::size_t key, Op op, std::size_t value) {
      if (args[key]->tables == source_.bit && is_known(args[value]->tables))
        visit(*args[key], op, *args[value]);
    };
    // An index must not withhold a row for which the other bound would fail.
    const auto is_safe = [&](std::size_t bound) {
      return is_known(args[bound]->tables) || args[bound]->slot != nullptr;
    };
    if (is_comparison(condition.op) && condition.op != Op::not_equal && condition.op != Op::null_safe_equal) {
      offer(0, condition.op, 1);
      offer(1, mirrored(condition.op), 0);
    } else if (condition.op == Op::between && is_safe(1) && is_safe(2)) {
      offer(0, Op::greater_equal, 1);
      offer(0, Op::less_equal, 2);
      offer(1, Op::less_equal, 0);
      offer(2, Op::greater_equal, 0);
    } else if (condition.op == Op::like && args.size() == 2 &&
               condition.logical_type.collation != base::Collation::accent_insensitive) {
      offer(0, Op::like, 1);
    }
  }

  /// How many of `rows` lie within bounds whose values are not known yet.
  static double rows_within(std::span<const Bound> bounds, double rows) {
    if (bounds.empty()) return rows;
    const auto is_low = [](const Bound& each) { return each.op != Op::less && each.op != Op::less_equal; };
    const auto is_high = [](const Bound& each) {
      return each.op != Op::greater && each.op != Op::greater_equal;
    };
    return std::ranges::any_of(bounds, is_low) && std::ranges::any_of(bounds, is_high) ? std::sqrt(rows)
                                                                                       : rows / 3;
  }

  const AccessRequest& request_;
  const Source& source_;
  double rows_;

 private:
  Choice by_spatial_test(Expr& test) {
    const SpatialCall& call = *test.spatial;
    if (call.relation == Relation::disjoint || call.relation == Relation::mbr_disjoint) return std::nullopt;
    for (const int row : {0, 1}) {
      Expr* const geometry = call.geometries[row];
      const TableSet fixed = fixed_tables(call, row);
      if (geometry != nullptr && geometry->tables == source_.bit && is_known(fixed))
        return by_windows(test, *geometry, fixed);
    }
    return std::nullopt;
  }

  [[nodiscard]] bool is_false_constant(Expr& branch) const {
    try {
      return !is_true(evaluator().value(branch));
    } catch (const Error& error) {
      defer_error(error);
      return false;
    }
  }

  Choice under_any(const Expr& disjunction) {
    Access all{.kind = Access::Kind::probes};
    for (const ExprPtr& branch : disjunction.args) {
      if (branch->tables == 0) {
        if (!is_false_constant(*branch)) return std::nullopt;
        continue;
      }
      if (is_known(branch->tables)) {
        all.probes.push_back({.kind = Probe::Kind::guard, .test = branch.get()});
        continue;
      }
      std::vector<Expr*> conditions = {branch.get()};
      if (branch->op == Op::logical_and) {
        conditions.clear();
        for (const ExprPtr& part : branch->args) conditions.push_back(part.get());
      }
      Choice one = under_all(conditions);
      if (!one) return std::nullopt;
      all.rows += one->rows;
      all.cost += one->cost;
      std::ranges::move(one->probes, std::back_inserter(all.probes));
    }
    return all;
  }
};

class StoredPathFinder final : public PathFinder {
 public:
  explicit StoredPathFinder(const AccessRequest& request)
      : PathFinder(request, source_rows(request.source)),
        table_(*request.source.table),
        schema_(table_.schema()) {}

  /// Takes equalities for as many leading parts as have one, and then the bounds on the next part.
  Access by_btree(Conditions conditions, std::size_t index, bool allows_list) {
    Probe probe{.index = index};
    std::vector<const Expr*> served;
    const std::size_t parts =
        index == row_id_index ? (schema_.id_column ? 1 : 0) : schema_.indexes[index].parts.size();
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t column =
          index == row_id_index ? *schema_.id_column : schema_.indexes[index].parts[part].column;
      if (std::optional<KeyPart> values = equal_values(conditions, column, allows_list, served)) {
        allows_list = allows_list && values->is_single();
        probe.equal.push_back(std::move(*values));
        continue;
      }
      if (index == row_id_index || engine::is_ordered_part(schema_, schema_.indexes[index], part)) {
        add_bounds(conditions, column, probe, served);
      }
      break;
    }
    if (served.empty()) return probing(std::move(probe), {}, rows_, HUGE_VAL);
    const double ranges = range_count(probe);
    const double rows = std::min(rows_, rows_in_ranges(probe, ranges, probe.equal.size() == parts));
    return probing(std::move(probe), std::move(served), rows,
                   ranges * descent_cost + rows * fetched_row_cost);
  }

 private:
  Choice by_comparisons(Conditions conditions) override {
    Choice best;
    const auto offer = [&](std::size_t index) {
      if (Access range = by_btree(conditions, index, true); !range.served.empty())
        keep_cheaper(best, std::move(range));
    };
    if (request_.indexes.id) offer(row_id_index);
    for (std::size_t index = 0; index < schema_.indexes.size(); ++index) {
      if (schema_.indexes[index].kind != engine::IndexKind::spatial && request_.indexes.has(index))
        offer(index);
    }
    return best;
  }

  [[nodiscard]] bool is_column(const Expr& expr, std::size_t column) const {
    return is_column_of(expr, source_) && expr.column == column;
  }

  std::optional<KeyPart> as_key_part(Expr& condition, std::size_t column) const {
    std::optional<KeyPart> part;
    each_comparison(condition, [&](const Expr& key, Op op, Expr& value) {
      if (op == Op::equal && is_column(indexed_column(key), column)) part = KeyPart{{&value}};
    });
    if (part || condition.args.empty() || !is_column(indexed_column(*condition.args[0]), column)) return part;
    if (condition.op == Op::is_null && column != schema_.id_column) return KeyPart();
    if (condition.op == Op::in_query && !condition.query->correlated) return KeyPart{.subquery = &condition};
    if (condition.op != Op::in_list) return std::nullopt;
    part.emplace();
    for (const ExprPtr& member : std::span(condition.args).subspan(1)) {
      if (!is_known(member->tables)) return std::nullopt;
      part->values.push_back(member.get());
    }
    return part;
  }

  std::optional<KeyPart> equal_values(Conditions conditions, std::size_t column, bool allows_list,
                                      std::vector<const Expr*>& served) const {
    std::optional<KeyPart> best;
    const Expr* used = nullptr;
    for (Expr* condition : conditions) {
      std::optional<KeyPart> part = as_key_part(*condition, column);
      if (!part || (!part->is_single() && (best || !allows_list))) continue;
      best = std::move(part);
      used = condition;
    }
    if (best) served.push_back(used);
    return best;
  }

  void add_bounds(Conditions conditions, std::size_t column, Probe& probe,
                  std::vector<const Expr*>& served) const {
    for (const Expr* condition : conditions) {
      each_comparison(*condition, [&](const Expr& key, Op op, Expr& value) {
        if (!is_column(key, column) || (op == Op::like && schema_.columns[column].type != Type::text)) return;
        probe.bounds.push_back({op, &value});
        served.push_back(condition);
      });
      if (condition->op == Op::logical_not && condition->args[0]->op == Op::is_null) {
        probe.excludes_null = probe.excludes_null || is_column(*condition->args[0]->args[0], column);
      }
    }
  }

  static double range_count(const Probe& probe) {
    double count = 1;
    for (const KeyPart& part : probe.equal) {
      count *= part.subquery != nullptr ? part.subquery->query->plan->rows
                                        : std::max(1.0, static_cast<double>(part.values.size()));
    }
    return count;
  }

  static bool is_constant(const Probe& probe) {
    const auto constant = [](const Expr* value) { return value->tables == 0; };
    return std::ranges::all_of(probe.bounds, constant, &Bound::value) &&
           std::ranges::all_of(probe.equal, [&](const KeyPart& part) {
             return part.subquery == nullptr && std::ranges::all_of(part.values, constant);
           });
  }

  double rows_in_ranges(const Probe& probe, double ranges, bool whole_key) {
    const bool unique =
        probe.index == row_id_index || schema_.indexes[probe.index].kind == engine::IndexKind::unique;
    const auto seeks_null = [](const KeyPart& part) {
      return part.values.empty() && part.subquery == nullptr;
    };
    if (whole_key && unique && std::ranges::none_of(probe.equal, seeks_null)) return ranges;
    if (!is_constant(probe)) {
      const double equal = probe.equal.empty()
                               ? rows_
                               : request_.selectivity.rows_per_key(source_, probe.index, probe.equal.size());
      return ranges * rows_within(probe.bounds, equal);
    }
    try {
      KeyRanges resolved;
      resolved.resolve(table_, probe, evaluator());
      return resolved.estimate(table_, probe);
    } catch (const Error& error) {
      defer_error(error);
      return rows_;
    }
  }

  Choice by_windows(Expr& test, Expr& geometry, TableSet fixed) override {
    const std::optional<std::size_t> index = spatial_index_for(source_, geometry, request_.indexes);
    if (!index) return std::nullopt;
    const std::optional<double> rows = fixed == 0
                                           ? rows_in_windows(test, *index)
                                           : rows_ * request_.selectivity.share_per_probe(source_, fixed);
    if (!rows) return std::nullopt;
    return probing({.kind = Probe::Kind::rtree, .index = *index, .test = &test}, {}, *rows,
                   descent_cost + *rows * window_row_cost);
  }

  [[nodiscard]] std::optional<double> rows_in_windows(Expr& test, std::size_t index) const {
    const auto tree = engine::SpatialIndex::at(table_, index);
    if (!tree) return 0;
    const PreparedTest prepared = evaluator().test(test, tree->srid());
    if (prepared.rejects_all) return 0;
    if (prepared.predicate == nullptr || !tree->serves(*prepared.predicate)) return std::nullopt;
    return request_.needs_estimates ? static_cast<double>(tree->estimate(*prepared.predicate)) : 1;
  }

  const engine::Table& table_;
  const engine::TableSchema& schema_;
};

/// Finds indexes to build over a buffer of `rows` rows.
class TemporaryPathFinder final : public PathFinder {
 public:
  using PathFinder::PathFinder;

 private:
  [[nodiscard]] Access building(Probe probe, std::vector<const Expr*> served, double rows, double search_cost,
                                double build_cost) const {
    return probing(std::move(probe), std::move(served), rows,
                   search_cost + rows * buffered_row_cost + rows_ * build_cost / request_.openings);
  }

  Choice by_comparisons(Conditions conditions) override {
    Choice best = by_hash(conditions);
    for (const Expr* condition : conditions) {
      each_comparison(*condition, [&](Expr& key, Op op, const Expr&) {
        if (op != Op::equal && op != Op::like) keep_cheaper(best, by_sorting(conditions, key));
      });
      if (best && best->probes[0].kind == Probe::Kind::sorted && best->probes[0].bounds.size() > 1) break;
    }
    return best;
  }

  Choice by_hash(Conditions conditions) {
    Probe probe{.kind = Probe::Kind::hash};
    std::vector<const Expr*> served;
    double rows = rows_;
    for (const Expr* condition : conditions) {
      each_comparison(*condition, [&](Expr& key, Op op, Expr& value) {
        if (op != Op::equal || probe.keys.size() == most_hash_keys) return;
        probe.keys.push_back(&key);
        probe.equal.push_back({{&value}});
        served.push_back(condition);
        rows *= request_.selectivity.share_per_key(source_, key, value.tables);
      });
    }
    if (served.empty()) return std::nullopt;
    return building(std::move(probe), std::move(served), rows, 2, hash_build_cost);
  }

  Access by_sorting(Conditions conditions, Expr& sort_key) {
    Probe probe{.kind = Probe::Kind::sorted, .keys = {&sort_key}};
    std::vector<const Expr*> served;
    for (const Expr* condition : conditions) {
      each_comparison(*condition, [&](const Expr& key, Op op, Expr& value) {
        if (op == Op::equal || op == Op::like || !same_expression(key, sort_key)) return;
        probe.bounds.push_back({op, &value});
        served.push_back(condition);
      });
    }
    const double rows = rows_within(probe.bounds, rows_);
    return building(std::move(probe), std::move(served), rows, descent_cost, tree_build_cost);
  }

  Choice by_windows(Expr& test, Expr& geometry, TableSet fixed) override {
    // An exact spatial test costs far more than a comparison, so even a small buffer is worth a tree.
    constexpr double test_cost = 10;
    const double rows = rows_ * request_.selectivity.share_per_probe(source_, fixed);
    return building({.kind = Probe::Kind::temporary_rtree, .test = &test, .keys = {&geometry}}, {}, rows,
                    std::min(descent_cost, rows_ / test_cost), tree_build_cost / 2);
  }
};

Access choose_unbuffered(const AccessRequest& request) {
  const double rows = source_rows(request.source);
  Access scan{.rows = rows, .cost = rows + 1};
  if (request.source.table == nullptr || request.conditions.empty()) return scan;
  Choice best = StoredPathFinder(request).under_all(request.conditions);
  if (!best) return scan;
  // A window reads its rows in storage order, so it never loses much to a scan.
  const bool fetches =
      std::ranges::any_of(best->probes, [](const Probe& each) { return each.kind == Probe::Kind::btree; });
  const bool scan_wins =
      fetches && best->cost > scan.cost && rows > small_table_rows && !request.indexes.forced;
  return scan_wins ? std::move(scan) : std::move(*best);
}

/// Reads the rows that meet the local conditions once, and then searches them at each opening.
Access choose_buffered(const AccessRequest& request) {
  const std::vector<Expr*> local = local_conditions(request.source, request.conditions);
  std::vector<Expr*> joining;
  std::ranges::copy_if(request.conditions, std::back_inserter(joining),
                       [&](const Expr* each) { return each->tables != request.source.bit; });
  const Access input =
      choose_unbuffered({request.query, request.selectivity, request.source, local, 0, request.indexes});
  const double rows = request.selectivity.passing_rows(request.source, input, local);

  Choice best = TemporaryPathFinder(request, rows).under_all(joining);
  // Testing a spatial condition, or any call, on every pair costs several times what a scan of them does.
  const bool costly = std::ranges::any_of(
      joining, [](const Expr* each) { return each->op == Op::prepared || is_costly(*each); });
  keep_cheaper(best,
               Access{.rows = rows, .cost = 1 + rows * buffered_row_cost * (costly ? tree_build_cost : 1)});
  best->buffered = true;
  best->served.insert(best->served.end(), local.begin(), local.end());
  const double large_rows = std::max(0.0, rows - large_buffer_rows);
  best->cost +=
      (input.cost + rows * buffer_build_cost + large_rows * large_buffer_build_cost) / request.openings;
  return std::move(*best);
}

}  // namespace

Access choose_access(const AccessRequest& request) {
  Access direct = choose_unbuffered(request);
  const Source& source = request.source;
  if (is_lateral(source) ||
      (request.known == 0 && (!request.query.correlated || !source.outer_references.empty())))
    return direct;
  // A derived table is never run twice for the same rows.
  if (source.table == nullptr) return choose_buffered(request);
  const bool probes = direct.kind == Access::Kind::probes;
  constexpr double cheap_enough = 100;
  // A hash table beats even a cheap look-up in a B-tree, if the query is sure to make very many.
  constexpr double many_openings = 50'000;
  if (probes && request.needs_one_row) return direct;
  const bool may_hash = probes && direct.probes.size() == 1 && direct.probes[0].kind == Probe::Kind::btree &&
                        request.openings >= many_openings && !request.query.correlated &&
                        (request.query.limit == no_limit || request.query.grouped());
  if (request.openings <= 1 ||
      (probes && ((direct.cost < cheap_enough && !may_hash) || request.indexes.forced)))
    return direct;

  Access buffered = choose_buffered(request);
  if (!probes) {
    // A buffer that neither filters nor indexes would only copy the table.
    const bool helps = buffered.kind == Access::Kind::probes || !buffered.served.empty();
    const bool spatial = std::ranges::any_of(
        buffered.probes, [](const Probe& each) { return each.kind == Probe::Kind::temporary_rtree; });
    return helps && (buffered.cost < direct.cost || spatial || direct.cost < cheap_enough) ? buffered
                                                                                           : direct;
  }
  // How often a subquery runs is only a guess. A hash table on the keys of a B-tree would save a constant
  // factor if it ran often, and cost a whole scan if it did not.
  const auto is_only = [](const Access& access, Probe::Kind kind) {
    return access.probes.size() == 1 && access.probes[0].kind == kind;
  };
  if (request.query.correlated && is_only(direct, Probe::Kind::btree) &&
      is_only(buffered, Probe::Kind::hash) && buffered.served.size() <= direct.served.size())
    return direct;
  // A stored index takes no memory and no time to build, so it has the benefit of the doubt.
  return 3 * buffered.cost < direct.cost ? buffered : direct;
}

Access btree_range(const AccessRequest& request, std::size_t index) {
  return StoredPathFinder(request).by_btree(request.conditions, index, false);
}

std::optional<std::size_t> spatial_index_for(const Source& source, const Expr& geometry, IndexSet allowed) {
  if (source.table == nullptr || !is_column_of(geometry, source)) return std::nullopt;
  const std::vector<engine::IndexSchema>& indexes = source.table->schema().indexes;
  for (std::size_t i = 0; i < indexes.size(); ++i) {
    if (indexes[i].kind == engine::IndexKind::spatial && indexes[i].parts[0].column == geometry.column &&
        allowed.has(i))
      return i;
  }
  return std::nullopt;
}

std::vector<Expr*> local_conditions(const Source& source, std::span<Expr* const> conditions) {
  std::vector<Expr*> local;
  std::ranges::copy_if(conditions, std::back_inserter(local),
                       [&](const Expr* each) { return each->tables == source.bit; });
  return local;
}

}  // namespace hectare::sql
