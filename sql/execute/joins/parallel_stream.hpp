// The rest of the rows of a query that neither groups nor sorts, computed by several threads.
//
// The workers run in rounds. Each morsel's outputs are set aside, and are then read in the order of the
// morsels, so the rows, and an error among them, come just as they would from one thread.
#pragma once

#include <exception>
#include <map>
#include <mutex>

#include "sql/execute/buffers/spool.hpp"
#include "sql/execute/joins/parallel_join.hpp"

namespace hectare::sql {

class ParallelStream {
 public:
  ParallelStream(Query& query, Join& paused) : query_(query), workers_(query, paused) {}

  /// The outputs of the next row, which live until the next call; null at the end.
  const ValueView* next();

 private:
  struct Batch {
    Spool rows;
    std::exception_ptr failure = {};  ///< What was thrown after the last of the rows.
  };
  void run_round();

  Query& query_;
  ParallelJoin workers_;
  bool has_more_ = true;
  std::map<std::size_t, Batch> batches_;  ///< By morsel.
};

}  // namespace hectare::sql
