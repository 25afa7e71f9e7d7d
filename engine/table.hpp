// One table as a transaction sees it: its rows, and the indexes that are kept in step with them.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/mutex.hpp"
#include "engine/rows/cursor.hpp"
#include "engine/rows/key_range.hpp"
#include "engine/schema/schema.hpp"

namespace hectare::engine {

struct TableState;

inline bool is_point_type(GeometryType type) {
  return type == GeometryType::point || type == GeometryType::multi_point;
}

/// The next free id once `id` is taken.
inline RowId next_id_after(RowId next_id, RowId id) {
  return id < next_id ? next_id : id + (id < std::numeric_limits<RowId>::max() ? 1 : 0);
}

/// Owned by its Transaction. Indexes are named by their position in the schema. A cursor on an index yields
/// candidates, a superset of the rows wanted, and the caller applies the exact test to each. Spatial indexes
/// are searched through search.hpp.
class Table {
 public:
  explicit Table(std::unique_ptr<TableState> state);
  ~Table();

  [[nodiscard]] const TableSchema& schema() const;
  [[nodiscard]] std::uint64_t row_count() const;
  /// The id that the next row without one gets. Ids are not reused.
  [[nodiscard]] RowId next_id() const;
  /// The one SRID that a spatial index holds: the column's, else its rows'. None while it has neither, or
  /// if the system's definition has changed since it was built; it must then not be searched.
  [[nodiscard]] std::optional<Srid> index_srid(std::size_t index) const;

  /// Whether every geometry in a column is a point or a multipoint. Unless the column's type says so, the
  /// first call after each change scans the table.
  [[nodiscard]] bool holds_only_points(std::size_t column) const;

  /// The record lives until the table changes or `buffer`, which holds a large row, does.
  [[nodiscard]] std::optional<Record> get(RowId id, std::string& buffer) const;
  /// Every row in storage order, which is the fastest.
  [[nodiscard]] std::unique_ptr<Cursor> scan() const;
  /// The rows with ids from `first` to `last` inclusive, in order of id.
  [[nodiscard]] std::unique_ptr<Cursor> scan_by_id(RowId first = std::numeric_limits<RowId>::min(),
                                                   RowId last = std::numeric_limits<RowId>::max(),
                                                   Direction direction = Direction::ascending) const;
  /// An index range scan: the rows that may lie in a range of a B-tree index, in the index's order.
  [[nodiscard]] std::unique_ptr<IndexCursor> scan_index(std::size_t index, const IndexRange& range,
                                                        Direction direction = Direction::ascending) const;
  /// The rows whose leading parts in a B-tree index may equal `key`, whose values have the columns' types.
  /// Text is matched in its column's collation.
  [[nodiscard]] std::unique_ptr<Cursor> lookup(std::size_t index, std::span<const ValueView> key) const;

  // Each change takes one value for each column and checks it before touching anything, so a refused
  // row (see append_columns; also `duplicate_key`) leaves the transaction as it was. Values may view
  // rows of this very table.

  /// A NULL in the id column, or a table without one, takes `id`, or else `next_id`.
  RowId insert(std::span<const ValueView> values, std::optional<RowId> id = std::nullopt);
  /// False if there is no such row. Another value in the id column renumbers the row; NULL keeps its id.
  bool update(RowId id, std::span<const ValueView> values);
  bool erase(RowId id);
  /// Raises `next_id` to at least this.
  void reserve_ids_below(RowId id);

  /// For the engine's own files.
  [[nodiscard]] TableState& state() const { return *state_; }

 private:
  /// The last answer of `holds_only_points`.
  struct PointCheck {
    std::size_t column;
    std::uint64_t table_changes;
    bool only_points;
  };

  std::unique_ptr<TableState> state_;
  mutable base::Mutex point_check_mutex_;
  mutable std::optional<PointCheck> point_check_ HECTARE_GUARDED_BY(point_check_mutex_);
};

}  // namespace hectare::engine
