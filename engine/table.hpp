// One table as a transaction sees it: its rows, and the indexes that are kept in step with them.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/cursor.hpp"
#include "engine/schema.hpp"
#include "geom/predicate.hpp"

namespace hectare::engine {

struct TableState;

/// Whether a nearest search yields rows whose geometry is empty, and so whose distance is NULL.
enum class Empties : std::uint8_t { skip, first };

/// Owned by its Transaction. Indexes are named by their position in the schema. Index cursors yield
/// candidates, a superset of the rows wanted, and the caller applies the exact test to each.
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

  /// The record lives until the table changes or `buffer`, which holds a large row, does.
  [[nodiscard]] std::optional<Record> get(RowId id, std::string& buffer) const;
  /// Every row in storage order, which is the fastest.
  [[nodiscard]] std::unique_ptr<Cursor> scan() const;
  /// The rows with ids from `first` to `last` inclusive, in that order.
  [[nodiscard]] std::unique_ptr<Cursor> scan_by_id(RowId first = std::numeric_limits<RowId>::min(),
                                                   RowId last = std::numeric_limits<RowId>::max()) const;
  /// Each row, once, whose box in a spatial index may meet any of the windows, which it copies.
  [[nodiscard]] std::unique_ptr<Cursor> search(std::size_t index, std::span<const Box> windows) const;
  /// About how many rows `search` would yield, from a few nodes.
  [[nodiscard]] std::uint64_t estimate(std::size_t index, std::span<const Box> windows) const;
  /// Every row in exact order of distance, ties by id. `from` must outlive the cursor, and must bound
  /// distances in the index's SRID. `expected`, the count of rows that will be taken, is only for speed.
  [[nodiscard]] std::unique_ptr<NearestCursor> nearest(std::size_t index, geom::DistanceFrom& from,
                                                       Empties empties, std::size_t expected = 0) const;
  /// The rows whose leading parts in a B-tree index may equal `key`, whose values have the columns' types.
  /// Keys ignore ASCII case in text, so the caller's comparison may; uniqueness is byte for byte.
  [[nodiscard]] std::unique_ptr<Cursor> lookup(std::size_t index, std::span<const ValueView> key) const;

  // Each change takes one value for each column and checks it before touching anything, so a refused
  // row (see append_columns; also `duplicate_key`) leaves the transaction as it was. Values may view
  // rows of this very table.

  /// A NULL in the id column, or a table without one, takes `next_id`.
  RowId insert(std::span<const ValueView> values);
  /// False if there is no such row. Another value in the id column renumbers the row; NULL keeps its id.
  bool update(RowId id, std::span<const ValueView> values);
  bool erase(RowId id);
  /// Raises `next_id` to at least this.
  void reserve_ids_below(RowId id);

  /// For the engine's own files.
  [[nodiscard]] TableState& state() const { return *state_; }

 private:
  std::unique_ptr<TableState> state_;
};

}  // namespace hectare::engine
