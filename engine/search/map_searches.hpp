// The two searches that a map server needs: rows in the order of their ids, for paging, and an even sample of
// the rows in a box, for tiles. Both are filters on index boxes, and leave any exact test to the caller.
#pragma once

#include <functional>
#include <memory>

#include "engine/table.hpp"

namespace hectare::engine {

/// The rows with ids from `first` on, in that order, without those that a spatial index on `column` shows to
/// lie outside the box.
std::unique_ptr<Cursor> rows_near_box_by_id(const Table& table, std::size_t column, const Box& box,
                                            RowId first);

struct SampledRows {
  std::unique_ptr<Cursor> rows;
  bool thinned = false;
};

/// See Table::sample in <hectare/table.hpp>. `poll` is called now and then, and may throw.
SampledRows sample_box(const Table& table, std::size_t column, const Box& box, std::size_t most_rows,
                       unsigned side, const std::function<void()>& poll);

}  // namespace hectare::engine
