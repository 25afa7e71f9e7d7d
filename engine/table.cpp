#include "engine/table.hpp"

#include <tuple>
#include <utility>

#include "engine/old_formats/ascii_keys.hpp"
#include "engine/search/cursors.hpp"
#include "engine/transactions/row_changes.hpp"

namespace hectare::engine {
namespace {

Record encode(TableState& table, std::span<const ValueView> values, RowId id) {
  constexpr std::size_t largest_kept = 1 << 20;
  const TableSchema& schema = *table.schema;
  if (schema.id_column && *schema.id_column < values.size() &&
      values[*schema.id_column].type() == Type::integer) {
    id = values[*schema.id_column].integer();
  }
  if (table.encoded.capacity() > largest_kept) std::string().swap(table.encoded);
  table.encoded.clear();
  append_id(table.encoded, id);
  append_columns(table.encoded, schema, values);
  return {schema, table.encoded};
}

}  // namespace

Table::Table(std::unique_ptr<TableState> state) : state_(std::move(state)) {}
Table::~Table() = default;

const TableSchema& Table::schema() const { return *state_->schema; }

std::uint64_t Table::row_count() const {
  std::ignore = state_->pages();
  return state_->roots.row_count;
}

RowId Table::next_id() const { return state_->roots.next_id; }

std::optional<Srid> Table::index_srid(std::size_t index) const {
  const std::optional<Srid> declared = schema().columns[schema().indexes.at(index).parts[0].column].srid;
  if (row_count() == 0) return declared;
  const IndexRoots& roots = state_->roots.indexes[index];
  if (roots.outdated) return std::nullopt;
  // The rows may all be NULL.
  return declared || !state_->holds_geometry(index) ? declared : std::optional(roots.srid);
}

std::optional<Record> Table::get(RowId id, std::string& buffer) const {
  const auto address = state_->address_of(id);
  if (!address) return std::nullopt;
  return Record(schema(), btree_rtree::read_row(state_->pages(), *address, buffer));
}

bool Table::holds_only_points(std::size_t column) const {
  if (const auto declared = schema().columns[column].geometry_type; declared && is_point_type(*declared)) {
    return true;
  }
  const base::MutexLock lock(point_check_mutex_);
  if (!point_check_ || point_check_->column != column || point_check_->table_changes != state_->changes) {
    const std::unique_ptr<Cursor> rows = scan();
    const Record* row = rows->next();
    for (; row != nullptr; row = rows->next()) {
      const ValueView value = row->value(column);
      if (!value.is_null() && !is_point_type(value.geometry().type())) break;
    }
    point_check_ = {column, state_->changes, row == nullptr};
  }
  return point_check_->only_points;
}

std::unique_ptr<Cursor> Table::scan() const { return open_table_scan(*state_); }

std::unique_ptr<Cursor> Table::scan_by_id(RowId first, RowId last, Direction direction) const {
  return open_id_range(*state_, first, last, direction);
}

std::unique_ptr<IndexCursor> Table::scan_index(std::size_t index, const IndexRange& range,
                                               Direction direction) const {
  return open_index_range(*state_, index, range, direction);
}

std::unique_ptr<Cursor> Table::lookup(std::size_t index, std::span<const ValueView> key) const {
  if (has_ascii_keys(schema().indexes.at(index), key.size())) return open_ascii_lookup(*state_, index, key);
  return scan_index(index, {key});
}

RowId Table::insert(std::span<const ValueView> values, std::optional<RowId> id) {
  const Record row = encode(*state_, values, id.value_or(next_id()));
  insert_row(*state_, row);
  return row.id();
}

bool Table::update(RowId id, std::span<const ValueView> values) {
  return replace_row(*state_, id, encode(*state_, values, id));
}

bool Table::erase(RowId id) { return erase_row(*state_, id); }

void Table::reserve_ids_below(RowId id) {
  if (id <= next_id()) return;
  state_->begin_change();
  state_->roots.next_id = id;
}

}  // namespace hectare::engine
