// A session's temporary tables. They are a database of their own, in a folder that is made in TMPDIR for the
// first of them and removed with the session. So they have every kind of index, other sessions cannot see
// them, and changing them takes no lock on the main database.
#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "base/files/scratch_folder.hpp"
#include "engine/transaction.hpp"
#include "sql/syntax/ast.hpp"

namespace hectare::sql {

/// The transaction in which one statement sees the temporary tables.
struct TemporaryAccess {
  std::shared_ptr<engine::Transaction> transaction = {};  ///< Null if the session has none.
  bool commits = false;                                   ///< Whether the statement must commit it.
  bool changes_only_temporary = false;                    ///< Whether the main database is only read.
};

/// Any thread may call it.
class TemporaryTables {
 public:
  explicit TemporaryTables(const Options& options) : options_(options) {}
  TemporaryTables(const TemporaryTables&) = delete;

  /// If the statement runs in the transaction that BEGIN opened, its changes wait for `end_transaction`.
  TemporaryAccess access_for(const ast::Statement& statement, bool in_session_transaction);
  void end_transaction(bool commit);

  /// Null while the session's transaction has changed no temporary table.
  std::shared_ptr<engine::Savepoint> savepoint();
  void rollback_to(const std::shared_ptr<engine::Savepoint>& savepoint);

 private:
  void create_database();

  Options options_;
  std::mutex mutex_;
  std::optional<base::ScratchFolder>
      folder_;  ///< Before the engine, so that it is removed after that closes.
  std::optional<engine::Engine> engine_;
  std::shared_ptr<engine::Transaction> open_;
};

}  // namespace hectare::sql
