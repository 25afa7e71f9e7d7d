#include "engine/search/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <string>

#include "engine/rows/keys.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {
namespace {

double keys_between(const Table& table, PageNo root, std::string_view first, std::string_view end) {
  return btree_rtree::estimate_keys_between(table.state().pages(), root, first, end,
                                            static_cast<double>(table.row_count()));
}

}  // namespace

double estimate_id_range(const Table& table, RowId first, RowId last) {
  return keys_between(table, table.state().roots.id_map, id_key(first), id_key(last) + '\0');
}

double estimate_index_range(const Table& table, std::size_t index, const IndexRange& range) {
  const KeyRange keys = key_range(table.schema().indexes.at(index), range);
  return keys_between(table, table.state().roots.indexes[index].tree, keys.first, keys.end);
}

double estimate_rows_per_key(const Table& table, std::size_t index, std::size_t parts) {
  constexpr std::size_t samples = 5;
  const std::span<const IndexPart> leading = std::span(table.schema().indexes.at(index).parts).first(parts);
  std::string buffer;
  std::vector<ValueView> key;
  double sum = 0;
  double sampled = 0;
  for (const RowId id : sample_row_ids(table, samples)) {
    const Record row = table.state().indexed_row(id, buffer);
    key.clear();
    for (const IndexPart& part : leading) key.push_back(row.value(part.column));
    // No equality finds a NULL, however many rows hold one.
    if (std::ranges::any_of(key, &ValueView::is_null)) continue;
    sum += estimate_index_range(table, index, {key});
    ++sampled;
  }
  return sampled > 0 ? std::max(1.0, sum / sampled) : 1;
}

std::vector<RowId> sample_row_ids(const Table& table, std::size_t count) {
  std::vector<RowId> ids;
  const PageNo root = table.state().roots.id_map;
  if (root == PageNo::none) return ids;
  // Steps of the golden ratio spread evenly, and do not fall into step with a period in the data.
  double fraction = 0.5;
  for (std::size_t i = 0; i < count; ++i, fraction = std::fmod(fraction + std::numbers::phi, 1.0)) {
    const std::string_view key = btree_rtree::key_at_fraction(table.state().pages(), root, fraction);
    if (!key.empty()) ids.push_back(id_of_key(key));
  }
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

}  // namespace hectare::engine
