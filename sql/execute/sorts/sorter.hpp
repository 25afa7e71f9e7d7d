// ORDER BY.
//
// Under a small LIMIT the sorter is a top-k heap: it keeps only the best rows so far, and computes the
// outputs of no others. Otherwise each row becomes a normalized key followed by its outputs, in a
// base::ExternalSort. Threads sort in parallel by filling a Sorter each, and the first then merges them all.
#pragma once

#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "base/sort/external_sort.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/expressions/keys_and_outputs.hpp"
#include "sql/plan/plan.hpp"

namespace hectare::sql {

/// Negative, zero or positive, for rows that begin with the values of these keys.
int key_order(std::span<const SortKey> keys, RowView a, RowView b);

class Sorter {
 public:
  Sorter(const Query& query, std::size_t budget_bytes);

  void clear();
  /// Offers the row that stands in the query's slots. A `failure` is thrown when the row is read, if ever.
  void add(std::exception_ptr failure);
  /// Offers a row that has been computed already: its outputs, and then its keys.
  void add(RowView row);
  /// Whether the result is complete, given that no later row sorts before the last one offered by the first
  /// `keys` sort keys.
  [[nodiscard]] bool is_complete(std::size_t keys) const;

  /// Sorts another thread's rows, for the first sorter to merge.
  void finish();
  /// Prepares to read its rows, merged with those of other finished sorters, which must outlive the reading.
  void sort(std::span<const std::unique_ptr<Sorter>> others = {});
  /// The outputs of the next row, which live until the next call; null at the end.
  const ValueView* next();

 private:
  [[nodiscard]] bool is_full() const { return is_heap_ && heap_.size() == wanted_; }
  [[nodiscard]] int row_order(RowView a, RowView b) const {
    return key_order(query_.order, a.subspan(keys_at_), b.subspan(keys_at_));
  }
  /// False if the first key already rules the row out.
  bool evaluate_keys(std::exception_ptr& failure);
  void evaluate_outputs(std::exception_ptr& failure);
  void store_row();
  void store_externally(RowView row);
  void leave_heap();

  const Query& query_;
  std::size_t budget_bytes_;
  std::uint64_t wanted_;
  /// Which rows pass through a heap depends on the plan, so under a limit their errors wait until they are
  /// read.
  bool defers_errors_;
  KeysAndOutputs expressions_;
  /// The outputs; the code and the message of a deferred error, if there can be one; and the keys.
  std::vector<ValueView> row_;
  std::size_t keys_at_;
  std::string message_;

  bool is_heap_ = false;
  RowBuffer rows_;
  std::vector<std::size_t> heap_;  ///< Positions in `rows_`, with the worst row on top.
  std::size_t position_ = 0;

  std::optional<base::ExternalSort> external_;
  std::optional<base::SortedReader> reader_;
  std::string record_;
};

}  // namespace hectare::sql
