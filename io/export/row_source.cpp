#include "io/export/row_source.hpp"

#include <algorithm>

#include "engine/schema/column_info.hpp"
#include "io/support/messages.hpp"
#include "sql/values/text.hpp"

namespace hectare::io {
namespace {

constexpr std::uint64_t rows_between_updates = 256;

const engine::Table& table_named(engine::Transaction& snapshot, const std::string& name) {
  std::vector<std::string> names = snapshot.table_names();
  const std::string choice =
      names.empty() ? "the database has none" : "the database has " + quoted_list(names);
  if (name.empty() && names.size() > 1) {
    std::erase_if(names,
                  [&](const std::string& each) { return snapshot.table(each).schema().view.has_value(); });
  }
  if (name.empty() && names.size() != 1) throw_misuse("give a --query or a --table; " + choice);
  const engine::Table* const table = snapshot.find_table(name.empty() ? names[0] : name);
  if (table == nullptr)
    throw Error(ErrorCode::unknown_table, "there is no table " + in_quotes(name) + "; " + choice);
  return *table;
}

std::optional<std::size_t> first_geometry(const std::vector<ColumnInfo>& columns) {
  const auto column = std::ranges::find(columns, Type::geometry, &ColumnInfo::type);
  if (column == columns.end()) return {};
  return static_cast<std::size_t>(column - columns.begin());
}

}  // namespace

void note_srid(ValueView value, std::optional<Srid>& srid) {
  if (value.is_null()) return;
  if (value.type() != Type::geometry) throw_bad_input("the column of geometries also holds other values");
  const Srid found = value.geometry().srid();
  if (srid && srid != found) {
    throw Error(ErrorCode::different_srids, "the geometries are in both " + srid_label(*srid) + " and " +
                                                srid_label(found) + "; choose those of one with a --query");
  }
  srid = found;
}

RowSource::RowSource(const Database& database, const std::string& table, const std::string& query,
                     ProgressHandler on_progress)
    : connection_(detail::Access::connection(database)),
      monitor_(std::move(on_progress), connection_->watch_interrupts()),
      snapshot_(connection_->engine.read()) {
  if (!table.empty() && !query.empty()) throw_misuse("give either a --table or a --query");
  if (query.empty()) {
    table_ = &table_named(*snapshot_, table);
    table_name_ = table_->schema().name;
    if (table_->schema().view) {
      table_ = nullptr;
      open_query("SELECT * FROM " + base::quote_identifier(table_name_));
      return;
    }
    for (const engine::ColumnSchema& column : table_->schema().columns)
      columns_.push_back(engine::column_info(column));
    for (const ColumnInfo& column : columns_) names_.push_back(column.name);
  } else {
    open_query(query);
  }
}

void RowSource::open_query(const std::string& query) {
  query_ = sql::prepare(query);
  monitor_.check_now();
  first_run_ = connection_->session.run(query_, {}, snapshot_);
  names_ = first_run_->column_names();
  if (names_.empty()) throw_misuse("--query takes a statement that yields rows");
  columns_ = first_run_->column_types;
  columns_.resize(names_.size());
  for (std::size_t i = 0; i < names_.size(); ++i) columns_[i].name = names_[i];
}

std::uint64_t RowSource::each(std::string_view stage, Order order, const std::function<bool(Row)>& visit) {
  monitor_.begin_stage(stage);
  std::uint64_t rows = 0;
  if (table_ == nullptr) {
    const auto result = first_run_ ? std::move(first_run_) : connection_->session.run(query_, {}, snapshot_);
    while (result->next()) {
      if (rows++ % rows_between_updates == 0) monitor_.update(rows, {});
      if (!visit(result->row())) break;
    }
    return rows;
  }
  const auto total = static_cast<double>(table_->row_count());
  const auto cursor = order == Order::by_id ? table_->scan_by_id() : table_->scan();
  std::vector<ValueView> row(names_.size());
  while (const engine::Record* const record = cursor->next()) {
    if (rows++ % rows_between_updates == 0) monitor_.update(rows, static_cast<double>(rows) / total);
    record->values(row);
    if (!visit(row)) break;
  }
  return rows;
}

std::optional<std::size_t> RowSource::find_geometry_column() {
  std::optional<std::size_t> found;
  if (table_ != nullptr) {
    const engine::TableSchema& schema = table_->schema();
    if (const auto index = schema.spatial_index()) return schema.indexes[*index].parts[0].column;
    return first_geometry(columns_);
  }
  // A query's column may have no static type, and a NULL says nothing of it. So we read on until each column
  // to the left of the first known to hold geometries has had a value.
  std::vector<std::size_t> undecided;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].type == Type::null || columns_[i].type == Type::geometry) undecided.push_back(i);
  }
  each("Reading", Order::any, [&](Row row) {
    for (const std::size_t i : undecided) {
      if (row[i].type() != Type::geometry) continue;
      found = i;
      break;
    }
    std::erase_if(undecided, [&](std::size_t i) { return !row[i].is_null() || (found && i > *found); });
    return !undecided.empty();
  });
  return found ? found : first_geometry(columns_);
}

}  // namespace hectare::io
