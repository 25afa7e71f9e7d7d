// hectare.h: statements, their parameters and columns, and bulk inserts.
#include "api/c_handles.hpp"

using hectare::Type;
using hectare::ValueView;
using hectare::api::call;
using hectare::api::database_of;
using hectare::api::db_of;
using hectare::api::guarded;
using hectare::api::misuse;
using hectare::api::session_of;
using hectare::detail::Access;

namespace {

/// Converts the caller's number for a parameter or a column, counted from `first`, to an index.
std::size_t position(int given, int first, std::size_t count, const std::string& kind) {
  if (given < first || static_cast<std::size_t>(given - first) >= count) {
    throw misuse("There is no " + kind + " " + std::to_string(given) + ": there are " +
                 std::to_string(count) + ", counted from " + std::to_string(first));
  }
  return static_cast<std::size_t>(given - first);
}

template <class Make>
int bind(hectare_stmt* stmt, int parameter, const Make& make) noexcept {
  return call(db_of(stmt), [&] {
    const std::size_t at = position(parameter, 1, stmt->parameters.size(), "parameter");
    stmt->parameters[at] = make();
  });
}

template <class Result, class Read>
Result column_as(hectare_stmt* stmt, int column, const Read& read) noexcept {
  Result result = {};
  guarded(db_of(stmt), [&] {
    if (stmt->row.empty()) throw misuse("There is no present row");
    const ValueView value = stmt->row[position(column, 0, stmt->row.size(), "column")];
    if (!value.is_null()) result = read(value);
  });
  return result;
}

const char* sized(std::string_view bytes, size_t* size) {
  if (size != nullptr) *size = bytes.size();
  return bytes.data();
}

std::string_view bytes_at(const void* bytes, size_t size) { return {static_cast<const char*>(bytes), size}; }

hectare::WritableTable table_in_open_transaction(hectare_db* db, const char* name) {
  const auto handle = std::make_shared<hectare::detail::TransactionHandle>(
      Access::connection(database_of(db)), session_of(db).transaction());
  if (!handle->transaction->writable())
    throw hectare::Error(hectare::ErrorCode::read_only, "A read-only transaction cannot change the database");
  return Access::table<hectare::WritableTable>(handle, handle->transaction->table(name));
}

void add_bulk_row(hectare_stmt& stmt) {
  if (!stmt.bulk) throw misuse("This bulk insert has been finished");
  stmt.bulk->rows.add(stmt.parameters);
  ++stmt.bulk->count;
}

}  // namespace

int hectare_exec(hectare_db* db, const char* sql) {
  return call(db, [&] {
    const auto result = session_of(db).run(hectare::sql::prepare(sql != nullptr ? sql : ""));
    while (result->next()) {
    }
    db->changes = result->effect.affected_rows;
  });
}

int hectare_prepare(hectare_db* db, const char* sql, hectare_stmt** stmt) {
  if (stmt != nullptr) *stmt = nullptr;
  return call(db, [&] {
    if (stmt == nullptr) throw misuse("Give a place for the statement");
    session_of(db);
    auto parsed = hectare::sql::prepare(sql != nullptr ? sql : "");
    std::vector<hectare::Value> parameters(hectare::sql::parameter_count(*parsed));
    std::unique_ptr<hectare_stmt> made(new hectare_stmt{db, std::move(parameters), std::move(parsed)});
    db->statements.insert(made.get());
    *stmt = made.release();
  });
}

void hectare_finalize(hectare_stmt* stmt) {
  if (db_of(stmt) != nullptr) stmt->db->statements.erase(stmt);
  delete stmt;
}

int hectare_parameter_count(const hectare_stmt* stmt) {
  return stmt != nullptr ? static_cast<int>(stmt->parameters.size()) : 0;
}

int hectare_bind_null(hectare_stmt* stmt, int parameter) {
  return bind(stmt, parameter, [] { return ValueView(); });
}

int hectare_bind_int64(hectare_stmt* stmt, int parameter, int64_t value) {
  return bind(stmt, parameter, [&] { return value; });
}

int hectare_bind_double(hectare_stmt* stmt, int parameter, double value) {
  return bind(stmt, parameter, [&] { return value; });
}

int hectare_bind_text(hectare_stmt* stmt, int parameter, const char* text, ptrdiff_t size) {
  return bind(stmt, parameter, [&] {
    return text == nullptr || size < 0 ? ValueView(text) : bytes_at(text, static_cast<size_t>(size));
  });
}

int hectare_bind_blob(hectare_stmt* stmt, int parameter, const void* bytes, size_t size) {
  return bind(stmt, parameter,
              [&] { return bytes == nullptr ? ValueView() : hectare::Blob{bytes_at(bytes, size)}; });
}

int hectare_bind_wkb(hectare_stmt* stmt, int parameter, const void* wkb, size_t size, uint32_t srid) {
  return bind(stmt, parameter, [&] {
    return wkb == nullptr ? hectare::Value() : hectare::Geometry::from_wkb(bytes_at(wkb, size), srid);
  });
}

