// Works out, from the pages of a damaged database, which tables it had and which pages of rows are whose.
//
// It follows the catalog and each table's directory as far as they are sound. Where they are not, it looks
// for descriptors among the overflow pages, and gives each page of rows that no directory lists to the table
// whose id map points to it, or else to the only one whose columns fit. What is left gets guessed columns.
//
// A page of rows is certain only if it is the newest copy and is known to be in use: a certain path leads to
// it, or a certain free list lacks it. Older copies of other pages serve as hints.
#pragma once

#include <functional>

#include "btree_rtree/pager/salvage/salvage.hpp"
#include "engine/catalog/catalog.hpp"

namespace hectare::engine {

struct SalvagedTable {
  CatalogEntry entry = {};
  bool is_certain = false;  ///< The descriptor is the current one, so its count of rows is right.
  bool has_guessed_columns = false;
  std::vector<PageNo> certain_pages = {};
  std::vector<PageNo> uncertain_pages = {};
};

struct SalvagedTables {
  std::vector<SalvagedTable> tables;
  std::vector<std::string> lost_names;  ///< Tables that the catalog lists but whose descriptors are lost.
  bool knows_all_tables = false;
};

SalvagedTables find_tables(const btree_rtree::Salvage& source, const std::function<void()>& poll);

/// Calls `visit` with each row of a page that can be read whole, and whether its overflow pages are certain.
void read_salvaged_rows(const btree_rtree::Salvage& source, PageNo page,
                        const std::function<void(std::string_view row, bool is_certain)>& visit);

/// Calls `visit` with each row's id and page, as far as the table's id map can be read.
void read_salvaged_ids(const btree_rtree::Salvage& source, const SalvagedTable& table,
                       const std::function<void(RowId, PageNo)>& visit);

}  // namespace hectare::engine
