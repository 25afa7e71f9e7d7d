// The state behind the public handles.
//
// A public class (Database, ReadTransaction, Table, Rows) is a shared pointer to one of these, so that its
// layout never changes. Each keeps alive what it needs: a table its transaction, a transaction its
// connection. A handle can therefore outlive its parent safely, and throws `misuse` if the parent has ended.
//
// The types that the public headers forward-declare are in hectare::detail; the rest is in hectare::api.
#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include <hectare/database.hpp>

#include "api/stream.hpp"
#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "sql/session.hpp"

namespace hectare::api {

[[noreturn]] void throw_moved_from();

/// Dereferences a handle's state. Throws `misuse` if the handle has been moved from.
template <class T>
T& live(T* pointer) {
  if (pointer == nullptr) throw_moved_from();
  return *pointer;
}

template <class T>
T& live(const std::shared_ptr<T>& pointer) {
  return live(pointer.get());
}

}  // namespace hectare::api

namespace hectare::detail {

struct Connection {
  Connection(const std::filesystem::path& file, const Options& options, engine::WriteLockOwner owner)
      : engine(file, options, owner), session(engine), path(std::filesystem::absolute(file)) {}

  /// For long work outside the session: its `check` throws once Database::interrupt is called.
  [[nodiscard]] base::Interruption watch_interrupts() const { return session.watch_interrupts(); }

  engine::Engine engine;
  sql::Session session;
  std::filesystem::path path;
};

/// The scopes of a public call that may take long: it heeds Database::interrupt, and has default arithmetic.
struct InterruptibleCall {
  explicit InterruptibleCall(const Connection& connection) : interruption(connection.watch_interrupts()) {}

  const base::DefaultFloatingPoint arithmetic;
  const base::Interruption interruption;
  const base::InterruptionScope scope{&interruption};
};

struct TransactionHandle {
  TransactionHandle(std::shared_ptr<Connection> owner, std::shared_ptr<engine::Transaction> begun)
      : connection(std::move(owner)), transaction(std::move(begun)) {}

  /// A change invalidates the table's cursors, so the open searches first save the ids of their remaining
  /// rows. Null stands for every table.
  void prepare_for_change(const engine::Table* table) {
    std::erase_if(searches, [](const auto& search) { return search.expired(); });
    for (const auto& search : searches) search.lock()->prepare_for_change(table);
  }
  void end() noexcept {
    ended = true;
    transaction->rollback();
  }

  std::shared_ptr<Connection> connection;
  std::shared_ptr<engine::Transaction> transaction;
  bool ended = false;
  std::vector<std::weak_ptr<Stream>> searches;  ///< Of a write transaction only.
};

struct TableHandle {
  std::shared_ptr<TransactionHandle> owner;
  engine::Table* table;
};

/// The way into the private parts of the public classes.
struct Access {
  static const std::shared_ptr<Connection>& connection(const SqlRunner& runner) {
    api::live(runner.connection_);
    return runner.connection_;
  }
  static Database open(const std::filesystem::path& path, const Options& options,
                       engine::WriteLockOwner owner) {
    Database database;
    database.connection_ = std::make_shared<Connection>(path, options, owner);
    return database;
  }
  static Rows rows(std::shared_ptr<Stream> stream) { return Rows(std::move(stream)); }
  template <class PublicTable>
  static PublicTable table(const std::shared_ptr<TransactionHandle>& owner, engine::Table& table) {
    return PublicTable(std::make_shared<TableHandle>(TableHandle{owner, &table}));
  }
  static std::shared_ptr<const sql::Prepared> parsed(const Statement& statement) {
    auto parsed = std::static_pointer_cast<const sql::Prepared>(statement.parsed_);
    api::live(parsed);
    return parsed;
  }
  /// `spare` holds the views if the values are not views already.
  static std::span<const ValueView> views(const Values& values, std::vector<ValueView>& spare) {
    if (values.owned_.empty()) return values.views_;
    spare.assign(values.owned_.begin(), values.owned_.end());
    return spare;
  }
};

}  // namespace hectare::detail
