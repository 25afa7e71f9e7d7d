// Reads the rows of one source, by the access path that the plan has chosen.
#pragma once

#include <memory>

#include "engine/search/search.hpp"
#include "sql/plan/plan.hpp"

namespace hectare::sql {

/// Yields a superset of the rows that meet the step's conditions, each once.
class Scan {
 public:
  virtual ~Scan() = default;
  /// Starts again, for the rows that now stand in the sources before this one.
  virtual void open() = 0;
  /// Puts the next row and its id in the source's slots. After it returns false, only `open` may be called.
  virtual bool next() = 0;

  /// About how many rows this opening yields; negative if only the planner's estimate can tell.
  [[nodiscard]] virtual double count_rows() { return -1; }
  /// For a parallel scan: see engine::Cursor::split_off.
  virtual std::unique_ptr<engine::Cursor> split_off(std::size_t /*pages*/) { return nullptr; }
};

/// Reads by a plan's OrderedAccess.
class OrderedScan : public Scan {
 public:
  /// False if the index could not be used for this opening, in which case `next` must not be called.
  [[nodiscard]] virtual bool is_open() const = 0;
  /// Whether it is certain that no later row sorts before the present one.
  [[nodiscard]] virtual bool is_in_order() const { return true; }
};

std::unique_ptr<Scan> table_scan(const Query& query, const Step& step, const Access& access);
std::unique_ptr<OrderedScan> ordered_table_scan(const Query& query, const OrderedAccess& ordered);
std::unique_ptr<Scan> derived_scan(Source& source);
std::unique_ptr<Scan> buffered_scan(const Query& query, const Step& step);
std::unique_ptr<OrderedScan> nearest_buffered_scan(const Query& query, const Step& step);

/// Reads the source itself, and not a buffer of it.
inline std::unique_ptr<Scan> direct_scan(const Query& query, const Step& step, const Access& access) {
  return step.source->table != nullptr ? table_scan(query, step, access) : derived_scan(*step.source);
}

/// Puts a stored row in its source's slots.
inline void load_record(Source& source, const engine::Record& record) {
  source.id = record.decode(source.read_columns, source.row);
}

/// Copies of a source's rows: the id, and the columns that the query reads.
class SourceRowFormat {
 public:
  explicit SourceRowFormat(Source& source) : slots_{&source.id} {
    for (std::size_t i = 0; i < source.row.size(); ++i) {
      if ((source.read_columns & engine::column_bit(i)) != 0) slots_.push_back(&source.row[i]);
    }
  }

  [[nodiscard]] std::size_t width() const { return slots_.size(); }
  /// The row that stands in the slots. It lives until the next call.
  std::span<const ValueView> current() {
    row_.resize(slots_.size());
    for (std::size_t i = 0; i < slots_.size(); ++i) row_[i] = *slots_[i];
    return row_;
  }
  void load(std::span<const ValueView> row) const {
    for (std::size_t i = 0; i < slots_.size(); ++i) *slots_[i] = row[i];
  }

 private:
  std::vector<ValueView*> slots_;
  std::vector<ValueView> row_;
};

/// Where a kNN search that serves the query's first sort key must yield the rows that have no distance.
inline engine::Empties place_of_empties(const Query& query) {
  return query.order[0].direction.nulls_high ? engine::Empties::last : engine::Empties::first;
}

}  // namespace hectare::sql
