// Transaction's methods that create, drop and alter tables.
#include "engine/bulk/table_packer.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {
namespace {

using Sources = std::vector<std::optional<std::size_t>>;
using btree_rtree::PageVisitor;

Error already_exists(const std::string& name) {
  return {ErrorCode::table_exists, "Table '" + name + "' already exists"};
}

bool same_storage(const ColumnSchema& a, const ColumnSchema& b) {
  return a.type == b.type && a.not_null == b.not_null && a.geometry_type == b.geometry_type &&
         a.srid == b.srid && a.collation_name == b.collation_name;
}

bool same_index_definition(const IndexSchema& a, const IndexSchema& b) {
  return a.kind == b.kind && std::ranges::equal(a.parts, b.parts, [](const IndexPart& x, const IndexPart& y) {
           return x.column == y.column && x.prefix_bytes == y.prefix_bytes;
         });
}

/// Sets how the keys of indexes that are about to be built will encode text.
void use_current_keys(TableSchema& schema) {
  for (IndexSchema& index : schema.indexes) {
    for (IndexPart& part : index.parts) {
      part.collation = schema.columns[part.column].collation();
      part.ascii_key = false;
    }
  }
}

// If the new schema needs no rebuild, gives the old position of each of its indexes.
std::optional<std::vector<std::size_t>> kept_indexes(const TableSchema& old, const TableSchema& schema,
                                                     const Sources& sources) {
  if (schema.columns.size() != old.columns.size() || schema.id_column != old.id_column) return std::nullopt;
  for (std::size_t column = 0; column < sources.size(); ++column) {
    if (sources[column] != column || !same_storage(old.columns[column], schema.columns[column]))
      return std::nullopt;
  }
  std::vector<std::size_t> kept;
  for (const IndexSchema& index : schema.indexes) {
    std::size_t at = kept.empty() ? 0 : kept.back() + 1;
    while (at < old.indexes.size() && !same_index_definition(old.indexes[at], index)) ++at;
    if (at == old.indexes.size()) return std::nullopt;
    kept.push_back(at);
  }
  return kept;
}

void keep_indexes(TableState& table, const std::vector<std::size_t>& kept) {
  Pages& pages = table.begin_change();
  std::vector<IndexRoots> roots;
  for (std::size_t at = 0; at < table.roots.indexes.size(); ++at) {
    if (std::ranges::find(kept, at) != kept.end()) {
      roots.push_back(table.roots.indexes[at]);
      continue;
    }
    free_pages(pages, [&](const PageVisitor& visit) {
      walk_index(pages, table.schema->indexes[at].kind, table.roots.indexes[at], visit);
    });
  }
  table.roots.indexes = std::move(roots);
}

void add_converted(TablePacker& packer, const TableState& table, const TableSchema& schema,
                   const Sources& sources) {
  std::vector<ValueView> old_values(table.schema->columns.size());
  std::vector<ValueView> values(sources.size());
  std::string bytes;
  btree_rtree::RowScan scan(table.pages(), table.roots.rows);
  while (const auto old_bytes = scan.next()) {
    const Record old(*table.schema, *old_bytes);
    old.values(old_values);
    for (std::size_t column = 0; column < values.size(); ++column) {
      const auto& fallback = schema.columns[column].default_value;
      values[column] = sources[column] ? old_values.at(*sources[column])
                       : fallback      ? ValueView(*fallback)
                                       : ValueView();
    }
    const bool has_own_id = schema.id_column && sources[*schema.id_column];
    if (has_own_id && values[*schema.id_column].is_null()) {
      throw Error(ErrorCode::null_not_allowed,
                  "Column '" + schema.columns[*schema.id_column].name + "' cannot be null");
    }
    const bool renumbered = has_own_id && values[*schema.id_column].type() == Type::integer;
    bytes.clear();
    append_id(bytes, renumbered ? values[*schema.id_column].integer() : old.id());
    append_columns(bytes, schema, values);
    packer.add(Record(schema, bytes));
    if (packer.size() % 4096 == 0) table.transaction.poll();
  }
}

// The old pages are freed last, so that the new ones are fresh and can bypass the log.
void repack(TableState& table, const TableSchema& schema, const std::function<void(TablePacker&)>& fill) {
  Pages& pages = table.begin_change();
  TablePacker packer(schema, pages.store().folder(), table.transaction.sort_bytes);
  fill(packer);
  const TableRoots old = std::exchange(
      table.roots, packer.pack(pages, table.roots.next_id, [&](double) { table.transaction.poll(); }));
  free_pages(pages, [&](const PageVisitor& visit) { walk_table(pages, *table.schema, old, visit); });
}

// The table's pages cannot be listed, so those that nothing else owns are freed. If something else is damaged
// too, they stay as they are until the last damaged table is dropped.
void drop_damaged_table(Transaction& transaction, std::string_view name) {
  Pages& pages = transaction.state().pages_to_write();
  if (const Table* const open = transaction.state().find_open_table(name)) {
    open->state().begin_change();
    open->state().descriptor = PageNo::none;
  }
  Catalog(pages).forget(name);
  std::vector<bool> owned(pages.header().page_limit);
  const auto own = [&](PageNo page) { owned.at(number_of(page)) = true; };
  try {
    Catalog(pages).walk(own);
    pages.visit_free_pages(own);
    for (const std::string& other : transaction.table_names()) {
      const TableState& table = transaction.table(other).state();
      walk_table(pages, *table.schema, table.roots, own);
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    return;
  }
  free_pages(pages, [&](const PageVisitor& visit) {
    for (std::uint32_t page = number_of(PageNo::header) + 1; page < owned.size(); ++page) {
      if (!owned[page]) visit(PageNo{page});
    }
  });
}

void replace_descriptor(TableState& table, const TableSchema& schema) {
  Catalog catalog(table.begin_change());
  table.transaction.name_table(schema.name, *table.handle);
  catalog.remove(table.schema->name, table.descriptor);
  table.descriptor = catalog.add(schema, table.roots);
  table.schema = &schema;
}

}  // namespace

Table& Transaction::create_table(TableSchema schema) {
  Pages& pages = state_->pages_to_write();
  schema.validate();
  use_current_keys(schema);
  if (find_table(schema.name) != nullptr) throw already_exists(schema.name);
  TableRoots roots;
  roots.indexes.resize(schema.indexes.size());
  // It is opened as a table that does not exist, which is what a rollback must find.
  Table& created = state_->open_table({PageNo::none, std::move(schema), std::move(roots)});
  TableState& table = created.state();
  state_->record_in_savepoints(table);
  state_->change([&] { table.descriptor = Catalog(pages).add(*table.schema, table.roots); });
  return created;
}

void Transaction::forget_row_layouts(std::string_view name) {
  if (state_->row_layouts) state_->row_layouts->forget(name);
}

void Transaction::drop_table(std::string_view name) {
  try {
    TableState& dropped = table(name).state();
    atomically([&] {
      Pages& pages = dropped.begin_change();
      free_pages(pages,
                 [&](const PageVisitor& visit) { walk_table(pages, *dropped.schema, dropped.roots, visit); });
      Catalog(pages).remove(dropped.schema->name, std::exchange(dropped.descriptor, PageNo::none));
    });
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    atomically([&] { drop_damaged_table(*this, name); });
  }
}

void Transaction::alter_table(std::string_view name, TableSchema schema, const Sources& sources) {
  TableState& altered = table(name).state();
  schema.validate();
  if (sources.size() != schema.columns.size())
    throw Error(ErrorCode::misuse, "Each new column needs a source");
  if (!base::equals_ignoring_case(name, schema.name) && find_table(schema.name) != nullptr)
    throw already_exists(schema.name);
  use_current_keys(schema);
  TableSchema& next = altered.schemas.emplace_front(std::move(schema));
  atomically([&] {
    if (const auto kept = kept_indexes(*altered.schema, next, sources)) {
      for (std::size_t at = 0; at < kept->size(); ++at)
        next.indexes[at].parts = altered.schema->indexes[(*kept)[at]].parts;
      keep_indexes(altered, *kept);
    } else {
      repack(altered, next, [&](TablePacker& packer) { add_converted(packer, altered, next, sources); });
    }
    replace_descriptor(altered, next);
  });
}

void Transaction::optimize_table(std::string_view name) {
  TableState& packed = table(name).state();
  TableSchema& next = packed.schemas.emplace_front(*packed.schema);
  use_current_keys(next);
  atomically([&] {
    repack(packed, next, [&](TablePacker& packer) { packer.add_all(packed, [&] { state_->poll(); }); });
    replace_descriptor(packed, next);
  });
}

}  // namespace hectare::engine
