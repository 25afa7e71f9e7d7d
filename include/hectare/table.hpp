// Tables without SQL. These are cheap handles that belong to their transaction's thread. Once it has ended
// their methods throw Error (`misuse`), and once the table is dropped `unknown_table`. Any of them may also
// throw `corrupt` or `io`.
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <hectare/rows.hpp>
#include <hectare/statistics.hpp>

namespace hectare {

namespace detail {
struct TableHandle;
struct BulkState;
}  // namespace detail

struct Column {
  std::string name;
  Type type = Type::text;
  std::optional<Srid> srid = {};  ///< If set, the only one that this geometry column takes.
};

/// Spatial searches look at the table's geometry: the first column with a spatial index, or else the first
/// geometry column (`unknown_column` if there is none). They give the same rows with an index and without,
/// in no set order, and never a row whose geometry is empty. They copy their argument, and throw
/// `different_srids` and `unknown_srid` as rows are read. Distances are metres in a geographic system.
class HECTARE_API Table {
 public:
  [[nodiscard]] std::vector<Column> columns() const;
  /// The count of rows, which is stored.
  [[nodiscard]] std::uint64_t size() const;
  /// The row is good until the transaction ends, and its views only for as long as it is kept.
  [[nodiscard]] std::optional<Row> get(RowId id) const;
  [[nodiscard]] Rows scan() const;

  /// The rows for which `relation(row's geometry, other)` is true.
  [[nodiscard]] Rows where(Relation relation, GeometryView other) const;
  [[nodiscard]] Rows within(GeometryView other) const { return where(Relation::within, other); }
  [[nodiscard]] Rows intersecting(GeometryView other) const { return where(Relation::intersects, other); }
  [[nodiscard]] Rows containing(GeometryView other) const { return where(Relation::contains, other); }
  /// The rows at most `limit` away.
  [[nodiscard]] Rows within_distance(GeometryView from, double limit) const;
  /// Up to `count` rows, nearest first and then by id.
  [[nodiscard]] Rows nearest(GeometryView from, std::size_t count) const;

  /// The rows whose bounding box meets a box of coordinates, such as a map's viewport. It throws as
  /// `mbr_intersects_box` does.
  [[nodiscard]] Rows in_box(const Box& box) const;
  /// The ids of the same rows. On the plane the index alone answers for all but those on the very edge.
  [[nodiscard]] std::vector<RowId> ids_in_box(const Box& box) const;

  // For maps. These two compare only the index's boxes, so they may also yield rows just outside `box`. In a
  // geographic system the box is first cut to the range of the coordinates.

  /// The rows with ids from `first` on, in that order, so that a late page costs no more than an early one.
  /// Given a box, it skips the rows that a spatial index shows to be outside, which a NULL or empty geometry
  /// is not.
  [[nodiscard]] Rows scan_from(RowId first, const std::optional<Box>& box = {}) const;

  struct Sample {
    Rows rows;
    bool thinned;  ///< Whether rows were left out.
  };
  /// The rows in a box, if there are at most `most_rows`. Otherwise it divides the box into `side` squared
  /// cells, and takes one large row from each cell that has any. With an index, the time depends on the
  /// number of cells and not on that of rows. Throws `wrong_arguments` unless `side` is from 1 to 1024.
  [[nodiscard]] Sample sample(const Box& box, std::size_t most_rows, unsigned side) const;

  /// Reads every page of the table and its indexes.
  [[nodiscard]] TableStatistics statistics() const;
  /// Visits the nodes of the table's first R-tree, each before its children, which are skipped if `visit`
  /// returns false. Leaves have level 0. The first box is the root's, and so is the table's extent, rounded
  /// outward to floats and in degrees for a geographic system. An empty tree has no node. `visit` must not
  /// change the table. Throws `unknown_index` if there is no spatial index.
  void visit_index(const std::function<bool(unsigned level, const Box& box)>& visit) const;

 protected:
  friend struct detail::Access;
  explicit Table(std::shared_ptr<detail::TableHandle> handle) : handle_(std::move(handle)) {}
  std::shared_ptr<detail::TableHandle> handle_;
};

/// The values of one row, borrowed for the length of a call: a braced list, or an array, span or vector of
/// ValueView or of Value.
class Values {
 public:
  Values(std::initializer_list<ValueView> values) : Values(std::span(values)) {}
  template <class Range>
    requires std::constructible_from<std::span<const ValueView>, const Range&>
  Values(const Range& values) : views_(values) {}
  template <class Range>
    requires std::constructible_from<std::span<const Value>, const Range&>
  Values(const Range& values) : owned_(values) {}

 private:
  friend struct detail::Access;
  std::span<const ValueView> views_;
  std::span<const Value> owned_;
};

/// Adds many rows several times faster than inserts do, sorting them in bounded memory and packing the
/// indexes. Nothing reaches the table before `finish`. Copies share one load.
class HECTARE_API BulkInsert {
 public:
  /// Takes a row as WritableTable::insert does. A refused row leaves no trace. After any other error
  /// (`disk_full`, `io`) the load has failed, and later calls are `misuse`.
  void add(Values row);
  /// Adds them all, or throws (`duplicate_key`, `wrong_srid_for_column`, `disk_full`, `interrupted`) and adds
  /// none. Any later call is `misuse`.
  void finish();

 private:
  friend class WritableTable;
  explicit BulkInsert(std::shared_ptr<detail::BulkState> state) : state_(std::move(state)) {}
  std::shared_ptr<detail::BulkState> state_;
};

/// A table in the write transaction. It may be changed while one of its searches is being read: the search
/// goes on with the rows that it had yet to yield, as they are now, and skips those erased.
///
/// A row has one value for each column, but may leave out an INTEGER PRIMARY KEY, which is the row's id.
/// If columns are added or dropped, so that rows of a width which this Database has been writing would now be
/// read the other way, they are refused rather than stored in the wrong columns.
/// Values are stored as they are, without SQL's defaults, conversions and lengths. A refused row
/// (`wrong_value_count`, `wrong_value`, `wrong_geometry_type`, `wrong_srid_for_column`, `null_not_allowed`,
/// `duplicate_key`, `too_large`) changes nothing; after any other error the transaction can only roll back.
class HECTARE_API WritableTable : public Table {
 public:
  /// Returns the row's id. Unless the row gives one, that is above every id that the table has had.
  RowId insert(Values row);
  /// False if there is no such row.
  bool update(RowId id, Values row);
  /// False if there is no such row.
  bool erase(RowId id);
  [[nodiscard]] BulkInsert bulk_insert();

 private:
  friend struct detail::Access;
  explicit WritableTable(std::shared_ptr<detail::TableHandle> handle) : Table(std::move(handle)) {}
};

}  // namespace hectare
