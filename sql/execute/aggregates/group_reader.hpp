// The second half of GROUP BY and DISTINCT: reads the groups out of the threads' tables, and merges the parts
// of each. groups.hpp describes the whole algorithm.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sql/execute/aggregates/group_table.hpp"

namespace hectare::sql {

/// For one thread at a time. Several may read the same tables at once, if each takes other partitions.
class GroupReader {
 public:
  using Tables = std::span<const std::unique_ptr<GroupTable>>;
  enum class Order : std::uint8_t { by_key, any };

  /// `query` is the copy in whose slots the groups are put.
  GroupReader(Query& query, GroupPurpose purpose);

  /// Starts on all the groups of tables that have been given all their rows, or on one partition of them. In
  /// that case the tables must have been finished.
  void start(Tables tables, Order order, std::optional<std::size_t> partition = {});
  void stop();
  [[nodiscard]] bool is_started() const { return !tables_.empty(); }

  /// Moves to the next group. Without keys there is always one.
  bool next();
  /// The group's row, as GroupLayout describes it.
  [[nodiscard]] RowView row() const { return row_; }
  /// Puts the group's carried columns and aggregates in the query's slots.
  void load();

 private:
  void merge_group();
  void absorb(const GroupRecord& record);
  void absorb_spilled_row(const char* body);
  void absorb_sorted_value(const GroupRecord& record);

  Query& query_;
  GroupLayout layout_;
  Tables tables_;
  Order order_ = Order::by_key;
  std::size_t count_ = 0;  ///< Of the groups read.
  /// Absent if one table holds all the groups, and their order does not matter.
  std::optional<base::SortedReader> reader_;
  bool has_record_ = false;

  // The present group.
  RowView row_;
  std::string key_;
  std::vector<std::unique_ptr<Accumulator>> merged_;  ///< Each has this one group.
  bool is_merged_ = false;                            ///< Otherwise its aggregates are in the first table.
  RowBuffer own_row_;                                 ///< Holds `row_` if it came from a record.
  std::vector<ValueView> values_;
  std::size_t last_kind_ = 0;
  std::string last_sort_key_;
  std::optional<RowSet> listed_;  ///< The values that an ordered DISTINCT aggregate has been given.
};

}  // namespace hectare::sql
