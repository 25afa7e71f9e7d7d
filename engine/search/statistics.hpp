// Statistics for the query planner. None is stored: each is read from a few pages of a B-tree when it is
// wanted, so none goes stale. SpatialIndex::estimate is their counterpart for the R-tree.
#pragma once

#include <cstddef>
#include <vector>

#include "engine/table.hpp"

namespace hectare::engine {

/// About how many rows have ids from `first` to `last` inclusive.
double estimate_id_range(const Table& table, RowId first, RowId last);
/// About how many rows Table::scan_index would yield.
double estimate_index_range(const Table& table, std::size_t index, const IndexRange& range);
/// About how many rows share a typical row's values in the first `parts` parts of a B-tree index.
double estimate_rows_per_key(const Table& table, std::size_t index, std::size_t parts);
/// The ids of up to `count` rows spread over the table. The same table always gives the same ones.
std::vector<RowId> sample_row_ids(const Table& table, std::size_t count);

}  // namespace hectare::engine
