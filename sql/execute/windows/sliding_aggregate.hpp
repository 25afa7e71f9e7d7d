// An aggregate over a frame that slides along a partition.
//
// Rows cannot be taken out of an accumulator, so this uses the two-stacks method of sliding-window
// aggregation. The frame is split at a pivot. For the rows before it there is one state for each suffix, and
// for the rows after it one running state. A result merges two states. When the frame's start passes the
// pivot, the pivot moves to the frame's end and the suffixes are rebuilt, so each row is added twice at most.
//
// An ordered aggregate's state holds all its rows, so that its suffixes would take quadratic memory. It is
// instead computed afresh whenever the frame's start moves.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sql/bind/transform.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/functions/window_function.hpp"

namespace hectare::sql {

class SlidingAggregate {
 public:
  SlidingAggregate(const WindowPass::Call& call, const RowBuffer& partition, Interruption interruption);

  /// Call it when the partition has changed.
  void reset();
  /// The value lives until the next call. It is fastest if neither end of the frame moves back.
  ValueView over(RowRange frame);

 private:
  void add_row(Accumulator& accumulator, std::size_t group, std::size_t row);
  void restart_running_state(std::size_t row);
  void rebuild_suffixes(RowRange frame);

  const WindowPass::Call& call_;
  const AggregateFunction& function_;
  const RowBuffer& partition_;
  Interruption interruption_;
  std::vector<ValueView> args_;

  std::unique_ptr<Accumulator> suffixes_;  ///< Group i holds the last i + 1 rows before the pivot.
  std::size_t suffix_count_ = 0;
  std::unique_ptr<Accumulator> running_;
  RowRange running_rows_;  ///< It begins at the pivot.
  std::unique_ptr<Accumulator> merged_;
  std::optional<RowRange> last_frame_;
  ValueView last_result_;
};

}  // namespace hectare::sql
