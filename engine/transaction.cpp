#include "engine/transaction.hpp"

#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {

namespace {

// Whether it has dropped something, or has left fewer rows than it found.
bool frees_space(const TransactionState& state) {
  std::int64_t added_rows = 0;
  for (const auto& open : state.tables) {
    const TableState& table = open->state();
    const TableVersion& before = table.when_opened;
    if (before.descriptor != PageNo::none &&
        (table.descriptor == PageNo::none || table.roots.indexes.size() < before.roots.indexes.size())) {
      return true;
    }
    added_rows += static_cast<std::int64_t>(table.roots.row_count - before.roots.row_count);
  }
  return added_rows < 0;
}

std::unique_ptr<TransactionState> new_state(const Options& options) {
  auto state = std::make_unique<TransactionState>();
  state->sort_bytes = options.sort_bytes;
  return state;
}

}  // namespace

Transaction::Transaction(std::unique_ptr<TransactionState> state) : state_(std::move(state)) {}
Transaction::~Transaction() = default;

bool Transaction::writable() const { return state_->writable; }
bool Transaction::active() const { return state_->open_pages.has_value(); }

std::vector<std::string> Transaction::table_names() const { return Catalog(state_->pages()).names(); }

Table* Transaction::find_table(std::string_view name) {
  Pages& pages = state_->pages();
  if (Table* const open = state_->find_open_table(name)) return open;
  auto entry = Catalog(pages).find(name);
  return entry ? &state_->open_table(std::move(*entry)) : nullptr;
}

Table& Transaction::table(std::string_view name) {
  Table* const found = find_table(name);
  if (found == nullptr)
    throw Error(ErrorCode::unknown_table, "Table '" + std::string(name) + "' doesn't exist");
  return *found;
}

std::shared_ptr<Savepoint> Transaction::savepoint() { return state_->take_savepoint(); }

void Transaction::rollback_to(const std::shared_ptr<Savepoint>& savepoint) {
  if (!active()) throw Error(ErrorCode::misuse, "The transaction has ended");
  state_->restore(savepoint->pages.successor(), savepoint->changed_tables);
}

void Transaction::atomically(const std::function<void()>& body) {
  const std::shared_ptr<Savepoint> before = state_->take_savepoint();
  try {
    body();
    // Bulk writes run in the background. Waiting here reports their failure while it can still be undone.
    if (active()) state_->pages().await_bulk_writes();
  } catch (...) {
    if (active()) state_->restore(std::move(before->pages), std::move(before->changed_tables));
    throw;
  }
}

void Transaction::on_progress(std::function<void()> poll) { state_->on_progress = std::move(poll); }

void Transaction::commit() {
  try {
    Pages& pages = state_->pages();
    for (const auto& open : state_->tables) {
      const TableState& table = open->state();
      if (table.roots_changed && table.descriptor != PageNo::none)
        Catalog(pages).save_roots(table.descriptor, table.roots);
    }
    using btree_rtree::SpaceUse;
    if (writable()) pages.commit(frees_space(*state_) ? SpaceUse::frees : SpaceUse::may_grow);
  } catch (...) {
    rollback();
    throw;
  }
  rollback();
}

void Transaction::rollback() noexcept {
  // Counting a change makes the open cursors throw.
  for (const auto& open : state_->tables) ++open->state().changes;
  state_->open_pages.reset();
}

Engine::Engine(const std::filesystem::path& path, const Options& options, WriteLockOwner owner)
    : Engine(btree_rtree::PageStore::open(path, options), options) {
  if (owner == WriteLockOwner::connection) connection_id_ = btree_rtree::new_writer_id();
}

Engine::Engine(std::shared_ptr<btree_rtree::PageStore> store, const Options& options)
    : store_(std::move(store)), options_(options), row_layouts_(std::make_shared<RowLayouts>()) {}

std::unique_ptr<Transaction> Engine::read() const {
  auto state = new_state(options_);
  state->open_pages.emplace(store_);
  return std::make_unique<Transaction>(std::move(state));
}

std::unique_ptr<Transaction> Engine::write() const {
  refuse_if_read_only();
  auto state = new_state(options_);
  state->writable = true;
  state->row_layouts = row_layouts_;
  state->open_pages.emplace(store_, options_.write_timeout, writer_id());
  return std::make_unique<Transaction>(std::move(state));
}

void Engine::checkpoint() const {
  refuse_if_read_only();
  store_->checkpoint(options_.write_timeout, writer_id());
}

void Engine::compact(const std::function<void()>& poll) const {
  refuse_if_read_only();
  store_->compact(options_.write_timeout, writer_id(), poll);
}

btree_rtree::WriterId Engine::writer_id() const {
  return connection_id_.value_or(btree_rtree::writer_id_of_this_thread());
}

void Engine::refuse_if_read_only() const {
  if (options_.mode == OpenMode::read_only)
    throw Error(ErrorCode::read_only, "'" + store_->path() + "' was opened read-only");
}

}  // namespace hectare::engine
