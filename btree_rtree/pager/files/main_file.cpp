#include "btree_rtree/pager/files/main_file.hpp"

#include <algorithm>
#include <array>
#include <random>
#include <thread>
#include <utility>

#include "btree_rtree/pager/files/page_table.hpp"
#include "btree_rtree/pager/files/version_writer.hpp"

namespace hectare::btree_rtree {
namespace {

// A live writer can change a meta page under a reader, but not in the same way every time.
constexpr int meta_read_attempts = 4;

}  // namespace

std::uint64_t MainFile::random_word() {
  std::random_device source;
  return std::uint64_t{source()} << 32 | source() | 1;
}

void MainFile::create(const base::File& file) {
  lmdb::write_empty_environment(file);
  PageBuffer header;
  store<HeaderPage>(header.data() + page_content_offset, {});
  FileState state;
  state.generation = {random_word(), random_word(), 0};
  state.base_transaction = 1;
  VersionWriter(file, lmdb::read_newest_meta(file))
      .commit(std::array{PageChange{PageNo::header, header.data()}}, {}, state);
}

MainFile::MainFile(const base::File& file)
    : file_(file), readers_(file), change_lock_(file, lock_byte::change) {
  for (int attempts = meta_read_attempts;; std::this_thread::yield()) {
    try {
      check_metas();
      break;
    } catch (const Error&) {
      if (--attempts == 0) throw;
    }
  }
}

MainFile::~MainFile() = default;

Error MainFile::metas_disagree() const {
  return base::damage(file_.path(), "LMDB's meta pages at byte 0 disagree on which is the newer");
}

// The meta page with the higher number counts, so damage to either number would silently bring back the
// state before the last checkpoint.
void MainFile::check_metas() {
  const lmdb::Metas metas = lmdb::read_metas(file_);
  if (!metas.are_in_sequence) throw metas_disagree();
  try {
    // After a failed write of a meta page LMDB puts the old number back, which looks like such damage. It
    // is harmless if the log still has the commits.
    lmdb::TreeReader tree(file_, metas.older);
    const FileState state = read_state(tree, file_.path());
    if (state.transaction > metas.newer.transaction) abandoned_commit_ = state.generation.base_commit;
  } catch (const Error&) {
    // Nothing depends on the older tree.
  }
}

void MainFile::expect_nothing_after(std::uint64_t commit) const {
  if (abandoned_commit_ > commit) throw metas_disagree();
}

// A transaction is pinned first, and only then shown to be the newest. The writer never deletes what the
// newest transaction sees, and looks at the pins before each later one, so it cannot miss this pin.
std::shared_ptr<PageTable> MainFile::newest_table(ReaderTable::Pin* pin) const {
  base::MutexLock lock(mutex_);
  std::shared_ptr<PageTable> table = newest_;
  lock.unlock();
  std::uint64_t failed_transaction = 0;
  for (int attempts = meta_read_attempts;;) {
    if (table && pin != nullptr) *pin = readers_.pin(table->state().transaction, table->state().format);
    if (table && table->is_newest()) return table;
    std::uint64_t transaction = failed_transaction;
    try {
      const lmdb::Meta meta = lmdb::read_newest_meta(file_);
      transaction = meta.transaction;
      if (table && transaction <= table->state().transaction) throw metas_disagree();
      table = std::make_shared<PageTable>(file_, meta, table.get());
    } catch (const Error&) {
      // Later transactions may have overwritten the tree as it was read. It is damaged only if the same one
      // keeps failing.
      if (transaction == failed_transaction) --attempts;
      if (attempts == 0) throw;
      failed_transaction = transaction;
      continue;
    }
    const base::MutexLock update(mutex_);
    if (!newest_ || newest_->state().transaction < transaction) newest_ = table;
  }
}

MainFile::Snapshot MainFile::snapshot() const {
  ReaderTable::Pin pin(nullptr, {});
  auto table = newest_table(&pin);
  return {std::move(pin), std::move(table)};
}

FileState MainFile::state() const { return newest_table(nullptr)->state(); }

MainFile::Snapshot::Snapshot(ReaderTable::Pin pin, std::shared_ptr<PageTable> table)
    : pin_(std::move(pin)),
      table_(std::move(table)),
      verified_(table_->verified()),
      page_limit_(table_->state().page_limit) {}

const FileState& MainFile::Snapshot::state() const { return table_->state(); }
const char* MainFile::Snapshot::fetch(PageNo page) const { return table_->fetch(page); }
bool MainFile::Snapshot::has(PageNo page) const { return table_->has(page); }

std::uint64_t MainFile::free_pages() const {
  const lmdb::Meta meta = lmdb::read_newest_meta(file_);
  const std::uint64_t pages = file_.size() / meta.page_size;
  return pages - std::min(pages, meta.used_pages());
}

void MainFile::audit(Patience patience) const {
  const Snapshot pinned = snapshot();  // In format 1, this is what keeps the earlier release from writing.
  const CrossProcessLock changing(change_lock_, base::Lock::shared, patience);
  lmdb::TreeReader(file_, lmdb::read_newest_meta(file_)).check_all();
}

// After a failed sync the system takes its cached copy for clean, so the page is written again first.
void MainFile::sync_newest_meta() {
  const wal::LogGeneration generation = state().generation;
  lmdb::rewrite_newest_meta(file_);
  file_.sync();
  const base::MutexLock lock(mutex_);
  durable_generation_ = generation;
}

void MainFile::make_durable(const wal::LogGeneration& generation, Patience patience) {
  const auto is_durable = [&] {
    const base::MutexLock lock(mutex_);
    return durable_generation_.salt == generation.salt &&
           durable_generation_.base_commit >= generation.base_commit;
  };
  if (is_durable()) return;
  const CrossProcessLock changing(change_lock_, base::Lock::exclusive, patience);
  if (!is_durable()) sync_newest_meta();
}

// If another process has written since, the file is audited afresh. That process may have died before its
// sync, so its meta page is made durable before LMDB reuses pages that only the one before still needs.
VersionWriter& MainFile::writer() {
  if (!writer_ || writer_->transaction() != state().transaction) {
    writer_.reset();
    auto audited = std::make_unique<VersionWriter>(file_, lmdb::read_newest_meta(file_));
    sync_newest_meta();
    writer_ = std::move(audited);
  }
  return *writer_;
}

void MainFile::write_locked(std::span<const PageChange> changes, const StateUpdate& update,
                            std::size_t garbage_limit) {
  VersionWriter& versions = writer();
  FileState next = state();
  ++next.transaction;
  if (update) update(next);
  try {
    versions.commit(changes, versions.garbage(readers_.pinned(), garbage_limit), next);
  } catch (...) {
    writer_.reset();
    try {
      truncate_to_last_page();
    } catch (const Error&) {
      // The first failure is the one to report.
    }
    throw;
  }
  const base::MutexLock lock(mutex_);
  durable_generation_ = next.generation;
}

void MainFile::write(std::span<const PageChange> changes, Patience patience, const StateUpdate& update) {
  const CrossProcessLock changing(change_lock_, base::Lock::exclusive, patience);
  // Garbage goes faster than it can arise, but in amounts that keep a small write small.
  write_locked(changes, update, 2 * changes.size() + 64);
}

void MainFile::collect_garbage(Patience patience) {
  for (;;) {
    const CrossProcessLock changing(change_lock_, base::Lock::exclusive, patience);
    if (writer().garbage(readers_.pinned(), 1).empty()) return;
    write_locked({}, {}, 8192);
  }
}

void MainFile::truncate_to_last_page() {
  const lmdb::Meta meta = lmdb::read_newest_meta(file_);
  const std::uint64_t end = meta.end_offset();
  if (file_.size() <= end) return;
  lmdb::TreeReader(file_, meta).check_all();  // Damage to the recorded size must not cost the pages past it.
  file_.sync();                               // The disk may still hold a meta page that LMDB has taken back.
  file_.try_truncate(end);
}

void MainFile::cut_unfinished_write(Patience patience) {
  const CrossProcessLock changing(change_lock_, base::Lock::exclusive, patience);
  truncate_to_last_page();
}

void MainFile::end_writes() noexcept {
  // If the lock is taken, its holder has writes to end later.
  if (!change_lock_.try_lock_among_threads()) return;
  if (writer_) writer_->close_environment();
  change_lock_.unlock_among_threads();
}

}  // namespace hectare::btree_rtree
