// The state behind the handles of hectare.h, and the guard that keeps exceptions from crossing into C.
#pragma once

#include <hectare/hectare.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <new>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "api/handles.hpp"

namespace hectare::api {

/// A bulk insert begun by hectare_bulk_begin.
struct CBulkInsert {
  std::optional<WriteTransaction> own_transaction;  ///< None if it joined the one that BEGIN opened.
  BulkInsert rows;
  std::uint64_t count = 0;
};

}  // namespace hectare::api

struct hectare_db {
  std::optional<hectare::Database> database;  ///< None if it failed to open.
  std::set<hectare_stmt*> statements;
  std::optional<hectare::Error> error;
  std::uint64_t changes = 0;
  std::string summary;
  hectare_progress_handler on_progress = nullptr;
  void* progress_context = nullptr;
};

struct hectare_stmt {
  hectare_db* db;  ///< Null once the connection is closed.
  std::vector<hectare::Value> parameters;
  std::shared_ptr<const hectare::sql::Prepared> parsed = {};  ///< Null for a bulk insert.
  std::unique_ptr<hectare::api::CBulkInsert> bulk = {};       ///< Null once that has finished.
  std::unique_ptr<hectare::sql::Result> result = {};
  std::vector<std::string> names = {};
  std::vector<hectare::ColumnInfo> types = {};
  /// A copy of the present row, since another statement of the transaction may change the pages under it.
  std::vector<hectare::Value> row = {};
  std::vector<std::optional<std::string>> texts = {};
};

namespace hectare::api {

/// Made at start-up, because there is no memory for it when it is needed.
inline const Error out_of_memory(ErrorCode::out_of_memory, "Out of memory");

inline Error misuse(const std::string& message) { return {ErrorCode::misuse, message}; }

/// Runs `body`, and records what it throws on the connection. Returns HECTARE_OK or the error's number.
template <class Body>
int guarded(hectare_db* db, const Body& body) noexcept {
  if (db == nullptr) return HECTARE_MISUSE;
  const base::DefaultFloatingPoint arithmetic;
  try {
    try {
      body();
      return HECTARE_OK;
    } catch (const Error& error) {
      db->error = error;
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      db->error = Error(ErrorCode::io, error.what());
    }
  } catch (...) {
    db->error = out_of_memory;
  }
  return db->error->number();
}

/// The same, first clearing the connection's last error.
template <class Body>
int call(hectare_db* db, const Body& body) noexcept {
  if (db != nullptr) db->error.reset();
  return guarded(db, body);
}

inline hectare_db* db_of(const hectare_stmt* stmt) { return stmt != nullptr ? stmt->db : nullptr; }

inline const Database& database_of(const hectare_db* db) {
  if (!db->database) throw misuse("The database failed to open");
  return *db->database;
}

inline sql::Session& session_of(const hectare_db* db) {
  return detail::Access::connection(database_of(db))->session;
}

}  // namespace hectare::api
