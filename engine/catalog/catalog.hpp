// The catalog: a B+tree from each table's name, in lower case, to its descriptor.
//
// A descriptor is a chain of overflow pages holding the table's roots (TableRoots) and then its schema. The
// roots come first and have a fixed size for a given schema, so a commit patches them in place. A schema
// change writes a new descriptor. descriptor.hpp has the encoding.
//
// The catalog is stored in ordinary pages, so schema changes commit and roll back with the rows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "btree_rtree/rows/row_store.hpp"
#include "engine/rows/record.hpp"

namespace hectare::engine {

using btree_rtree::PageNo;
using btree_rtree::Pages;

/// The parameters of a reference system that index boxes depend on; zeros on the plane. Another build of the
/// library may define the system otherwise, so an index records the definition that it was built with.
struct SrsParameters {
  double flattening = 0;
  double half_turn = 0;
  friend bool operator==(const SrsParameters&, const SrsParameters&) = default;
};

struct IndexRoots {
  /// Records the reference system of a row that is added to a spatial index.
  void record_srid(Srid held);

  PageNo tree = PageNo::none;
  PageNo empties = PageNo::none;  ///< For a spatial index, the ids of rows that have no box.
  Srid srid = 0;                  ///< For a spatial index, that of its rows, while there are any.
  SrsParameters srs_parameters = {};
  bool outdated = false;  ///< The registry now disagrees with `srs_parameters`. This is not stored.
};

/// The part of a descriptor that changes with the rows.
struct TableRoots {
  std::uint64_t row_count = 0;
  RowId next_id = 1;
  btree_rtree::RowRoots rows;
  PageNo id_map = PageNo::none;
  std::vector<IndexRoots> indexes;
};

struct CatalogEntry {
  PageNo descriptor;
  TableSchema schema;
  TableRoots roots;
};

/// A short-lived view of the catalog in one transaction's pages.
class Catalog {
 public:
  explicit Catalog(Pages& pages) : pages_(pages), root_(pages.header().root) {}

  [[nodiscard]] std::optional<CatalogEntry> find(std::string_view name) const;
  /// As declared, in the order of their lower-case forms.
  [[nodiscard]] std::vector<std::string> names() const;
  /// The name must be free. Returns the descriptor's first page.
  PageNo add(const TableSchema& schema, const TableRoots& roots);
  void remove(std::string_view name, PageNo descriptor);
  /// Removes the name, and leaves the descriptor's pages alone.
  void forget(std::string_view name);
  void save_roots(PageNo descriptor, const TableRoots& roots);
  void walk(const btree_rtree::PageVisitor& visit) const;

 private:
  [[nodiscard]] CatalogEntry read(PageNo descriptor) const;

  Pages& pages_;
  mutable PageNo root_;
};

}  // namespace hectare::engine
