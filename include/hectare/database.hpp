// Databases and their transactions. Every failure is a hectare::Error, or std::bad_alloc. Any use of an
// object that has been moved from is `misuse`.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/options.hpp>
#include <hectare/table.hpp>

namespace hectare {

namespace detail {
struct Connection;
struct TransactionHandle;
}  // namespace detail

/// The library's version, such as "1.0.0"; a static string.
HECTARE_API const char* version() noexcept;
/// The SIMD instructions with which this machine searches R-tree nodes, such as "AVX2"; a static string.
HECTARE_API std::string_view simd_target() noexcept;
/// The EPSG name of a reference system, such as "WGS 84"; a static string, empty for 0 or an unknown SRID.
HECTARE_API std::string_view srid_name(Srid srid) noexcept;
/// Whether a reference system's coordinates are longitude and latitude.
HECTARE_API bool is_geographic(Srid srid) noexcept;

/// One parsed SQL statement, with `?` for each parameter. Text converts to it wherever it is taken; keep one
/// to parse only once. It is immutable and tied to no database, so any threads may share it.
class HECTARE_API Statement {
 public:
  /// The longest text that it takes.
  static constexpr std::size_t max_bytes = std::size_t{64} << 20;

  /// Copies the text. Throws `syntax`, naming the place, or `too_large` or `nested_too_deeply`.
  Statement(std::string_view sql);
  Statement(const std::string& sql) : Statement(std::string_view(sql)) {}
  Statement(const char* sql) : Statement(std::string_view(sql != nullptr ? sql : "")) {}

  [[nodiscard]] std::size_t parameter_count() const;

 private:
  friend struct detail::Access;
  std::shared_ptr<const void> parsed_;
};

/// How a Database and a transaction run SQL. Parameters are copied, and a wrong count of them is
/// `wrong_arguments`. A statement that fails changes nothing, and throws MySQL's error.
class HECTARE_API SqlRunner {
 public:
  /// Starts a statement and streams its rows. One that changes the database is complete on return.
  Rows query(const Statement& statement, Values parameters) const;
  template <std::convertible_to<ValueView>... Parameters>
  Rows query(const Statement& statement, const Parameters&... parameters) const {
    return query(statement, Values(std::initializer_list<ValueView>{ValueView(parameters)...}));
  }

  /// Runs a statement to its end, and returns the count of rows that it changed.
  std::uint64_t execute(const Statement& statement, Values parameters) const;
  template <std::convertible_to<ValueView>... Parameters>
  std::uint64_t execute(const Statement& statement, const Parameters&... parameters) const {
    return execute(statement, Values(std::initializer_list<ValueView>{ValueView(parameters)...}));
  }

 protected:
  friend struct detail::Access;
  SqlRunner() = default;
  std::shared_ptr<detail::Connection> connection_;
  std::shared_ptr<detail::TransactionHandle> transaction_;
};

/// A snapshot: it sees the last commit before it began, whatever is written later, and blocks no one. It
/// belongs to one thread at a time, keeps the database open, and ends when it is destroyed.
class HECTARE_API ReadTransaction : public SqlRunner {
 public:
  ReadTransaction(ReadTransaction&& other) noexcept = default;
  ReadTransaction& operator=(ReadTransaction&& other) noexcept;
  ~ReadTransaction();

  [[nodiscard]] std::vector<std::string> table_names() const;
  /// Names are compared without ASCII case. Throws `unknown_table`.
  [[nodiscard]] Table table(std::string_view name) const;

 protected:
  friend class Database;
  ReadTransaction() = default;
};

/// The one transaction that may write, and which sees its own changes. It rolls back when it is destroyed.
/// BEGIN, COMMIT and ROLLBACK in it are `misuse`.
class HECTARE_API WriteTransaction : public ReadTransaction {
 public:
  [[nodiscard]] WritableTable table(std::string_view name);
  /// The first geometry column is NOT NULL and gets a spatial index. SQL's CREATE TABLE can say more.
  /// Throws `table_exists` or `duplicate_column`.
  WritableTable create_table(std::string_view name, const std::vector<Column>& columns);

  /// Makes the changes durable, and then visible. It ends the transaction even if it throws (`disk_full`,
  /// `io`, `lock_timeout`; see docs/durability.md), so a second call is `misuse`.
  void commit();
  /// Discards the changes. It does nothing if the transaction has ended.
  void rollback() noexcept;

 private:
  friend class Database;
  WriteTransaction() = default;
};

/// An open database, which any number of threads may call at once. Copies share it, and the file is closed
/// when the last of them and of their transactions and rows has gone.
///
/// Each statement run on it is a transaction of its own, unless BEGIN has opened one. That transaction,
/// user variables and LAST_INSERT_ID() are shared by the copies; for separate ones, open the file again.
class HECTARE_API Database : public SqlRunner {
 public:
  /// Opens a file, recovering it if a writer crashed. Throws `cannot_open`, `not_a_database`, `corrupt` or
  /// `newer_format`.
  static Database open(const std::filesystem::path& path, const Options& options = {});

  [[nodiscard]] ReadTransaction read() const;
  /// Waits for the present writer, in any process. Throws `lock_timeout` or `read_only`, and `misuse` if
  /// this thread began the present one.
  [[nodiscard]] WriteTransaction write() const;

  /// Verifies every page, tree and index of a snapshot. Returns what is wrong: nothing, for a sound file.
  [[nodiscard]] std::vector<std::string> check() const;
  /// Writes a compact copy of a snapshot to a new file, which appears whole or not at all, while writers go
  /// on. Throws `cannot_open` if the target exists.
  void backup(const std::filesystem::path& target) const;
  /// Packs every table and shrinks the file to its live data, as SQL's VACUUM does. Readers go on, and
  /// writers wait. Throws `lock_timeout`, `read_only`, and `misuse` inside a transaction.
  void vacuum() const;
  [[nodiscard]] FileStatistics statistics() const;
  /// The order that the options or `SET axis_order` last chose, in which a front end should print geometry.
  [[nodiscard]] AxisOrder axis_order() const;
  /// Whether BEGIN has opened a transaction that has not yet ended.
  [[nodiscard]] bool in_transaction() const;
  /// Makes the statements, searches by relation or distance, bulk inserts, checks, backups, loads, exports
  /// and waits for a lock that are now running on this Database, its copies and its transactions throw
  /// `interrupted`. It is safe in a signal handler. To cancel one thread's work alone, give that thread its
  /// own Database by opening the file again.
  void interrupt() const noexcept;

 private:
  friend struct detail::Access;
  Database() = default;
};

}  // namespace hectare
