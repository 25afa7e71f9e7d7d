// The predicate layer for one table: an index withholds what it safely can, and the exact test decides.
#pragma once

#include <memory>
#include <vector>

#include "engine/table.hpp"

namespace hectare::engine {

/// The rows whose geometry in `column` passes the test.
std::unique_ptr<Cursor> rows_matching(const Table& table, std::size_t column, geom::Predicate predicate);

/// The rows whose bounding box meets `box`, which is read in each row's own system.
std::unique_ptr<Cursor> rows_in_box(const Table& table, std::size_t column, const Box& box);
std::vector<RowId> ids_in_box(const Table& table, std::size_t column, const Box& box);

/// Up to `count` rows that have a distance, nearest first and then by id.
std::unique_ptr<NearestCursor> nearest_rows(const Table& table, std::size_t column, GeometryView from,
                                            std::size_t count);

}  // namespace hectare::engine
