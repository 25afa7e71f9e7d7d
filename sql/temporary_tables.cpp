#include "sql/temporary_tables.hpp"

#include <algorithm>
#include <utility>

#include "base/os/file.hpp"
#include "base/os/paths.hpp"

namespace hectare::sql {
namespace {

/// The tables that a statement may change, other than one that it creates.
std::vector<ast::Name> tables_to_change(const ast::Statement& statement) {
  if (const auto* insert = std::get_if<ast::Insert>(&statement)) return {insert->table};
  if (const auto* alter = std::get_if<ast::AlterTable>(&statement)) return {alter->table};
  std::vector<ast::Name> names;
  if (const auto* command = std::get_if<ast::TableCommand>(&statement)) {
    if (command->kind != ast::TableCommand::Kind::drop_view) names = command->tables;
    return names;
  }
  const auto* update = std::get_if<ast::Update>(&statement);
  const auto* erase = std::get_if<ast::Delete>(&statement);
  if (update == nullptr && erase == nullptr) return names;
  for (const ast::TableRef& table : (update != nullptr ? update->rows : erase->rows)->from)
    names.push_back(table.name);
  return names;
}

}  // namespace

void TemporaryTables::create_database() {
  if (options_.mode == OpenMode::read_only)
    throw Error(ErrorCode::read_only,
                "A database that was opened read-only takes no temporary tables; use WITH");
  if (!folder_) folder_.emplace(base::ScratchFolder::temporary(base::system_temporary_folder()));
  Options options = options_;
  options.mode = OpenMode::create;
  engine_.emplace(*folder_ / "temporary", options);
}

TemporaryAccess TemporaryTables::access_for(const ast::Statement& statement, bool in_session_transaction) {
  const auto* create = std::get_if<ast::CreateTable>(&statement);
  const bool creates = create != nullptr && create->temporary;
  std::unique_lock lock(mutex_);
  if (creates && !engine_) create_database();
  if (!engine_) return {};
  TemporaryAccess access{in_session_transaction && open_ ? open_ : engine_->read()};
  lock.unlock();

  const std::vector<ast::Name> names = tables_to_change(statement);
  const auto changed = std::ranges::count_if(
      names, [&](ast::Name name) { return access.transaction->find_table(name) != nullptr; });
  if (!creates && changed == 0) return access;
  access.changes_only_temporary = changed == std::ssize(names);
  if (access.transaction->writable()) return access;
  access.transaction = engine_->write();
  access.commits = !in_session_transaction;
  lock.lock();
  if (in_session_transaction) open_ = access.transaction;
  return access;
}

void TemporaryTables::end_transaction(bool commit) {
  const std::lock_guard lock(mutex_);
  if (const auto ending = std::exchange(open_, nullptr)) commit ? ending->commit() : ending->rollback();
}

std::shared_ptr<engine::Savepoint> TemporaryTables::savepoint() {
  const std::lock_guard lock(mutex_);
  return open_ ? open_->savepoint() : nullptr;
}

void TemporaryTables::rollback_to(const std::shared_ptr<engine::Savepoint>& savepoint) {
  if (!savepoint) return end_transaction(false);
  const std::lock_guard lock(mutex_);
  open_->rollback_to(savepoint);
}

}  // namespace hectare::sql
