// Insert, update and delete of one encoded row, with maintenance of the id map and of every index.
//
// Each change checks all constraints first and writes only afterwards, so a refused row leaves no trace. A
// new row is stored in a page beside its neighbours in the first spatial index (the clustering index). An
// update stays in place if the row still fits and keeps its box in that index; otherwise it is a delete and
// an insert.
//
// Invariant: each row has exactly one entry in the id map and in each index. A spatial index keeps rows that
// have no box, being empty or NULL, in a B+tree of ids beside its R-tree.
#pragma once

#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {

// `row` must not point into a page, since the change may move pages. The last two return false if the table
// has no such row.

void insert_row(TableState& table, const Record& row);
bool replace_row(TableState& table, RowId id, const Record& row);
bool erase_row(TableState& table, RowId id);

}  // namespace hectare::engine
