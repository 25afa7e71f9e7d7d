// VACUUM packs each table afresh, in a transaction of its own, and then has the pager shrink the file.
#include "engine/maintenance/maintenance.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {

void vacuum(const Engine& engine, const std::function<void()>& poll) {
  const std::function<void()> step = poll ? poll : [] {};
  const auto commit_if_it_fits = [&](const std::function<void(Transaction&)>& change) {
    try {
      const auto transaction = engine.write();
      transaction->on_progress(step);
      change(*transaction);
      transaction->commit();
      engine.checkpoint();  // The next table can then use the space that this one freed.
      return true;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::disk_full) throw;
      return false;
    }
  };
  const auto pack = [&](const std::string& name) {
    return commit_if_it_fits([&](Transaction& transaction) {
      const Table* const table = transaction.find_table(name);
      if (table != nullptr && table->row_count() > 0) transaction.optimize_table(name);
    });
  };
  commit_if_it_fits([](Transaction& transaction) { transaction.state().pages().discard_abandoned_pages(); });
  // Packing needs room for a second copy of the table. Shrinking the file may make that room, so a table
  // that did not fit gets a second try.
  std::vector<std::string> unpacked = engine.read()->table_names();
  for (int round = 0; round < 2; ++round) {
    std::erase_if(unpacked, pack);
    engine.compact(step);
    if (unpacked.empty()) break;
  }
}

}  // namespace hectare::engine
