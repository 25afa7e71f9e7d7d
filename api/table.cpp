#include <hectare/table.hpp>

#include <algorithm>

#include "api/handles.hpp"
#include "engine/bulk/bulk_builder.hpp"
#include "engine/maintenance/index_nodes.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "engine/search/map_searches.hpp"
#include "engine/search/search.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare {

using api::live;
using detail::Access;
using detail::InterruptibleCall;
using detail::TableHandle;

struct detail::BulkState {
  static constexpr std::size_t batch_rows = 64;

  explicit BulkState(const TableHandle& target)
      : handle(target),
        batch(target.table->schema()),
        builder(*target.owner->transaction, *target.table, target.owner->transaction->state().sort_bytes) {}

  void flush() {
    builder.add(batch);
    batch.clear();
    // Inserts made meanwhile must not take the same ids.
    handle.owner->prepare_for_change(handle.table);
    handle.table->reserve_ids_below(builder.next_id());
  }

  TableHandle handle;
  engine::RowBatch batch;
  engine::BulkBuilder builder;
  bool finished = false;
};

namespace {

/// Throws if the transaction has ended or the table has been dropped.
engine::Table& table_of(const TableHandle& handle) {
  std::ignore = handle.table->state().pages();
  return *handle.table;
}

engine::Table& table_to_change(const TableHandle& handle) {
  engine::Table& table = table_of(handle);
  handle.owner->prepare_for_change(&table);
  return table;
}

std::size_t geometry_column(const engine::Table& table) {
  const engine::TableSchema& schema = table.schema();
  if (const auto index = schema.spatial_index()) return schema.indexes[*index].parts[0].column;
  const auto found = std::ranges::find(schema.columns, Type::geometry, &engine::ColumnSchema::type);
  if (found == schema.columns.end())
    throw Error(ErrorCode::unknown_column, "Table '" + schema.name + "' has no geometry column");
  return static_cast<std::size_t>(found - schema.columns.begin());
}

Rows rows_of(const TableHandle& handle, std::unique_ptr<engine::Cursor> cursor) {
  return Access::rows(api::stream_of(handle.owner, *handle.table, std::move(cursor)));
}

Rows rows_matching(const TableHandle& handle, geom::Predicate predicate) {
  const engine::Table& table = table_of(handle);
  const InterruptibleCall call(*handle.owner->connection);
  auto cursor = engine::rows_matching(table, geometry_column(table), std::move(predicate));
  return Access::rows(api::stream_of(handle.owner, table, std::move(cursor), call.interruption));
}

// One value for each column, with NULL for an id that was left out.
std::span<const ValueView> whole_row(const TableHandle& handle, const Values& row,
                                     std::vector<ValueView>& spare) {
  const engine::TableSchema& schema = handle.table->schema();
  const auto given = Access::views(row, spare);
  if (!handle.owner->transaction->state().row_layouts->omits_id(schema, given)) return given;
  if (spare.empty()) {
    spare.reserve(given.size() + 1);
    spare.assign(given.begin(), given.end());
  }
  spare.emplace(spare.begin() + static_cast<std::ptrdiff_t>(*schema.id_column));
  return spare;
}

detail::BulkState& unfinished(const std::shared_ptr<detail::BulkState>& state) {
  table_of(live(state).handle);
  if (state->finished) throw Error(ErrorCode::misuse, "This bulk insert has been finished");
  return *state;
}

}  // namespace

std::vector<Column> Table::columns() const {
  std::vector<Column> all;
  for (const auto& column : table_of(live(handle_)).schema().columns)
    all.push_back({column.name, column.type, column.srid});
  return all;
}

std::uint64_t Table::size() const { return table_of(live(handle_)).row_count(); }

std::optional<Row> Table::get(RowId id) const {
  return rows_of(live(handle_), table_of(live(handle_)).scan_by_id(id, id)).next();
}

Rows Table::scan() const { return rows_of(live(handle_), table_of(live(handle_)).scan()); }

Rows Table::where(Relation relation, GeometryView other) const {
  const base::DefaultFloatingPoint arithmetic;
  return rows_matching(live(handle_), geom::Predicate::relation(relation, other, geom::RowIs::first));
}

