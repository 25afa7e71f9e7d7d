// The executor. It runs a planned query as a pipeline that the reader pulls rows from:
//
//   join (join.hpp) -> groups and HAVING (groups.hpp) -> DISTINCT (groups.hpp) -> sort (sorter.hpp) -> LIMIT
//
// Rows are not passed along. Each scan puts its current row in its source's slots, where expressions read it.
// They stream from the join to the reader unless they are grouped or sorted. A join that takes long goes on
// in several threads (parallel_join.hpp), each of which feeds its own copy of the stage after it.
#pragma once

#include <memory>
#include <vector>

#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/join.hpp"
#include "sql/plan/planner.hpp"

namespace hectare::sql {

class Groups;
class ParallelJoin;
class ParallelStream;
class Sorter;

/// Calls `choose_plan` with this executor. A query must be planned, once, before it is run.
void plan_query(Query& query, PlanOptions options = {});

class QueryRows {
 public:
  /// Whether the rows go to the statement itself, or to an enclosing query.
  enum class Role : std::uint8_t { outermost, inner };

  explicit QueryRows(Query& query, Role role = Role::outermost);
  ~QueryRows();

  /// Starts, or starts again for another row of the enclosing query. The work is done by `next`.
  void open();
  /// If several rows would fail, the outermost query throws the error of the first by id, whatever the plan.
  bool next();
  /// It lives until the next call of `next` or `open`.
  [[nodiscard]] RowView row() const { return {row_, query_.outputs.size()}; }

 private:
  void start();
  void sort_joined_rows();
  void sort_groups();
  void sort_distinct_rows();
  bool next_output();
  bool next_row();
  bool timed_next_row();
  void throw_first_error() const;

  Query& query_;
  Role role_;
  Join join_;
  std::unique_ptr<Groups> groups_;
  std::unique_ptr<Groups> distinct_;
  std::unique_ptr<ParallelJoin> sort_workers_;
  std::vector<std::unique_ptr<Sorter>> worker_sorters_;
  std::unique_ptr<Sorter> sorter_;
  std::unique_ptr<ParallelStream> stream_;
  const ValueView* contiguous_;  ///< The outputs, if they need no copying.
  std::vector<ValueView> outputs_;
  const ValueView* row_ = nullptr;
  std::uint64_t left_ = 0;
  bool started_ = false;
  bool sorting_ = false;
  bool placed_ = false;  ///< The row at hand is the next of the result.
};

}  // namespace hectare::sql
