// The session state and resources that one run of a statement can use.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/interruption.hpp"
#include "engine/transaction.hpp"
#include "sql/stored_sql_cache.hpp"

namespace hectare::sql {

using base::Interruption;

struct Warning {
  ErrorCode code;
  std::string message;
};

/// Switches for differential tests. No result may depend on them.
struct Tuning {
  bool rewrites = true;        ///< Merge derived tables, push conditions down, cache subqueries.
  bool indexes = true;         ///< Use stored indexes, and build temporary ones.
  bool eager_threads = false;  ///< Go parallel at the second row, however short the query.
};

/// How far the session's current query has read its outermost table. Any thread may read it.
struct QueryProgress {
  std::atomic<std::uint64_t> rows_read = 0;
  std::atomic<std::uint64_t> rows_expected = 0;
};

/// What a session remembers between statements. Any thread may call it.
class SessionVariables {
 public:
  /// `name` must be in lower case, and begins with "@@" for a system variable. One never set is NULL.
  [[nodiscard]] Value get(std::string_view name) const;
  void set(std::string_view name, const Value& value);
  /// What @@axis_order names.
  [[nodiscard]] AxisOrder axis_order() const;

  /// The warnings of the last statement, for SHOW WARNINGS.
  [[nodiscard]] std::vector<Warning> warnings() const;
  void warn(ErrorCode code, std::string message);
  void clear_warnings();

  /// The cache for a statement that is about to begin, which must keep it alive.
  [[nodiscard]] std::shared_ptr<StoredSqlCache> stored_sql_cache();

  std::atomic<std::int64_t> last_insert_id = 0;
  std::atomic<std::int64_t> row_count = -1;
  std::atomic<bool> zero_is_an_id = false;  ///< Whether sql_mode has NO_AUTO_VALUE_ON_ZERO.
  Tuning tuning;                            ///< Set it only while no statement runs.
  QueryProgress progress;
  std::atomic<bool> autocommit = true;
  std::atomic<bool> infers_srid = false;  ///< See bind/parameter_srid.hpp.

 private:
  mutable std::mutex mutex_;
  std::map<std::string, Value, std::less<>> values_;
  std::atomic<bool> has_warnings_ = false;
  std::vector<Warning> warnings_;
  std::shared_ptr<StoredSqlCache> stored_sql_;
};

struct Context {
  engine::Transaction* transaction;  ///< Null for a statement that names no table.
  std::span<const ValueView> parameters;
  SessionVariables& variables;
  StoredSqlCache& stored_sql;
  Interruption interruption;
  std::size_t terms;       ///< The number of expression nodes in the statement.
  std::size_t sort_bytes;  ///< The memory budget of a query.
  unsigned threads = 1;    ///< As Options::threads.
  /// On the session's temporary tables, which hide stored tables of the same name; null if there are none.
  engine::Transaction* temporary = nullptr;

  /// The transaction that holds a table or view of this name, or that would hold a new one.
  [[nodiscard]] engine::Transaction& transaction_of(std::string_view name) const;
  [[nodiscard]] engine::Transaction& transaction_of(const engine::Table& table) const;
  /// A table or a view. Throws `unknown_table`, suggesting the nearest name.
  [[nodiscard]] engine::Table& table_or_view(std::string_view name, bool may_be_temporary = true) const;
  /// The same, but throws `wrong_kind_of_table` for a view.
  [[nodiscard]] engine::Table& table(std::string_view name) const;
  /// A "did you mean" hint for a mistyped table name, or "".
  [[nodiscard]] std::string suggest_table(std::string_view name) const;
};

/// The position of a table's column. Throws `code` if there is none, suggesting the nearest name.
std::size_t column_position(const engine::TableSchema& schema, std::string_view name,
                            ErrorCode code = ErrorCode::unknown_column);

}  // namespace hectare::sql
