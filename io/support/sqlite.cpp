#include "io/support/sqlite.hpp"

#include "io/support/messages.hpp"
#include "io/support/sqlite_library.hpp"

namespace hectare::io {
namespace {

/// SQLite's progress handler. It lets the user cancel a statement that runs long without a row, as a view
/// may.
int stop_if_cancelled(void* monitor) {
  try {
    static_cast<ProgressMonitor*>(monitor)->check();
    return 0;
  } catch (...) {
    return 1;  // Sqlite::check asks the monitor again, and so throws the same.
  }
}

/// SQLite takes a null pointer for NULL, and an empty view may hold one.
const char* data_of(std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); }

/// Returns SQLite's status. Its parameters count from 1.
int bind_sqlite_value(sqlite3_stmt* statement, int parameter, ValueView value) {
  switch (value.type()) {
    case Type::null:
      return sqlite().sqlite3_bind_null(statement, parameter);
    case Type::integer:
      return sqlite().sqlite3_bind_int64(statement, parameter, value.integer());
    case Type::real:
      return sqlite().sqlite3_bind_double(statement, parameter, value.real());
    case Type::text:
      return sqlite().sqlite3_bind_text64(statement, parameter, data_of(value.text()), value.text().size(),
                                          SQLITE_STATIC, SQLITE_UTF8);
    default:
      return sqlite().sqlite3_bind_blob64(statement, parameter, data_of(value.blob()), value.blob().size(),
                                          SQLITE_STATIC);
  }
}

}  // namespace

Sqlite::Sqlite(const std::string& location, int flags, std::string name, ProgressMonitor& monitor)
    : handle_(nullptr, sqlite().sqlite3_close_v2), name_(std::move(name)), monitor_(&monitor) {
  sqlite3* handle = nullptr;
  const int status =
      sqlite().sqlite3_open_v2(location.c_str(), &handle, flags | SQLITE_OPEN_NOMUTEX, nullptr);
  handle_.reset(handle);
  check(status);
  sqlite().sqlite3_db_config(handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  // Otherwise the quoted name of a column that is missing would be read as a string.
  sqlite().sqlite3_db_config(handle, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
  sqlite().sqlite3_progress_handler(handle, 100000, stop_if_cancelled, &monitor);
  sqlite().sqlite3_busy_timeout(handle, 5000);
}

void Sqlite::run(const std::string& sql) const {
  check(sqlite().sqlite3_exec(handle(), sql.c_str(), nullptr, nullptr, nullptr));
}

bool Sqlite::has_table(std::string_view table) const {
  return Statement(*this, "SELECT 1 FROM sqlite_master WHERE name = ?").bind(0, table).step();
}

bool Sqlite::has_column(std::string_view table, std::string_view column) const {
  return Statement(*this, "SELECT 1 FROM pragma_table_info(?) WHERE name = ?")
      .bind(0, table)
      .bind(1, column)
      .step();
}

void Sqlite::check(int status) const {
  if (status == SQLITE_OK) return;
  monitor_->check();
  if (status == SQLITE_BUSY)
    throw Error(ErrorCode::lock_timeout,
                name_ + " is in use by another program; close it there and try again");
  throw Error(status == SQLITE_FULL ? ErrorCode::disk_full : ErrorCode::io,
              name_ + ": " + printable(sqlite().sqlite3_errmsg(handle())));
}

Sqlite::Statement::Statement(const Sqlite& connection, const std::string& sql)
    : connection_(&connection), handle_(nullptr, sqlite().sqlite3_finalize) {
  sqlite3_stmt* handle = nullptr;
  connection.check(sqlite().sqlite3_prepare_v2(connection.handle(), sql.c_str(), -1, &handle, nullptr));
  handle_.reset(handle);
}

Sqlite::Statement& Sqlite::Statement::bind(int index, ValueView value) {
  connection_->check(bind_sqlite_value(handle_.get(), index + 1, value));
  return *this;
}

bool Sqlite::Statement::step() {
  const int status = sqlite().sqlite3_step(handle_.get());
  if (status == SQLITE_ROW) return true;
  if (status != SQLITE_DONE) connection_->check(status);
  reset();
  return false;
}

void Sqlite::Statement::reset() { sqlite().sqlite3_reset(handle_.get()); }

ValueView Sqlite::Statement::value(int column) const {
  sqlite3_stmt* const handle = handle_.get();
  const auto bytes = [&](const void* data) {
    return std::string_view(static_cast<const char*>(data),
                            static_cast<std::size_t>(sqlite().sqlite3_column_bytes(handle, column)));
  };
  switch (sqlite().sqlite3_column_type(handle, column)) {
    case SQLITE_INTEGER:
      return sqlite().sqlite3_column_int64(handle, column);
    case SQLITE_FLOAT:
      return sqlite().sqlite3_column_double(handle, column);
    case SQLITE_TEXT:
      return bytes(sqlite().sqlite3_column_text(handle, column));
    case SQLITE_BLOB:
      return Blob{bytes(sqlite().sqlite3_column_blob(handle, column))};
    default:
      return {};
  }
}

std::string Sqlite::Statement::text(int column) const {
  const unsigned char* text = sqlite().sqlite3_column_text(handle_.get(), column);
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

std::string sqlite_name(std::string_view name) { return base::quote_identifier(name, '"'); }

}  // namespace hectare::io
