// The functions of SQLite that io/ calls. The library is opened when a GeoPackage first needs it.
#pragma once

#include <sqlite3.h>

#include "base/os/shared_library.hpp"

namespace hectare::io {

struct SqliteLibrary : base::SharedLibrary {
  SqliteLibrary() : base::SharedLibrary(HECTARE_SQLITE_SONAME, "working with a GeoPackage") {}
  HECTARE_IMPORT(sqlite3_bind_blob64);
  HECTARE_IMPORT(sqlite3_bind_double);
  HECTARE_IMPORT(sqlite3_bind_int64);
  HECTARE_IMPORT(sqlite3_bind_null);
  HECTARE_IMPORT(sqlite3_bind_text64);
  HECTARE_IMPORT(sqlite3_busy_timeout);
  HECTARE_IMPORT(sqlite3_close_v2);
  HECTARE_IMPORT(sqlite3_column_blob);
  HECTARE_IMPORT(sqlite3_column_bytes);
  HECTARE_IMPORT(sqlite3_column_double);
  HECTARE_IMPORT(sqlite3_column_int64);
  HECTARE_IMPORT(sqlite3_column_text);
  HECTARE_IMPORT(sqlite3_column_type);
  HECTARE_IMPORT(sqlite3_db_config);
  HECTARE_IMPORT(sqlite3_deserialize);
  HECTARE_IMPORT(sqlite3_errmsg);
  HECTARE_IMPORT(sqlite3_exec);
  HECTARE_IMPORT(sqlite3_finalize);
  HECTARE_IMPORT(sqlite3_open_v2);
  HECTARE_IMPORT(sqlite3_prepare_v2);
  HECTARE_IMPORT(sqlite3_progress_handler);
  HECTARE_IMPORT(sqlite3_reset);
  HECTARE_IMPORT(sqlite3_step);
};

inline const SqliteLibrary& sqlite() {
  static const SqliteLibrary library;
  return library;
}

}  // namespace hectare::io
