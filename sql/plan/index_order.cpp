#include "sql/plan/index_order.hpp"

#include <algorithm>

#include "engine/search/search.hpp"
#include "sql/plan/spatial_calls.hpp"

namespace hectare::sql {
namespace {

bool is_row_id(const Expr& key, const Source& source) {
  return key.slot == &source.id || (source.table != nullptr && is_column_of(key, source) &&
                                    source.table->schema().id_column == key.column);
}

/// How many keys are served once the source's id, if it comes next, is counted too. In a query of one table
/// nothing after the id can matter.
std::size_t keys_with_id(const Query& query, const Source& source, std::size_t served, bool descending) {
  if (served == query.order.size() || query.order[served].direction.descending != descending ||
      !is_row_id(*query.order[served].expr, source)) {
    return served;
  }
  return query.sources.size() == 1 ? query.order.size() : served + 1;
}

std::optional<OrderedAccess> by_distance(const AccessRequest& request) {
  const Query& query = request.query;
  const Source& source = request.source;
  Expr& key = *query.order[0].expr;
  const std::optional<MonotonicDistance> distance = as_monotonic_distance(key);
  if (!distance || !distance->call->spatial || query.order[0].direction.descending || query.limit == no_limit)
    return std::nullopt;
  const SpatialCall& call = *distance->call->spatial;
  const int row = call.geometries[0]->tables == source.bit ? 0 : 1;
  const TableSet fixed = fixed_tables(call, row);
  if (call.geometries[row]->tables != source.bit || (fixed & ~outer_rows) != 0) return std::nullopt;

  Probe probe{.kind = Probe::Kind::rtree, .test = distance->call};
  if (const std::optional<std::size_t> index =
          spatial_index_for(source, *call.geometries[row], request.indexes)) {
    probe.index = *index;
    if (const auto tree = engine::SpatialIndex::at(*source.table, *index); tree && fixed == 0) {
      const geom::DistanceFrom* from = query.plan->evaluator->distance(*distance->call);
      if (from == nullptr || !tree->serves(*from)) return std::nullopt;
    }
  } else if (query.correlated && source.outer_references.empty()) {
    probe.kind = Probe::Kind::temporary_rtree;
    probe.keys = {call.geometries[row]};
  } else {
    return std::nullopt;
  }
  OrderedAccess ordered;
  Access& access = ordered.step.access;
  access.kind = Access::Kind::nearest;
  access.buffered = probe.kind == Probe::Kind::temporary_rtree;
  access.probes.push_back(std::move(probe));
  // The search breaks ties in the distance by id, but a function of the distance has ties of its own.
  const bool exact = distance->call == &key && call.unit == nullptr && !access.buffered;
  ordered.sort_keys = exact ? keys_with_id(query, source, 1, false) : 1;
  return ordered;
}

std::optional<OrderedAccess> by_row_id(const AccessRequest& request) {
  const SortKey& key = request.query.order[0];
  if (!request.indexes.id || !is_row_id(*key.expr, request.source)) return std::nullopt;
  OrderedAccess ordered;
  ordered.step.access = btree_range(request, row_id_index);
  ordered.step.access.direction =
      key.direction.descending ? engine::Direction::descending : engine::Direction::ascending;
  ordered.sort_keys = keys_with_id(request.query, request.source, 0, key.direction.descending);
  return ordered;
}

std::optional<OrderedAccess> by_btree(const AccessRequest& request, std::size_t position) {
  const Source& source = request.source;
  const engine::TableSchema& schema = source.table->schema();
  const engine::IndexSchema& index = schema.indexes[position];
  if (index.kind == engine::IndexKind::spatial || !request.indexes.has(position)) return std::nullopt;
  OrderedAccess ordered;
  Access& access = ordered.step.access = btree_range(request, position);
  const std::size_t fixed = access.probes[0].equal.size();
  for (std::size_t part = 0; part < fixed; ++part) {
    // Equal texts are not filed together in an index of format 1.
    if (index.parts[part].ascii_key && !engine::is_ordered_part(schema, index, part)) return std::nullopt;
  }
  const std::vector<SortKey>& keys = request.query.order;
  const auto names_part = [&](const SortKey& key, const engine::IndexPart& part) {
    return is_column_of(*key.expr, source) && key.expr->column == part.column;
  };
  std::optional<bool> descending;
  for (; ordered.sort_keys < keys.size(); ++ordered.sort_keys) {
    const SortKey& key = keys[ordered.sort_keys];
    const auto is_key = [&](const engine::IndexPart& part) { return names_part(key, part); };
    if (std::ranges::any_of(std::span(index.parts).first(fixed), is_key)) continue;
    const std::size_t part = fixed + ordered.index_parts;
    if (!engine::is_ordered_part(schema, index, part) || !is_key(index.parts[part]) ||
        descending == !key.direction.descending)
      break;
    // A B-tree files NULL below every value.
    if (key.direction.nulls_high && !schema.columns[index.parts[part].column].not_null) break;
    descending = key.direction.descending;
    ++ordered.index_parts;
  }
  const std::size_t before_id = ordered.sort_keys;
  if (fixed + ordered.index_parts == index.parts.size() && before_id < keys.size()) {
    descending = descending.value_or(keys[before_id].direction.descending);
    ordered.sort_keys = keys_with_id(request.query, source, before_id, *descending);
  }
  if (ordered.index_parts == 0 && ordered.sort_keys == before_id) return std::nullopt;
  access.direction = *descending ? engine::Direction::descending : engine::Direction::ascending;
  return ordered;
}

/// The narrowest of the B-tree ranges that serve the order.
std::optional<OrderedAccess> by_any_btree(const AccessRequest& request) {
  if (request.source.table == nullptr) return std::nullopt;
  std::optional<OrderedAccess> best = by_row_id(request);
  for (std::size_t i = 0;
       request.query.limit != no_limit && i < request.source.table->schema().indexes.size(); ++i) {
    std::optional<OrderedAccess> other = by_btree(request, i);
    if (other && (!best || other->step.access.rows < best->step.access.rows)) best = std::move(other);
  }
  return best;
}

}  // namespace

std::optional<OrderedAccess> choose_ordered_access(const AccessRequest& request, const Step& step) {
  const Query& query = request.query;
  if (query.order.empty() || query.grouped() || query.distinct || step.source->outer_joined)
    return std::nullopt;
  if (query.limit == no_limit && query.plan->given_sort_keys == 0) return std::nullopt;
  std::optional<OrderedAccess> ordered = by_distance(request);
  if (!ordered) ordered = by_any_btree(request);
  if (!ordered) return std::nullopt;

  Access& access = ordered->step.access;
  const bool by_id = access.probes[0].kind == Probe::Kind::btree && access.probes[0].index == row_id_index;
  const bool complete =
      ordered->sort_keys == query.order.size() && (by_id || access.kind == Access::Kind::nearest);
  const auto is_served = [&](const Expr* each) {
    return std::ranges::find(access.served, each) != access.served.end();
  };
  ordered->dominates = (step.access.kind == Access::Kind::probes && !step.access.served.empty() &&
                        std::ranges::all_of(step.access.served, is_served)) ||
                       (complete && std::ranges::all_of(step.filters, is_served));
  ordered->replaces_sort = complete && ordered->dominates;

  // Reading most of a large table through an index is slower than scanning and sorting it.
  const double rows = source_rows(*step.source);
  const auto wanted = static_cast<double>(rows_wanted(query));
  if (query.limit == no_limit
          ? !ordered->replaces_sort
          : rows > small_table_rows && wanted > rows / 4 && !by_id && !request.indexes.forced) {
    return std::nullopt;
  }
  access.rows = std::min(access.kind == Access::Kind::nearest ? rows : access.rows, wanted);
  ordered->step.source = step.source;
  ordered->step.filters = step.filters;
  return ordered;
}

}  // namespace hectare::sql
