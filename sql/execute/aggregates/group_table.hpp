// One thread's share of a GROUP BY or a DISTINCT. groups.hpp describes the whole algorithm.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/sort/external_sort.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/expressions/keys_and_outputs.hpp"
#include "sql/plan/plan.hpp"

namespace hectare::sql {

enum class GroupPurpose : std::uint8_t { group_by, distinct };

/// What is kept of each group: its keys, then its rank, then its carried columns. They are those of its row
/// with the least rank.
struct GroupLayout {
  GroupLayout(const Query& query, GroupPurpose purpose);
  [[nodiscard]] std::size_t width() const { return keys.size() + rank.size() + carried.size(); }
  /// Whether the first row represents its group better than the second.
  [[nodiscard]] bool outranks(RowView a, RowView b) const;

  std::span<const ExprPtr> keys;
  std::span<const SortKey> rank;
  std::span<ValueView* const> carried;
  std::span<const std::unique_ptr<Aggregate>> aggregates;
};

/// Whether an aggregate needs its group's values sorted first: to put them in order, or to drop duplicates.
inline bool needs_sorting(const Aggregate& aggregate) {
  return aggregate.distinct || aggregate.function->aggregate->ordered;
}

/// A record in the sort of groups: the group's normalized key, a two-byte kind, any further sort key, the
/// body, and the offsets of the kind and the body.
struct GroupRecord {
  explicit GroupRecord(std::string_view bytes);

  /// The body is the number of a GroupTable and the position of a group in it.
  static constexpr std::size_t table_entry = 0;
  /// The body is a GroupLayout row, and then for each other aggregate whether it counts, and its arguments.
  static constexpr std::size_t spilled_row = 1;
  /// Plus the number of an aggregate that `needs_sorting`. The body is its arguments.
  static constexpr std::size_t sorted_value = 2;

  std::string_view key;
  std::size_t kind;
  std::string_view sort_key;
  const char* body;
};

class GroupTable {
 public:
  /// It takes one part in `shares` of the memory budget. Its records go into one sort for each of
  /// `partitions`, by the hash of their keys.
  GroupTable(const Query& query, GroupPurpose purpose, std::uint32_t number, std::size_t shares,
             std::size_t partitions);

  void clear();
  /// Adds the row that stands in the query's slots.
  void add_row();
  /// Adds a record for each group to the sort, and sorts it.
  void finish();

  [[nodiscard]] const RowBuffer& groups() const { return groups_.rows(); }
  /// Null for an aggregate that `needs_sorting`.
  [[nodiscard]] Accumulator* accumulator(std::size_t aggregate) const {
    return accumulators_[aggregate].get();
  }
  [[nodiscard]] bool has_records() const { return !sorts_.empty(); }
  /// Appends the sorts that have records: that of one partition, or else all.
  void list_sorts(std::optional<std::size_t> partition, std::vector<base::ExternalSort*>& out);

 private:
  static constexpr std::size_t no_group = SIZE_MAX;

  /// Finds or adds the present row's group, and updates its representative. `no_group` if there is no room.
  std::size_t find_group();
  std::size_t look_up_keys();
  void evaluate_rank();
  /// Only after `evaluate_rank` for the same row, since in DISTINCT the two may share expressions.
  void evaluate_keys();
  void copy_carried();
  [[nodiscard]] bool is_over_budget() const;
  /// Puts the arguments in `args_`. False if the aggregate skips this row.
  bool evaluate_arguments(const Aggregate& aggregate);
  bool is_new_value(std::size_t aggregate, std::size_t group);
  void add_sorted_value(std::size_t aggregate, std::size_t group);
  void spill_row();
  void begin_record(RowView keys, std::size_t kind);
  void end_record(std::size_t body_at);

  const Query& query_;
  GroupLayout layout_;
  KeysAndOutputs expressions_;  ///< Its keys are the rank, and its outputs the group's keys.
  std::uint32_t number_;
  std::size_t shares_;
  std::vector<ValueView> row_;
  std::vector<ValueView> args_;
  RowSet groups_;
  std::vector<std::unique_ptr<Accumulator>> accumulators_;
  bool is_full_ = false;

  // Two ways to find a row's group without reading its keys, which may be large geometries.
  const Generation* key_generation_ =
      &constant_generation;  ///< While it stands still, the group is the last one.
  Generation seen_ = 0;
  std::size_t last_group_ = no_group;
  const Source* key_source_ = nullptr;                              ///< If set, its row id decides the group.
  std::vector<std::pair<engine::RowId, std::size_t>> group_of_id_;  ///< A direct-mapped cache.

  /// For each DISTINCT aggregate, some of the values already sent to the sort.
  std::vector<std::optional<RowSet>> recent_values_;
  std::size_t partitions_;
  std::vector<std::unique_ptr<base::ExternalSort>> sorts_;  ///< None until there is a record.
  std::string record_;
  std::size_t kind_at_ = 0;
};

}  // namespace hectare::sql
