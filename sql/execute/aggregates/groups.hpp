// GROUP BY and DISTINCT: hash aggregation that falls back on sorting.
//
// Each thread aggregates its rows into its own hash table (GroupTable). Three things then go through one
// external sort, by group key:
//   - a reference to each group in each table;
//   - the rows of groups for which a table had no room within the memory budget;
//   - the values of aggregates with DISTINCT or ORDER BY, which are then sorted within their group.
// Reading the sort brings all that belongs to one group together, and it is merged there. So groups come out
// in the order of their keys, and memory stays bounded however many there are.
//
// Under ORDER BY the order of the groups does not matter, so the threads share this second half too. Each
// table then has a sort for each hash partition of the keys, and each thread reads one partition of all
// tables. If the keys include the first table's row id, no group spans two morsels, and each thread finishes
// its groups after every morsel without ever spilling them.
//
// Each group is represented by its row with the lowest ids, so that where 'a' and 'A' fall together, the
// spelling shown is the same by any plan. DISTINCT groups by the outputs, and keeps the row that sorts first.
#pragma once

#include <functional>

#include "sql/execute/aggregates/group_reader.hpp"
#include "sql/execute/joins/parallel_join.hpp"

namespace hectare::sql {

class Groups {
 public:
  Groups(Query& query, GroupPurpose purpose);

  void clear();
  /// Adds the row that stands in the query's slots.
  void add_row() { tables_[0]->add_row(); }
  /// Adds all the rows of a join that has been opened, on several threads if it takes long.
  void add_rows(Join& join);
  /// All the groups, once all rows have been added. Those of GROUP BY are in the order of their keys.
  GroupReader& reader();

  /// Reads some groups to their end. `thread` is 0 with the query itself, and from 1 to `thread_count` with a
  /// worker's copy of it, which lives until `clear`.
  using Consumer = std::function<void(std::size_t thread, Query& query, GroupReader& groups)>;
  /// Instead of `add_rows` and `reader`, for a query that sorts its groups: passes them to `consume` in any
  /// order, and on several threads if it takes long. Each worker then calls `finish`.
  void deliver(Join& join, const Consumer& consume, const std::function<void(std::size_t thread)>& finish);

 private:
  void add_remaining_rows(Join& paused);
  void deliver_by_morsel(Join& paused, const Consumer& consume);
  void deliver_by_partition(const Consumer& consume);

  Query& query_;
  GroupPurpose purpose_;
  std::size_t partitions_;
  std::optional<ParallelJoin> workers_;
  std::vector<std::unique_ptr<GroupTable>> tables_;  ///< This thread's, and then the workers'.
  GroupReader reader_;
};

}  // namespace hectare::sql
