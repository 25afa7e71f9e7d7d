// Turns a B-tree probe into ranges of keys, by evaluating its values and converting them to the columns'
// types. The planner does this to count the rows of a constant probe, and the executor at each opening.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/rows/key_range.hpp"
#include "sql/plan/plan.hpp"

namespace hectare::sql {

struct IdRange {
  engine::RowId first;
  engine::RowId last;
};

/// One range for each value of an IN, or else at most one. They cover every row that can meet the conditions.
class KeyRanges {
 public:
  /// Throws if a value cannot be evaluated. The ranges live until the values change.
  void resolve(const engine::Table& table, const Probe& probe, const Evaluator& evaluator);

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] engine::IndexRange operator[](std::size_t position) const;
  /// For a probe of the row ids.
  [[nodiscard]] IdRange ids(std::size_t position) const;
  /// About how many rows they hold.
  [[nodiscard]] double estimate(const engine::Table& table, const Probe& probe) const;

  /// False if an equal part had to be dropped, with all after it. That happens when a text column is compared
  /// with a number, which many different texts equal.
  [[nodiscard]] bool uses_all_parts() const { return uses_all_parts_; }
  /// Whether they leave out no row.
  [[nodiscard]] bool is_unrestricted() const {
    return count_ > 0 && parts_ == 0 && !low_ && !high_ && !prefix_;
  }

 private:
  bool add_part(std::span<const ValueView> values, Type column);
  void add_bound(Op op, ValueView value, Type column);

  std::size_t count_ = 0;
  std::size_t parts_ = 0;
  std::vector<ValueView> keys_;  ///< `parts_` values for each range.
  std::vector<ValueView> values_;
  std::optional<engine::ValueBound> low_;
  std::optional<engine::ValueBound> high_;
  std::optional<std::string> prefix_;
  bool excludes_null_ = false;
  bool uses_all_parts_ = true;
};

}  // namespace hectare::sql
