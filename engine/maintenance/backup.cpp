// A backup is a new database into which each table of one snapshot is packed.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

#include "base/files/scratch_folder.hpp"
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
    if (::access(path.c_str(), F_OK) == 0)
      throw base::system_error(EEXIST, "create", path, ErrorCode::cannot_open);
  }
  const base::ScratchFolder folder = base::ScratchFolder::beside(target, ErrorCode::cannot_open);
  const std::filesystem::path draft = folder / "database";
  std::error_code unknown;
  const auto permissions = std::filesystem::status(original, unknown).permissions();
  if (!base::File::try_open(draft, O_WRONLY | O_CREAT | O_EXCL,
                            (unknown ? 0 : static_cast<unsigned>(permissions) & 0066) | 0600)) {
    throw base::system_error(errno, "create", target, ErrorCode::cannot_open);
  }
  write_draft(draft, fill);
  base::rename_unless_taken(draft, target);
  base::sync_directory_of(target);
}

void backup(const Engine& engine, const std::filesystem::path& target, const std::function<void()>& poll) {
  write_new_database(engine.store().path(), target,
                     [&](Transaction& copy) { copy_tables(engine, copy, poll ? poll : [] {}); });
}

}  // namespace hectare::engine
