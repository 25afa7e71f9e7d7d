// The one route from a spatial predicate to the R-tree. SQL and the C++ API both go through SpatialIndex.
//
// A search is "filter and refine". The fixed side of the question is prepared as a geom::Predicate, which
// gives the windows outside which it rejects every row. The R-tree yields the rows whose boxes intersect
// those windows (the filter), and the same predicate then tests each of them exactly (the refinement), as it
// would test each row of a full scan. An index thus only withholds rows that the predicate would reject
// without an error, and indexed and unindexed results agree. Where no window is sound, as for ST_Disjoint or
// for a probe in another SRID, the index declines and the caller scans.
//
// A k-nearest-neighbour (kNN) search takes a geom::DistanceFrom instead, which bounds the distance to a box
// and measures a row exactly.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/table.hpp"
#include "geom/search/predicate.hpp"

namespace hectare::engine {

/// Where a kNN search yields the rows whose geometry is NULL or empty, and whose distance is therefore NULL.
enum class Empties : std::uint8_t { skip, first, last };

/// A short-lived handle on one spatial index of a table.
class SpatialIndex {
 public:
  /// The index at this position in the schema. None if it has no SRID to search in: see Table::index_srid.
  static std::optional<SpatialIndex> at(const Table& table, std::size_t position);
  /// The same, for the first spatial index on a column, if there is one.
  static std::optional<SpatialIndex> on_column(const Table& table, std::size_t column);

  /// The SRID of all its rows.
  [[nodiscard]] Srid srid() const { return srid_; }

  /// The filter step: each row, once, that may pass any of the predicates. Null if the index declines.
  [[nodiscard]] std::unique_ptr<Cursor> candidates(std::span<geom::Predicate* const> predicates) const;
  /// Both steps: the rows that pass. Null if the index declines; otherwise it moves from `predicate`.
  [[nodiscard]] std::unique_ptr<Cursor> matches(geom::Predicate& predicate) const;
  /// The ids of the rows whose bounding box intersects `box`, mostly without reading the rows. None if the
  /// index's boxes cannot tell.
  [[nodiscard]] std::optional<std::vector<RowId>> ids_in_box(const Box& box) const;
  /// Whether `candidates` would accept the predicate.
  [[nodiscard]] bool serves(geom::Predicate& predicate) const { return windows(predicate).has_value(); }
  /// About how many candidates a predicate that it serves has, from a few nodes.
  [[nodiscard]] std::uint64_t estimate(geom::Predicate& predicate) const;

  /// Whether the index's boxes bound these distances.
  [[nodiscard]] bool serves(const geom::DistanceFrom& from) const;
  /// kNN: every row in exact order of distance, ties by id. Null if the index declines. `from` must outlive
  /// the cursor. `expected`, the number of rows that will be taken, affects only speed.
  [[nodiscard]] std::unique_ptr<NearestCursor> nearest(geom::DistanceFrom& from, Empties empties,
                                                       std::size_t expected = 0) const;

 private:
  SpatialIndex(const Table& table, std::size_t position, Srid srid)
      : table_(&table), position_(position), srid_(srid) {}
  [[nodiscard]] std::size_t column() const { return table_->schema().indexes[position_].parts[0].column; }
  [[nodiscard]] std::optional<std::span<const Box>> windows(geom::Predicate& predicate) const;

  const Table* table_;
  std::size_t position_;
  Srid srid_;
};

// Whole searches of one geometry column, through its index if that serves and by a scan otherwise.

std::unique_ptr<Cursor> rows_matching(const Table& table, std::size_t column, geom::Predicate predicate);
/// The rows whose bounding box intersects `box`, which is read in each row's own reference system.
std::unique_ptr<Cursor> rows_in_box(const Table& table, std::size_t column, const Box& box);
std::vector<RowId> ids_in_box(const Table& table, std::size_t column, const Box& box);
/// Up to `count` rows that have a distance, nearest first and then by id.
std::unique_ptr<NearestCursor> nearest_rows(const Table& table, std::size_t column, GeometryView from,
                                            std::size_t count);

}  // namespace hectare::engine
