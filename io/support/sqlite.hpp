// SQLite connections and statements, for reading and writing GeoPackages.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include <hectare/value.hpp>

#include "io/support/progress_monitor.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace hectare::io {

/// Every failure is an Error that begins with the name given here.
class Sqlite {
 public:
  class Statement {
   public:
    Statement(const Sqlite& connection, const std::string& sql);
    /// Counts from 0. It does not copy the value, which must not be a geometry.
    Statement& bind(int index, ValueView value);
    /// False at the end, after which the statement can run again.
    bool step();
    void reset();
    /// Lives until the next step.
    [[nodiscard]] ValueView value(int column) const;
    /// Any value as text; empty for NULL.
    [[nodiscard]] std::string text(int column) const;

   private:
    const Sqlite* connection_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
  };

  /// `flags` are those of sqlite3_open_v2.
  Sqlite(const std::string& location, int flags, std::string name, ProgressMonitor& monitor);
  [[nodiscard]] sqlite3* handle() const { return handle_.get(); }
  void run(const std::string& sql) const;
  [[nodiscard]] bool has_table(std::string_view table) const;
  [[nodiscard]] bool has_column(std::string_view table, std::string_view column) const;
  /// Throws unless `status` is SQLITE_OK. A lock that another connection holds is `lock_timeout`.
  void check(int status) const;

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
  std::string name_;
  ProgressMonitor* monitor_;
};

/// An identifier in double quotes.
std::string sqlite_name(std::string_view name);

}  // namespace hectare::io
