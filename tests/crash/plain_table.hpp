// The table `t (n INT, s TEXT)`, for tests that only need some rows. Each change is one commit. It is made
// through SQL where the build has SQL, and otherwise through the table API.
#pragma once

#include <cstdint>
#include <string_view>

#include <hectare/database.hpp>

namespace hectare::test {

#ifdef HECTARE_STORE_ONLY

inline void create_t(const Database& database) {
  auto write = database.write();
  write.create_table("t", {{"n", Type::integer}, {"s", Type::text}});
  write.commit();
}

inline void insert_into_t(const Database& database, std::int64_t n, std::string_view s) {
  auto write = database.write();
  write.table("t").insert({n, s});
  write.commit();
}

/// This one leaves the commit to the caller.
inline void set_every_s(WriteTransaction& write, std::string_view s) {
  WritableTable table = write.table("t");
  for (Rows rows = table.scan(); const auto row = rows.next();)
    table.update(row->id(), {row->integer("n"), s});
}

inline void set_every_s(const Database& database, std::string_view s) {
  auto write = database.write();
  set_every_s(write, s);
  write.commit();
}

inline void empty_t(const Database& database) {
  auto write = database.write();
  WritableTable table = write.table("t");
  for (Rows rows = table.scan(); const auto row = rows.next();) table.erase(row->id());
  write.commit();
}

inline std::int64_t rows_in_t(const Database& database) {
  return static_cast<std::int64_t>(database.read().table("t").size());
}

#else

inline void create_t(const Database& database) { database.execute("CREATE TABLE t (n INT, s TEXT)"); }

inline void insert_into_t(const Database& database, std::int64_t n, std::string_view s) {
  database.execute("INSERT INTO t VALUES (?, ?)", n, s);
}

/// Given a transaction, it leaves the commit to the caller.
inline void set_every_s(const SqlRunner& runner, std::string_view s) {
  runner.execute("UPDATE t SET s = ?", s);
}

inline void empty_t(const Database& database) { database.execute("DELETE FROM t"); }

inline std::int64_t rows_in_t(const Database& database) {
  return database.query("SELECT COUNT(*) FROM t").next()->integer(0);
}

#endif

}  // namespace hectare::test
