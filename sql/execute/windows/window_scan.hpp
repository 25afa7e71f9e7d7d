// Computes window functions. The input arrives sorted by partition and order keys. One partition at a time is
// read into memory, and its rows are then given out in turn, each with the results of the window's calls.
//
// A frame's bounds come from counting (ROWS), from the row's peers (RANGE ... CURRENT ROW) or from a binary
// search of the order key (RANGE with an offset). An aggregate follows its frame as described in
// sliding_aggregate.hpp, so a partition of n rows takes O(n log n) time whatever the size of its frames,
// apart from aggregates whose result itself grows with the frame.
#pragma once

#include <memory>

#include "sql/bind/transform.hpp"
#include "sql/execute/scan.hpp"

namespace hectare::sql {

std::unique_ptr<Scan> window_scan(Source& source, const WindowPass& pass);

}  // namespace hectare::sql
