#include "sql/plan/selectivity.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "engine/search/statistics.hpp"
#include "sql/bind/transform.hpp"
#include "sql/plan/expressions.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

constexpr std::size_t sample_rows = 100;
/// With fewer rows than this at stake, a bad plan costs little more than the sample would.
constexpr double least_sampled_rows = 1000;

double guessed_share(const Expr& condition) {
  return condition.op == Op::equal || condition.op == Op::prepared ? 0.05 : 0.33;
}

}  // namespace

double source_rows(const Source& source) {
  if (source.table != nullptr) return static_cast<double>(source.table->row_count());
  double total = 0;
  for (const Source::Part& part : source.parts) total += part.query->plan->rows;
  return source.transform ? total * source.transform->rows_per_input : total;
}

std::span<const Value> Selectivity::sample(const Source& source, Expr& expr) {
  if (source.table == nullptr || source_rows(source) < least_sampled_rows || expr.tables != source.bit ||
      (query_.sources.size() == 1 && !query_.correlated) || is_costly(expr)) {
    return {};
  }
  const auto [entry, is_new] = samples_.try_emplace(&expr);
  if (!is_new) return entry->second;
  std::vector<engine::RowId>& ids = sampled_ids_[&source];
  if (ids.empty()) ids = engine::sample_row_ids(*source.table, sample_rows);
  // The expression reads the source's slots, which are free until the query runs.
  const auto is_source = [&](const auto& each) { return each.get() == &source; };
  std::vector<ValueView>& slots = (*std::ranges::find_if(query_.sources, is_source))->row;
  std::string buffer;
  for (const engine::RowId id : ids) {
    const std::optional<engine::Record> row = source.table->get(id, buffer);
    if (!row) continue;
    row->decode(source.read_columns, slots);
    try {
      entry->second.emplace_back(query_.plan->evaluator->value(expr));
    } catch (const Error& error) {
      defer_error(error);
    }
  }
  std::ranges::fill(slots, ValueView());
  return entry->second;
}

double Selectivity::share_passing(const Source& source, Expr& condition) {
  const std::span<const Value> values = sample(source, condition);
  if (values.empty()) return guessed_share(condition);
  const auto passing =
      static_cast<double>(std::ranges::count_if(values, [](ValueView each) { return is_true(each); }));
  constexpr double if_none_seen = 0.3;
  return std::max(passing, if_none_seen) / static_cast<double>(values.size());
}

double Selectivity::passing_rows(const Source& source, const Access& access,
                                 std::span<Expr* const> conditions) {
  double rows = access.rows;
  for (Expr* condition : conditions) {
    if (std::ranges::find(access.served, condition) != access.served.end()) continue;
    rows *= access.rows < least_sampled_rows ? guessed_share(*condition) : share_passing(source, *condition);
  }
  return std::max(1.0, rows);
}

// The share of pairs of sampled rows that have the same key is the chance that two rows do.
double Selectivity::share_per_key(const Source& source, Expr& key, TableSet other) {
  const std::span<const Value> values = sample(source, key);
  if (values.size() < 2) return share_per_probe(source, other);
  std::unordered_map<std::uint64_t, std::size_t> counts;
  std::size_t equal_pairs = 0;
  for (const Value& value : values) equal_pairs += value.is_null() ? 0 : counts[hash_value(value)]++;
  const double pairs = static_cast<double>(values.size() * (values.size() - 1)) / 2;
  return equal_pairs > 0 ? static_cast<double>(equal_pairs) / pairs : 1 / source_rows(source);
}

double Selectivity::share_per_probe(const Source& source, TableSet other) const {
  const double rows = std::max(1.0, source_rows(source));
  double probes = 0;
  for (const auto& each : query_.sources) {
    if ((each->bit & other) != 0) probes = std::max(probes, source_rows(*each));
  }
  return 1 / (probes > 0 ? std::clamp(probes, 1.0, rows) : std::sqrt(rows));
}

double Selectivity::rows_per_key(const Source& source, std::size_t index, std::size_t parts) {
  const auto [entry, is_new] = rows_per_key_.try_emplace({&source, index, parts});
  if (is_new) entry->second = engine::estimate_rows_per_key(*source.table, index, parts);
  return entry->second;
}

}  // namespace hectare::sql
