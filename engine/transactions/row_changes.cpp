#include "engine/transactions/row_changes.hpp"

#include "base/assert.hpp"
#include "btree_rtree/rtree/rtree.hpp"
#include "engine/rows/keys.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::BTree;
using btree_rtree::RowAddress;
using btree_rtree::RowStore;
using btree_rtree::RTree;

/// A geometry, or NULL.
ValueView geometry_of(const IndexSchema& index, const Record& row) {
  return row.value(index.parts[0].column);
}

void check_unique(const TableState& table, std::size_t at, const Record& row, std::optional<RowId> replaced) {
  const IndexSchema& index = table.schema->indexes[at];
  if (has_null_part(index, row)) return;
  const std::string key = index_key(index, row);
  const std::string_view prefix = values_of_index_key(key);
  std::string buffer;
  for (btree_rtree::BTreeCursor cursor(table.pages(), table.roots.indexes[at].tree, prefix);
       cursor.valid() && cursor.key().starts_with(prefix); cursor.next()) {
    const RowId id = id_of_index_key(cursor.key());
    if (id != replaced) refuse_if_duplicate(*table.schema, index, row, table.indexed_row(id, buffer));
  }
}

void check_constraints(const TableState& table, const Record& row, std::optional<RowId> replaced) {
  const RowId id = row.id();
  const bool may_be_taken = id < table.roots.next_id || id == std::numeric_limits<RowId>::max();
  if (id != replaced && may_be_taken && table.address_of(id)) throw duplicate_id(*table.schema, id);
  for (std::size_t at = 0; at < table.schema->indexes.size(); ++at) {
    const IndexSchema& index = table.schema->indexes[at];
    if (index.kind == IndexKind::unique) check_unique(table, at, row, replaced);
    if (index.kind != IndexKind::spatial || geometry_of(index, row).is_null()) continue;
    const Srid held = table.roots.indexes[at].srid;
    const Srid given = geometry_of(index, row).geometry().srid();
    if (given != held && table.holds_geometry(at, replaced))
      throw wrong_srid(table.schema->columns[index.parts[0].column], held, given);
  }
}

void add_to_index(Pages& pages, const IndexSchema& index, IndexRoots& roots, const Record& row,
                  RowAddress address) {
  if (index.kind != IndexKind::spatial) return BTree(pages, roots.tree).put(index_key(index, row), {});
  const ValueView geometry = geometry_of(index, row);
  if (!geometry.is_null()) roots.record_srid(geometry.geometry().srid());
  if (const auto rect = rect_of_value(geometry))
    return RTree(pages, roots.tree).insert({*rect, row.id(), address});
  BTree(pages, roots.empties).put(id_key(row.id()), {});
}

void remove_from_index(Pages& pages, const IndexSchema& index, IndexRoots& roots, const Record& row) {
  bool found = false;
  if (index.kind != IndexKind::spatial) {
    found = BTree(pages, roots.tree).erase(index_key(index, row));
  } else if (const auto rect = rect_of_value(geometry_of(index, row))) {
    found = RTree(pages, roots.tree).erase(*rect, row.id());
  } else {
    found = BTree(pages, roots.empties).erase(id_key(row.id()));
  }
  if (!found)
    throw pages.damaged(roots.tree,
                        "heads index '" + index.name + "', which lacks row " + std::to_string(row.id()));
}

bool same_index_entry(const IndexSchema& index, const Record& a, const Record& b) {
  if (index.kind != IndexKind::spatial) return index_key(index, a) == index_key(index, b);
  if (geometry_of(index, a).is_null() || geometry_of(index, b).is_null())
    return geometry_of(index, a) == geometry_of(index, b);
  const GeometryView first = geometry_of(index, a).geometry();
  const GeometryView second = geometry_of(index, b).geometry();
  return first == second || (first.srid() == second.srid() && rect_of(first) == rect_of(second));
}

