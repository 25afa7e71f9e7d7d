// hectare.h: connections, errors and maintenance. Statements are in c_statements.cpp, and files in
// io/c_api.cpp.
#include <hectare/recovery.hpp>

#include "api/c_handles.hpp"

using hectare::api::call;
using hectare::api::database_of;
using hectare::api::misuse;
using hectare::api::out_of_memory;

const char* hectare_version(void) { return hectare::version(); }

int hectare_open(const char* path, int mode, hectare_db** db) {
  if (db == nullptr) return HECTARE_MISUSE;
  *db = new (std::nothrow) hectare_db;
  if (*db == nullptr) return out_of_memory.number();
  return call(*db, [&] {
    if (path == nullptr || mode < HECTARE_CREATE || mode > HECTARE_READ_ONLY)
      throw misuse("Give a path and a mode");
    (*db)->database = hectare::detail::Access::open(path, {.mode = static_cast<hectare::OpenMode>(mode)},
                                                    hectare::engine::WriteLockOwner::connection);
  });
}

void hectare_close(hectare_db* db) {
  if (db == nullptr) return;
  for (hectare_stmt* const stmt : db->statements) {
    hectare_reset(stmt);
    stmt->bulk.reset();
    stmt->db = nullptr;
  }
  delete db;
}

int hectare_errcode(const hectare_db* db) {
  if (db == nullptr) return HECTARE_MISUSE;
  return db->error ? db->error->number() : HECTARE_OK;
}

const char* hectare_errmsg(const hectare_db* db) {
  if (db == nullptr) return "There is no connection";
  return db->error ? db->error->what() : "";
}

const char* hectare_sqlstate(const hectare_db* db) {
  if (db == nullptr) return "HY000";
  return db->error ? db->error->sqlstate() : "00000";
}

uint64_t hectare_changes(const hectare_db* db) { return db != nullptr ? db->changes : 0; }

void hectare_interrupt(hectare_db* db) {
  if (db != nullptr && db->database) db->database->interrupt();
}

int hectare_backup(hectare_db* db, const char* target) {
  return call(db, [&] {
    if (target == nullptr) throw misuse("Give a path for the copy");
    database_of(db).backup(target);
  });
}

int hectare_recover(const char* damaged, const char* target, void (*report)(void* context, const char* line),
                    void* context) {
  hectare_db outcome;
  const int status = call(&outcome, [&] {
    if (damaged == nullptr || target == nullptr) throw misuse("Give the paths of both databases");
    for (const std::string& line : hectare::recover(damaged, target).lines()) {
      if (report != nullptr) report(context, line.c_str());
    }
  });
  if (status != HECTARE_OK && report != nullptr) report(context, hectare_errmsg(&outcome));
  return status;
}

int hectare_check(hectare_db* db) {
  return call(db, [&] {
    std::string lines;
    for (const std::string& fault : database_of(db).check()) lines += (lines.empty() ? "" : "\n") + fault;
    if (!lines.empty()) throw hectare::Error(hectare::ErrorCode::corrupt, lines);
  });
}
