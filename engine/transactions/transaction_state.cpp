#include "engine/transactions/transaction_state.hpp"

#include "btree_rtree/rtree/rtree.hpp"
#include "engine/rows/keys.hpp"

namespace hectare::engine {

using btree_rtree::BTree;
using btree_rtree::PageVisitor;

void TransactionState::refuse() const {
  throw Error(ErrorCode::misuse, open_pages
                                     ? "A change failed part-way, so the transaction must be rolled back"
                                     : "The transaction has ended");
}

Pages& TransactionState::pages_to_write() {
  Pages& all = pages();
  if (!writable) throw Error(ErrorCode::read_only, "A read transaction cannot change the database");
  return all;
}

Table& TransactionState::open_table(CatalogEntry entry) {
  Table& table =
      *tables.emplace_back(std::make_unique<Table>(std::make_unique<TableState>(*this, std::move(entry))));
  table.state().handle = &table;
  name_table(table.schema().name, table);
  return table;
}

Table* TransactionState::find_open_table(std::string_view name) const {
  const auto found = tables_by_name_.find(name);
  if (found == tables_by_name_.end()) return nullptr;
  const TableState& table = found->second->state();
  const bool has_name =
      table.descriptor != PageNo::none && base::equals_ignoring_case(table.schema->name, name);
  return has_name ? found->second : nullptr;
}

void TransactionState::name_table(std::string_view name, Table& table) {
  tables_by_name_.insert_or_assign(std::string(name), &table);
}

std::shared_ptr<Savepoint> TransactionState::take_savepoint() {
  auto savepoint = std::make_shared<Savepoint>(Savepoint{pages_to_write().savepoint(), {}});
  const auto has_ended = [](const SavepointLink& link) { return link.savepoint.expired(); };
  // A statement's savepoint ends before the next is taken. Others are swept out before the list would grow.
  while (!savepoints_.empty() && has_ended(savepoints_.back())) savepoints_.pop_back();
  if (savepoints_.size() == savepoints_.capacity()) std::erase_if(savepoints_, has_ended);
  savepoints_.push_back({++last_savepoint_, savepoint});
  return savepoint;
}

void TransactionState::record_in_savepoints(TableState& table) {
  for (auto link = savepoints_.rbegin(); link != savepoints_.rend() && link->serial > table.recorded_up_to;
       ++link) {
    if (const auto savepoint = link->savepoint.lock())
      savepoint->changed_tables.emplace_back(table.handle, table);
  }
  table.recorded_up_to = last_savepoint_;
}

void TransactionState::restore(Pages::Savepoint saved_pages, TableVersions saved_tables) noexcept {
  open_pages->restore(std::move(saved_pages));
  broken = false;
  for (auto& [table, version] : saved_tables) {
    if (version.descriptor != PageNo::none) tables_by_name_.find(version.schema->name)->second = table;
    table->state().restore(std::move(version));
  }
}

TableState::TableState(TransactionState& owner, CatalogEntry entry) : transaction(owner) {
  schema = &schemas.emplace_front(std::move(entry.schema));
  descriptor = entry.descriptor;
  roots = std::move(entry.roots);
  if (owner.writable) when_opened = *this;
}

Pages& TableState::begin_change() {
  transaction.pages_to_write();
  Pages& all = pages();
  transaction.record_in_savepoints(*this);
  ++changes;
  roots_changed = true;
  return all;
}

void TableState::restore(TableVersion version) {
  // The count must never return to a value that a cursor of an undone state has seen.
  if (version.changes != changes || version.descriptor != descriptor) version.changes = changes + 1;
  static_cast<TableVersion&>(*this) = std::move(version);
}

void TableState::refuse_outdated_indexes() const {
  for (const IndexRoots& index : roots.indexes) {
    if (!index.outdated || roots.row_count == 0) continue;
    throw Error(ErrorCode::not_supported,
                "Table '" + schema->name + "' was indexed under another definition of SRID " +
                    std::to_string(index.srid) + "; rebuild it with OPTIMIZE TABLE");
  }
}

std::optional<btree_rtree::RowAddress> TableState::address_of(RowId id) const {
  PageNo root = roots.id_map;
  const auto value = BTree(pages(), root).find(id_key(id));
  return value ? std::optional(address_of_value(*value)) : std::nullopt;
}

bool TableState::holds_geometry(std::size_t index, std::optional<RowId> except) const {
  const std::size_t column = schema->indexes[index].parts[0].column;
  if (schema->columns[column].not_null) return roots.row_count > (except ? 1 : 0);
  if (const PageNo root = roots.indexes[index].tree; root != PageNo::none) {
    const btree_rtree::RTreeNode& node = btree_rtree::read_node(pages(), root);
    if (node.level > 0 || node.count > 1 || (node.count == 1 && node.id[0] != except)) return true;
  }
  std::string buffer;
  for (btree_rtree::BTreeCursor cursor(pages(), roots.indexes[index].empties); cursor.valid();
       cursor.next()) {
    const RowId id = id_of_key(cursor.key());
    if (id != except && !indexed_row(id, buffer).value(column).is_null()) return true;
  }
  return false;
}

Record TableState::indexed_row(RowId id, std::string& buffer) const {
  const auto address = address_of(id);
  if (!address) throw pages().damaged(roots.id_map, "heads an id map that lacks row " + std::to_string(id));
  return {*schema, btree_rtree::read_row(pages(), *address, buffer)};
}

btree_rtree::Usage walk_index(Pages& pages, IndexKind kind, IndexRoots roots, const PageVisitor& visit) {
  if (kind != IndexKind::spatial) return BTree(pages, roots.tree).walk(visit);
  BTree(pages, roots.empties).walk(visit);
  return btree_rtree::RTree(pages, roots.tree).walk([&](PageNo page, const btree_rtree::RTreeNode&) {
    visit(page);
  });
}

void walk_table(Pages& pages, const TableSchema& schema, TableRoots roots, const PageVisitor& visit) {
  btree_rtree::RowStore(pages, roots.rows).walk(visit);
  BTree(pages, roots.id_map).walk(visit);
  for (std::size_t index = 0; index < schema.indexes.size(); ++index) {
    walk_index(pages, schema.indexes[index].kind, roots.indexes[index], visit);
  }
}

void free_pages(Pages& pages, const std::function<void(const PageVisitor&)>& walk) {
  std::vector<PageNo> all;
  walk([&](PageNo page) { all.push_back(page); });
  // The free list is last in, first out, so this order makes later allocations ascend through the file.
  std::ranges::sort(all, std::greater());
  for (const PageNo page : all) pages.free(page);
}

}  // namespace hectare::engine