// Places the row beside its neighbours in the first spatial index, and returns that index if it did.
std::optional<std::size_t> place(Pages& pages, TableState& table, const Record& row, RowAddress& address) {
  if (const auto cluster = table.schema->spatial_index()) {
    const ValueView geometry = geometry_of(table.schema->indexes[*cluster], row);
    if (const auto rect = rect_of_value(geometry)) {
      const auto store = [&](std::span<const PageNo> neighbours) {
        address = RowStore(pages, table.roots.rows).insert(row.bytes(), neighbours);
        return address;
      };
      IndexRoots& roots = table.roots.indexes[*cluster];
      roots.record_srid(geometry.geometry().srid());
      RTree(pages, roots.tree).insert(*rect, row.id(), std::cref(store));
      return cluster;
    }
  }
  address = RowStore(pages, table.roots.rows).insert(row.bytes());
  return std::nullopt;
}

void add(Pages& pages, TableState& table, const Record& row) {
  RowAddress address;
  const auto clustering_index = place(pages, table, row, address);
  for (std::size_t at = 0; at < table.schema->indexes.size(); ++at) {
    if (at != clustering_index)
      add_to_index(pages, table.schema->indexes[at], table.roots.indexes[at], row, address);
  }
  BTree(pages, table.roots.id_map).put(id_key(row.id()), address_value(address));
  ++table.roots.row_count;
  table.roots.next_id = next_id_after(table.roots.next_id, row.id());
}

void remove(Pages& pages, TableState& table, const Record& row, RowAddress address) {
  for (std::size_t at = 0; at < table.schema->indexes.size(); ++at) {
    remove_from_index(pages, table.schema->indexes[at], table.roots.indexes[at], row);
  }
  BTree(pages, table.roots.id_map).erase(id_key(row.id()));
  RowStore(pages, table.roots.rows).erase(address);
  HECTARE_ASSERT(table.roots.row_count > 0);
  --table.roots.row_count;
}

// A row stays where it is if it fits there and still belongs beside the same neighbours.
bool replace_in_place(Pages& pages, TableState& table, const Record& old, const Record& row,
                      RowAddress address) {
  const auto& indexes = table.schema->indexes;
  const auto cluster = table.schema->spatial_index();
  if (old.id() != row.id() || (cluster && !same_index_entry(indexes[*cluster], old, row)) ||
      !RowStore(pages, table.roots.rows).replace(address, row.bytes())) {
    return false;
  }
  for (std::size_t at = 0; at < indexes.size(); ++at) {
    if (at == cluster || same_index_entry(indexes[at], old, row)) continue;
    remove_from_index(pages, indexes[at], table.roots.indexes[at], old);
    add_to_index(pages, indexes[at], table.roots.indexes[at], row, address);
  }
  return true;
}

}  // namespace

void insert_row(TableState& table, const Record& row) {
  table.transaction.pages_to_write();
  table.refuse_outdated_indexes();
  check_constraints(table, row, std::nullopt);
  Pages& pages = table.begin_change();
  table.transaction.change([&] { add(pages, table, row); });
}

bool replace_row(TableState& table, RowId id, const Record& row) {
  table.transaction.pages_to_write();
  table.refuse_outdated_indexes();
  const auto address = table.address_of(id);
  if (!address) return false;
  check_constraints(table, row, id);
  Pages& pages = table.begin_change();
  // The old row is copied, since its index entries are removed after it has been overwritten.
  std::string copy;
  copy = btree_rtree::read_row(pages, *address, copy);
  const Record old(*table.schema, copy);
  table.transaction.change([&] {
    if (replace_in_place(pages, table, old, row, *address)) return;
    remove(pages, table, old, *address);
    add(pages, table, row);
  });
  return true;
}

bool erase_row(TableState& table, RowId id) {
  table.transaction.pages_to_write();
  table.refuse_outdated_indexes();
  const auto address = table.address_of(id);
  if (!address) return false;
  Pages& pages = table.begin_change();
  std::string buffer;
  const Record old(*table.schema, btree_rtree::read_row(pages, *address, buffer));
  table.transaction.change([&] { remove(pages, table, old, *address); });
  return true;
}

}  // namespace hectare::engine