int hectare_step(hectare_stmt* stmt) {
  const int status = call(db_of(stmt), [&] {
    if (!stmt->parsed) return add_bulk_row(*stmt);
    if (!stmt->result) {
      const std::vector<ValueView> parameters(stmt->parameters.begin(), stmt->parameters.end());
      stmt->result = session_of(stmt->db).run(stmt->parsed, parameters);
      stmt->names = stmt->result->column_names();
      stmt->types = std::move(stmt->result->column_types);
      stmt->types.resize(stmt->names.size());
    }
    if (!stmt->result->next()) {
      stmt->db->changes = stmt->result->effect.affected_rows;
      return hectare_reset(stmt);
    }
    stmt->row.assign(stmt->result->row().begin(), stmt->result->row().end());
    stmt->texts.assign(stmt->row.size(), std::nullopt);
  });
  if (status == HECTARE_OK) return stmt->result ? HECTARE_ROW : HECTARE_DONE;
  hectare_reset(stmt);
  return status;
}

void hectare_reset(hectare_stmt* stmt) {
  if (stmt == nullptr) return;
  stmt->row.clear();
  stmt->result.reset();
}

int hectare_column_count(const hectare_stmt* stmt) {
  return stmt != nullptr ? static_cast<int>(stmt->names.size()) : 0;
}

const char* hectare_column_name(hectare_stmt* stmt, int column) {
  const char* name = nullptr;
  guarded(db_of(stmt),
          [&] { name = stmt->names[position(column, 0, stmt->names.size(), "column")].c_str(); });
  return name;
}

const char* hectare_column_declared_type(hectare_stmt* stmt, int column) {
  const char* type = nullptr;
  guarded(db_of(stmt), [&] {
    type = stmt->types[position(column, 0, stmt->types.size(), "column")].declared_type.c_str();
  });
  return type;
}

int64_t hectare_column_declared_srid(hectare_stmt* stmt, int column) {
  std::optional<hectare::Srid> srid;
  guarded(db_of(stmt), [&] { srid = stmt->types[position(column, 0, stmt->types.size(), "column")].srid; });
  return srid ? int64_t{*srid} : -1;
}

int hectare_column_type(hectare_stmt* stmt, int column) {
  return column_as<int>(stmt, column, [](ValueView value) { return static_cast<int>(value.type()); });
}

int64_t hectare_column_int64(hectare_stmt* stmt, int column) {
  return column_as<int64_t>(stmt, column, [](ValueView value) { return value.integer(); });
}

double hectare_column_double(hectare_stmt* stmt, int column) {
  return column_as<double>(stmt, column, [](ValueView value) { return value.real(); });
}

const char* hectare_column_text(hectare_stmt* stmt, int column, size_t* size) {
  sized({}, size);
  return column_as<const char*>(stmt, column, [&](ValueView value) {
    auto& text = stmt->texts[static_cast<std::size_t>(column)];
    if (!text) text = value.type() == Type::geometry ? value.geometry().wkt() : std::string(value.text());
    return sized(*text, size);
  });
}

const void* hectare_column_blob(hectare_stmt* stmt, int column, size_t* size) {
  sized({}, size);
  return column_as<const void*>(stmt, column, [&](ValueView value) {
    if (value.type() == Type::geometry) return sized(value.geometry().wkb(), size);
    return sized(value.type() == Type::text ? value.text() : value.blob(), size);
  });
}

uint32_t hectare_column_srid(hectare_stmt* stmt, int column) {
  return column_as<uint32_t>(stmt, column, [](ValueView value) { return value.geometry().srid(); });
}

int hectare_bulk_begin(hectare_db* db, const char* table, hectare_stmt** stmt) {
  if (stmt != nullptr) *stmt = nullptr;
  return call(db, [&] {
    if (table == nullptr || stmt == nullptr) throw misuse("Give a table and a place for the statement");
    std::optional<hectare::WriteTransaction> own;
    if (!database_of(db).in_transaction()) own = database_of(db).write();
    hectare::WritableTable target = own ? own->table(table) : table_in_open_transaction(db, table);
    std::unique_ptr<hectare_stmt> made(
        new hectare_stmt{db, std::vector<hectare::Value>(target.columns().size())});
    hectare::BulkInsert rows = target.bulk_insert();
    made->bulk.reset(new hectare::api::CBulkInsert{std::move(own), std::move(rows)});
    db->statements.insert(made.get());
    *stmt = made.release();
  });
}

int hectare_bulk_finish(hectare_stmt* stmt) {
  return call(db_of(stmt), [&] {
    const auto bulk = std::move(stmt->bulk);
    if (!bulk) throw misuse("This is not a bulk insert, or it has been finished");
    bulk->rows.finish();
    if (bulk->own_transaction) bulk->own_transaction->commit();
    stmt->db->changes = bulk->count;
  });
}
