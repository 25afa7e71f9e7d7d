// An open database and its transactions, on which SQL and the public API are built.
//
// A read transaction is an MVCC snapshot of one commit. There is one write transaction at a time, so
// transactions are serializable. A transaction caches each table that it opens, with the roots of its trees,
// and writes changed roots back to the catalog when it commits.
//
// Invariant: between calls, every table's indexes agree with its rows. A change that fails part-way marks
// the transaction as broken, and it refuses all work until it is rolled back, wholly or to a savepoint.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/options.hpp>

#include "engine/table.hpp"

namespace hectare::btree_rtree {
class PageStore;
enum class WriterId : std::uint64_t;
}  // namespace hectare::btree_rtree

namespace hectare::engine {

class RowLayouts;
struct Savepoint;
struct TransactionState;

/// A snapshot, or the one write transaction. It belongs to one thread at a time, keeps the database open,
/// and rolls back when destroyed. Changes through a snapshot throw `read_only`.
class Transaction {
 public:
  explicit Transaction(std::unique_ptr<TransactionState> state);
  ~Transaction();

  [[nodiscard]] bool writable() const;
  /// False after a commit or rollback. The other methods then throw `misuse`.
  [[nodiscard]] bool active() const;

  [[nodiscard]] std::vector<std::string> table_names() const;
  /// Null if there is none. The object lives as long as the transaction, and throws once it is dropped.
  [[nodiscard]] Table* find_table(std::string_view name);
  /// Throws `unknown_table`.
  [[nodiscard]] Table& table(std::string_view name);

  Table& create_table(TableSchema schema);
  /// Says that the user is making a new table of this name, so the rows that the connection wrote to an
  /// earlier one no longer tell anything (see row_layouts.hpp). ALTER and TRUNCATE create tables too, and
  /// must not.
  void forget_row_layouts(std::string_view name);
  /// Works on a damaged table too.
  void drop_table(std::string_view name);
  /// Gives a table a new schema, and perhaps name, and packs its rows and indexes afresh. Ids are kept,
  /// unless an id column says otherwise. Column i takes the old column `sources[i]`, or else its default,
  /// or else NULL. If only the name changes or indexes go away, rows stay where they are.
  void alter_table(std::string_view name, TableSchema schema,
                   const std::vector<std::optional<std::size_t>>& sources);
  /// Packs a table's rows and indexes afresh.
  void optimize_table(std::string_view name);

  /// Records the state of the write transaction. It costs one copy of each page that changes afterwards.
  [[nodiscard]] std::shared_ptr<Savepoint> savepoint();
  /// Undoes every change since the savepoint, which can be used again. Later savepoints must be discarded.
  void rollback_to(const std::shared_ptr<Savepoint>& savepoint);
  /// Runs `body`, and undoes all that it changed if it throws. Calls may nest.
  void atomically(const std::function<void()>& body);
  /// `poll` is called now and then during long builds, and may throw to abandon them.
  void on_progress(std::function<void()> poll);

  /// Durable on return. Ends the transaction, whether it succeeds or throws.
  void commit();
  /// Ends the transaction; does nothing if it has ended.
  void rollback() noexcept;

  /// For the engine's own files.
  [[nodiscard]] TransactionState& state() const { return *state_; }

 private:
  std::unique_ptr<TransactionState> state_;
};

/// Who counts as holding the write lock (see pager/locks/writer_id.hpp).
enum class WriteLockOwner : std::uint8_t {
  thread,      ///< The thread that began the transaction.
  connection,  ///< The Engine and its copies, on whatever thread.
};

/// A cheap handle on an open database, for any number of threads. The last handle or transaction to go
/// closes the file.
class Engine {
 public:
  explicit Engine(const std::filesystem::path& path, const Options& options = {},
                  WriteLockOwner owner = WriteLockOwner::thread);
  Engine(std::shared_ptr<btree_rtree::PageStore> store, const Options& options);

  [[nodiscard]] std::unique_ptr<Transaction> read() const;
  /// Waits for the present writer; throws `lock_timeout`, or `misuse` if the caller is that writer.
  [[nodiscard]] std::unique_ptr<Transaction> write() const;
  /// Moves the log into the main file.
  void checkpoint() const;
  /// Makes a checkpoint and shrinks the main file. `poll` may throw to stop it.
  void compact(const std::function<void()>& poll) const;

  [[nodiscard]] const Options& options() const { return options_; }
  /// For the engine's own files.
  [[nodiscard]] btree_rtree::PageStore& store() const { return *store_; }

 private:
  void refuse_if_read_only() const;
  [[nodiscard]] btree_rtree::WriterId writer_id() const;

  std::shared_ptr<btree_rtree::PageStore> store_;
  Options options_;
  std::optional<btree_rtree::WriterId> connection_id_;  ///< None if threads own the write lock.
  std::shared_ptr<RowLayouts> row_layouts_;
};

}  // namespace hectare::engine
