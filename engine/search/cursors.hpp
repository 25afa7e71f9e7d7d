// The implementations of Cursor, for the engine's own files. Table and SpatialIndex say what each yields.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "btree_rtree/rtree/search.hpp"
#include "engine/search/search.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {

/// What every cursor holds: its table, the table's count of changes when it was opened, and the current row.
class TableReader {
 public:
  explicit TableReader(const TableState& state)
      : table(state), pages(state.pages()), changes_(state.changes) {}

  void check_unchanged() const {
    if (table.changes != changes_) throw_changed();
  }
  // Each makes a row the current one, and returns it.
  const Record* load(std::string_view bytes) { return &(row_ = Record(*table.schema, bytes)); }
  const Record* load(btree_rtree::RowAddress address) {
    return load(btree_rtree::RowPage(pages.read(address.page, btree_rtree::PageKind::rows)), address);
  }
  const Record* load(btree_rtree::RowPage page, btree_rtree::RowAddress address) {
    if (page.holds(address.slot) && page.cell(address.slot).overflows) [[unlikely]] {
      const auto first = base::load<PageNo>(page.cell(address.slot).bytes.data());
      return load(table.large_rows.read(pages, first, table.changes, buffer_));
    }
    return load(btree_rtree::row_in(pages, page, address, buffer_));
  }
  const Record* load(RowId id) {
    const auto address = table.address_of(id);
    // If an index lists a row that is not there, `indexed_row` reports the damage.
    return address ? load(*address) : &(row_ = table.indexed_row(id, buffer_));
  }

  const TableState& table;
  Pages& pages;

 private:
  [[noreturn]] void throw_changed() const;

  std::uint64_t changes_;
  std::string buffer_;  ///< Holds a row that spans overflow pages.
  Record row_;
};

std::unique_ptr<Cursor> open_table_scan(const TableState& table);
std::unique_ptr<Cursor> open_id_range(const TableState& table, RowId first, RowId last, Direction direction);
std::unique_ptr<IndexCursor> open_index_range(const TableState& table, std::size_t index,
                                              const IndexRange& range, Direction direction);
std::unique_ptr<Cursor> open_window_query(const TableState& table, std::size_t index,
                                          std::span<const Box> windows);
/// The rows of `open_window_query` that pass `predicate`, whose windows these are.
std::unique_ptr<Cursor> open_filtered_window_query(const TableState& table, std::size_t index,
                                                   std::span<const Box> windows, geom::Predicate predicate);
std::unique_ptr<NearestCursor> open_nearest(const TableState& table, std::size_t index,
                                            geom::DistanceFrom& from, Empties empties, std::size_t expected);

/// A search of `tree` by the lower bounds that `from` gives.
btree_rtree::NearestSearch nearest_search(btree_rtree::RTreeView tree, const geom::DistanceFrom& from);

}  // namespace hectare::engine
