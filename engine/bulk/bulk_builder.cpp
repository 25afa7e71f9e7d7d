#include "engine/bulk/bulk_builder.hpp"

#include "engine/bulk/table_packer.hpp"
#include "engine/transactions/row_changes.hpp"
#include "geom/relate/index_box.hpp"

namespace hectare::engine {
namespace {

// Packing a row is about this many times cheaper than inserting it.
constexpr std::uint64_t insert_cost = 4;

}  // namespace

RowBatch::RowBatch(const TableSchema& schema) : schema_(&schema) {
  if (const auto index = schema.spatial_index()) cluster_column_ = schema.indexes[*index].parts[0].column;
}

void RowBatch::add(std::span<const ValueView> values) { add(values, std::nullopt); }

void RowBatch::add(std::span<const ValueView> values, std::optional<RowId> id) {
  append_columns(bytes_, *schema_, values);
  if (!id && schema_->id_column && !values[*schema_->id_column].is_null())
    id = values[*schema_->id_column].integer();
  rows_.push_back({bytes_.size(), id,
                   cluster_column_ && !values[*cluster_column_].is_null()
                       ? geom::index_box(values[*cluster_column_].geometry())
                       : std::nullopt});
}

void RowBatch::clear() {
  bytes_.clear();
  rows_.clear();
}

struct BulkBuilder::State {
  Transaction& transaction;
  TableState& table;
  const TableSchema* schema;
  TablePacker packer;
  RowId next_id;
  bool has_ended = false;  ///< It has finished, or failed.

  void check_usable() const {
    std::ignore = table.pages();
    if (has_ended || schema != table.schema) {
      throw Error(ErrorCode::misuse, "The bulk build of '" + schema->name +
                                         "' has finished or failed, or its table was altered");
    }
  }

  void repack(const std::function<void(double)>& progress) {
    packer.add_all(table, [&] { progress(0); });
    Pages& pages = table.begin_change();
    const TableRoots old = std::exchange(table.roots, packer.pack(pages, table.roots.next_id, progress));
    free_pages(pages, [&](const btree_rtree::PageVisitor& visit) { walk_table(pages, *schema, old, visit); });
  }

  void insert_each(const std::function<void(double)>& progress) {
    std::uint64_t done = 0;
    packer.drain([&](const Record& row) {
      insert_row(table, row);
      if (++done % 1024 == 0) progress(static_cast<double>(done) / static_cast<double>(packer.size()));
    });
  }
};

BulkBuilder::BulkBuilder(Transaction& transaction, Table& table, std::size_t memory_bytes)
    : state_(new State{
          transaction, table.state(), &table.schema(),
          TablePacker(table.schema(), transaction.state().pages_to_write().store().folder(), memory_bytes),
          table.next_id()}) {}

BulkBuilder::~BulkBuilder() = default;

void BulkBuilder::add(const RowBatch& batch) {
  state_->check_usable();
  state_->next_id = std::max(state_->next_id, state_->table.roots.next_id);
  // A failed sort has lost rows, so the build counts as ended until this batch has been added.
  state_->has_ended = true;
  std::size_t start = 0;
  for (const RowBatch::Entry& row : batch.rows_) {
    const RowId id = row.id.value_or(state_->next_id);
    state_->next_id = next_id_after(state_->next_id, id);
    state_->packer.add(id, std::string_view(batch.bytes_).substr(start, row.end - start),
                       row.box ? std::optional(btree_rtree::rect_around(*row.box)) : std::nullopt);
    start = row.end;
  }
  state_->has_ended = false;
}

RowId BulkBuilder::next_id() const { return state_->next_id; }

void BulkBuilder::finish(const std::function<void(double)>& progress) {
  state_->check_usable();
  state_->has_ended = true;
  if (state_->packer.size() == 0) return;
  const auto report = [&](double share) {
    state_->transaction.state().poll();
    if (progress) progress(share);
  };
  state_->transaction.atomically([&] {
    if (state_->table.roots.row_count < insert_cost * state_->packer.size()) {
      state_->repack(report);
    } else {
      state_->insert_each(report);
    }
  });
}

}  // namespace hectare::engine