Rows Table::within_distance(GeometryView from, double limit) const {
  const base::DefaultFloatingPoint arithmetic;
  return rows_matching(live(handle_), geom::Predicate::within_distance(from, limit));
}

Rows Table::nearest(GeometryView from, std::size_t count) const {
  const engine::Table& table = table_of(live(handle_));
  const InterruptibleCall call(*handle_->owner->connection);
  auto cursor = engine::nearest_rows(table, geometry_column(table), from, count);
  const engine::NearestCursor* const distances = cursor.get();
  return Access::rows(api::stream_of(handle_->owner, table, std::move(cursor), call.interruption, distances));
}

Rows Table::in_box(const Box& box) const {
  const base::DefaultFloatingPoint arithmetic;
  const engine::Table& table = table_of(live(handle_));
  return rows_of(*handle_, engine::rows_in_box(table, geometry_column(table), box));
}

std::vector<RowId> Table::ids_in_box(const Box& box) const {
  const base::DefaultFloatingPoint arithmetic;
  const engine::Table& table = table_of(live(handle_));
  return engine::ids_in_box(table, geometry_column(table), box);
}

Rows Table::scan_from(RowId first, const std::optional<Box>& box) const {
  const base::DefaultFloatingPoint arithmetic;
  const engine::Table& table = table_of(live(handle_));
  return rows_of(*handle_, box ? engine::rows_near_box_by_id(table, geometry_column(table), *box, first)
                               : table.scan_by_id(first));
}

Table::Sample Table::sample(const Box& box, std::size_t most_rows, unsigned side) const {
  const base::DefaultFloatingPoint arithmetic;
  const engine::Table& table = table_of(live(handle_));
  const base::Interruption interruption = handle_->owner->connection->watch_interrupts();
  auto [rows, thinned] =
      engine::sample_box(table, geometry_column(table), box, most_rows, side, [&] { interruption.check(); });
  return {rows_of(*handle_, std::move(rows)), thinned};
}

TableStatistics Table::statistics() const {
  const base::DefaultFloatingPoint arithmetic;
  return engine::table_stats(table_of(live(handle_)));
}

void Table::visit_index(const std::function<bool(unsigned level, const Box& box)>& visit) const {
  const base::DefaultFloatingPoint arithmetic;
  const engine::Table& table = table_of(live(handle_));
  const std::optional<std::size_t> index = table.schema().spatial_index();
  if (!index)
    throw Error(ErrorCode::unknown_index, "Table '" + table.schema().name + "' has no spatial index");
  engine::visit_index_nodes(table, *index, visit);
}

RowId WritableTable::insert(Values row) {
  const base::DefaultFloatingPoint arithmetic;
  engine::Table& table = table_to_change(live(handle_));
  table.schema().require_plain_rows();
  std::vector<ValueView> spare;
  return table.insert(whole_row(*handle_, row, spare));
}

bool WritableTable::update(RowId id, Values row) {
  const base::DefaultFloatingPoint arithmetic;
  engine::Table& table = table_to_change(live(handle_));
  table.schema().require_plain_rows();
  std::vector<ValueView> spare;
  return table.update(id, whole_row(*handle_, row, spare));
}

bool WritableTable::erase(RowId id) {
  const base::DefaultFloatingPoint arithmetic;
  return table_to_change(live(handle_)).erase(id);
}

BulkInsert WritableTable::bulk_insert() {
  table_of(live(handle_)).schema().require_plain_rows();
  return BulkInsert(std::make_shared<detail::BulkState>(*handle_));
}

void BulkInsert::add(Values row) {
  const base::DefaultFloatingPoint arithmetic;
  detail::BulkState& state = unfinished(state_);
  if (state.batch.size() >= detail::BulkState::batch_rows) state.flush();
  std::vector<ValueView> spare;
  state.batch.add(whole_row(state.handle, row, spare));
}

void BulkInsert::finish() {
  detail::BulkState& state = unfinished(state_);
  state.finished = true;
  const InterruptibleCall call(*state.handle.owner->connection);
  state.flush();
  state.builder.finish([&](double /*fraction*/) { call.interruption.check(); });
}

}  // namespace hectare
