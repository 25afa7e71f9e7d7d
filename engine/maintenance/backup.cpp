// A backup is a new database into which each table of one snapshot is packed.
#include "base/files/scratch_folder.hpp"
#include "base/os/file_status.hpp"
#include "base/os/paths.hpp"
#include "engine/bulk/table_packer.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {
namespace {

void copy_tables(const Engine& source, Transaction& to, const std::function<void()>& poll) {
  const auto from = source.read();
  for (const std::string& name : from->table_names()) {
    const TableState& original = from->table(name).state();
    TableState& table = to.create_table(*original.schema).state();
    TablePacker packer(*table.schema, table.pages().store().folder(), source.options().sort_bytes);
    packer.add_all(original, poll);
    table.roots = packer.pack(table.begin_change(), original.roots.next_id, [&](double) { poll(); });
  }
}

void write_draft(const std::string& path, const std::function<void(Transaction&)>& fill) {
  const Engine draft(path);
  const auto transaction = draft.write();
  fill(*transaction);
  transaction->commit();
  draft.checkpoint();
}

}  // namespace

void write_new_database(const std::filesystem::path& original, const std::filesystem::path& target,
                        const std::function<void(Transaction&)>& fill) {
  // A stray log would be taken for the copy's.
  for (const std::string& path : {target.string(), target.string() + "-wal"}) {
    if (base::path_exists(path))
      throw base::system_error(std::errc::file_exists, "create", path, ErrorCode::cannot_open);
  }
  const base::ScratchFolder folder = base::ScratchFolder::beside(target, ErrorCode::cannot_open);
  const std::filesystem::path draft = folder / "database";
  const auto status = base::status_of(original);
  const unsigned permissions = (status ? status->permissions & 0066 : 0) | 0600;
  if (const auto created = base::File::try_open(draft, base::Open::create_new, permissions); !created)
    throw base::system_error(created.error(), "create", target, ErrorCode::cannot_open);
  write_draft(draft, fill);
  base::rename_unless_taken(draft, target);
  base::sync_directory_of(target);
}

void backup(const Engine& engine, const std::filesystem::path& target, const std::function<void()>& poll) {
  write_new_database(engine.store().path(), target,
                     [&](Transaction& copy) { copy_tables(engine, copy, poll ? poll : [] {}); });
}

}  // namespace hectare::engine
