// The private state of Transaction and Table. Only the engine's own files include this.
#pragma once

#include <forward_list>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "base/text/ascii.hpp"
#include "engine/catalog/catalog.hpp"
#include "engine/rows/large_rows.hpp"
#include "engine/rows/row_layouts.hpp"
#include "engine/transaction.hpp"

namespace hectare::engine {

/// The state of an open table that a savepoint records.
struct TableVersion {
  const TableSchema* schema = nullptr;
  PageNo descriptor = PageNo::none;  ///< None once the table is dropped.
  TableRoots roots;
  bool roots_changed = false;
  std::uint64_t changes = 0;  ///< Rises with each change. A cursor compares it with the count at its opening.
};

using TableVersions = std::vector<std::pair<Table*, TableVersion>>;

/// It starts with no tables, so taking one costs the same however many are open. A table adds itself just
/// before its first change.
struct Savepoint {
  Pages::Savepoint pages;
  TableVersions changed_tables;  ///< As they were when the savepoint was taken.
};

struct TransactionState {
  /// Throws `misuse` once the transaction has ended.
  Pages& pages() {
    if (!open_pages || broken) refuse();
    return *open_pages;
  }
  /// Also throws `read_only` for a snapshot.
  Pages& pages_to_write();
  /// Runs a change of several steps. If it throws, the transaction is broken until it is rolled back.
  template <class Change>
  void change(const Change& body) {
    try {
      body();
    } catch (...) {
      broken = true;
      throw;
    }
  }
  Table& open_table(CatalogEntry entry);
  /// The open table that has this name now, or null.
  [[nodiscard]] Table* find_open_table(std::string_view name) const;
  /// Must be called when a table is about to take a name.
  void name_table(std::string_view name, Table& table);

  [[nodiscard]] std::shared_ptr<Savepoint> take_savepoint();
  /// Adds the table's present version to each live savepoint that lacks it.
  void record_in_savepoints(TableState& table);
  /// Goes back to the contents of a savepoint.
  void restore(Pages::Savepoint saved_pages, TableVersions saved_tables) noexcept;

  void poll() const {
    if (on_progress) on_progress();
  }

  std::optional<Pages> open_pages;
  bool writable = false;
  bool broken = false;  ///< A change failed part-way.
  std::size_t sort_bytes = 0;
  std::function<void()> on_progress;
  std::vector<std::unique_ptr<Table>> tables;
  std::shared_ptr<RowLayouts> row_layouts;  ///< The connection's. Null in a snapshot.

 private:
  struct SavepointLink {
    std::uint64_t serial;  ///< Higher for each later savepoint of the transaction.
    std::weak_ptr<Savepoint> savepoint;
  };

  [[noreturn]] void refuse() const;

  /// The table that last took each name. It may since have been dropped or renamed. No entry is removed, so
  /// that `restore` need not allocate.
  std::map<std::string, Table*, base::LessIgnoringCase> tables_by_name_;
  std::vector<SavepointLink> savepoints_;  ///< Oldest first.
  std::uint64_t last_savepoint_ = 0;
};

struct TableState : TableVersion {
  TableState(TransactionState& owner, CatalogEntry entry);

  /// Throws `unknown_table` once it is dropped.
  [[nodiscard]] Pages& pages() const {
    Pages& all = transaction.pages();
    if (descriptor == PageNo::none)
      throw Error(ErrorCode::unknown_table, "Table '" + schema->name + "' has been dropped");
    return all;
  }
  /// Must be called before any change. It invalidates the table's cursors.
  Pages& begin_change();
  /// Restores a savepoint's version, and invalidates the cursors if the table has changed since.
  void restore(TableVersion version);
  /// Throws `not_supported` if a spatial index must be rebuilt before it can be maintained.
  void refuse_outdated_indexes() const;
  [[nodiscard]] std::optional<btree_rtree::RowAddress> address_of(RowId id) const;
  /// Whether a spatial index has a row, other than `except`, whose geometry is not NULL.
  [[nodiscard]] bool holds_geometry(std::size_t index, std::optional<RowId> except = {}) const;
  /// A row that an index lists. Throws `corrupt` if there is none.
  [[nodiscard]] Record indexed_row(RowId id, std::string& buffer) const;

  TransactionState& transaction;
  Table* handle = nullptr;  ///< The one that owns this state.
  /// Every schema that it has had, since records and callers may still point at them.
  std::forward_list<TableSchema> schemas;
  TableVersion when_opened;
  std::uint64_t recorded_up_to = 0;  ///< Every live savepoint up to this serial has a version of it.
  std::string encoded;               ///< A scratch buffer for encoding rows.
  mutable LargeRowCache large_rows;
};

/// Visits the pages of one index, or of a whole table. Throws `corrupt` for an unsound structure.
btree_rtree::Usage walk_index(Pages& pages, IndexKind kind, IndexRoots roots,
                              const btree_rtree::PageVisitor& visit);
void walk_table(Pages& pages, const TableSchema& schema, TableRoots roots,
                const btree_rtree::PageVisitor& visit);
/// Frees every page that `walk` visits.
void free_pages(Pages& pages, const std::function<void(const btree_rtree::PageVisitor&)>& walk);

}  // namespace hectare::engine
