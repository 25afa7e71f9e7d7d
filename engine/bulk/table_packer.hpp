// Builds a table's pages bottom-up, for bulk loads, ALTER TABLE, OPTIMIZE TABLE, backups and recovery.
//
// Rows are sorted by the Hilbert key of their box in the first spatial index, the clustering index, and are
// written in that order together with that index. Meanwhile the entries of the id map and of the other
// indexes go to external sorts, from which those trees are then packed. Only new pages are written, so the
// old table stays intact until the caller replaces its roots.
#pragma once

#include <functional>

#include "base/sort/external_sort.hpp"
#include "btree_rtree/rtree/rect.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {

/// Gathers encoded rows in bounded memory. It touches no page until `pack`.
class TablePacker {
 public:
  /// The schema must outlive it. Temporary files go in `folder`.
  TablePacker(const TableSchema& schema, const std::filesystem::path& folder, std::size_t memory_bytes);

  void add(const Record& row);
  /// The same for a row's id and the fields after it, given the rectangle in the first spatial index.
  void add(RowId id, std::string_view columns, const std::optional<btree_rtree::Rect>& rect);
  /// Adds each row of a table that has this schema.
  void add_all(const TableState& table, const std::function<void()>& poll);
  [[nodiscard]] std::uint64_t size() const { return rows_.size(); }

  // One of these may be called, once.

  /// Writes new pages. Throws for a duplicate key or a second SRID in an index. `progress` is called now and
  /// then with the share done.
  TableRoots pack(Pages& pages, RowId next_id, const std::function<void(double)>& progress);
  /// Calls `take` with each row, in Hilbert order.
  void drain(const std::function<void(const Record&)>& take);

 private:
  const TableSchema& schema_;
  std::optional<std::size_t> clustering_index_;
  std::filesystem::path folder_;
  std::size_t memory_bytes_;
  base::ExternalSort rows_;
  std::string head_;
};

}  // namespace hectare::engine
