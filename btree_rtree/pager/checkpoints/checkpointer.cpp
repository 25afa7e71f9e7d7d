#include "btree_rtree/pager/checkpoints/checkpointer.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "base/logging.hpp"
#include "base/os/threads.hpp"
#include "base/scope_exit.hpp"
#include "btree_rtree/pager/checkpoints/disk_room.hpp"
#include "wal/log_writer.hpp"

namespace hectare::btree_rtree {
namespace {

// A background checkpoint starts at either of these. Both bound the time that opening the database spends on
// replaying the log, to about the same few tens of milliseconds.
constexpr std::uint64_t log_bytes_for_checkpoint = 8 << 20;
constexpr std::uint64_t dirty_bytes_for_checkpoint = 12 << 20;
// A commit's sync may queue behind the sync of one background step.
constexpr std::size_t background_step_pages = 256;
constexpr std::size_t writer_step_pages = 2048;
constexpr std::chrono::seconds pause_after_failure(1);
constexpr std::chrono::milliseconds pause_when_busy(10);

// Removals go first, to make room.
std::vector<PageChange> changes_in(const DirtyPages& dirty) {
  std::vector<PageChange> changes;
  changes.reserve(dirty.size());
  dirty.changes_since({}, [&](PageNo page, const char*, const char* bytes) {
    if (bytes == DirtyPages::freed()) changes.push_back({page, nullptr});
  });
  dirty.changes_since({}, [&](PageNo page, const char*, const char* bytes) {
    if (bytes != DirtyPages::freed()) changes.push_back({page, bytes});
  });
  return changes;
}

}  // namespace

Checkpointer::Checkpointer(const DatabaseFiles& files, MainFile& main, PublishedVersions& versions,
                           LogReplayer& replayer, GroupCommit& group_commit, std::size_t limit_bytes)
    : files_(files),
      main_(main),
      versions_(versions),
      replayer_(replayer),
      group_commit_(group_commit),
      limit_bytes_(limit_bytes),
      checkpoint_lock_(files.main(), lock_byte::checkpoint) {}

bool Checkpointer::is_over_limit(const Version& version) const {
  return std::max(version.log_bytes(), version.dirty_bytes()) > limit_bytes_;
}

std::uint64_t Checkpointer::background_log_bytes() const {
  return std::min<std::uint64_t>(limit_bytes_ / 4, log_bytes_for_checkpoint);
}

// A log that grew until the disk was full could never be moved into the main file. So once the dirty pages
// would take half of the room that is left, the commit makes a checkpoint, after which the log is reused.
std::optional<Checkpointer::When> Checkpointer::due_after_commit(const Version& before,
                                                                 const Version& after) const noexcept {
  constexpr std::uint64_t log_bytes_between_checks = 128 << 10;
  const bool is_time_to_check =
      before.position.lsn / log_bytes_between_checks != after.position.lsn / log_bytes_between_checks;
  const bool is_disk_nearly_full =
      is_time_to_check && pages_available_on_disk(files_.main()) < 2 * after.dirty.size();
  if (is_disk_nearly_full) return When::if_log_is_used;
  if (is_over_limit(after)) return When::if_over_limit;
  return std::nullopt;
}

// `version` is durable and has the main file's base. `next` is the generation that the last step records.
void Checkpointer::store_version(const Version& version, const wal::LogGeneration& next,
                                 std::size_t step_pages, Patience patience) {
  const std::vector<PageChange> changes = changes_in(version.dirty);
  try {
    // Only the writer starts a new generation, and only the writer may cut the log.
    const bool may_cut_log = next.salt != version.generation.salt && version.log;
    step_pages =
        std::min(std::clamp<std::size_t>(limit_bytes_ / page_bytes / 4, 8, step_pages),
                 step_pages_that_fit(main_, files_.main(), changes, may_cut_log ? &version : nullptr));
    std::span<const PageChange> rest = changes;
    do {
      const auto step = rest.first(std::min(rest.size(), step_pages));
      rest = rest.subspan(step.size());
      main_.write(step, patience, [&](FileState& state) {
        state.needed_commit = std::max(state.needed_commit, version.position.commit);
        if (!rest.empty()) return;
        state.log_start =
            next.salt == state.generation.salt ? version.position : wal::Position::start_of(next);
        state.generation = next;
        state.base_transaction = state.transaction;
      });
    } while (!rest.empty());
  } catch (const Error& failure) {
    if (failure.code() != ErrorCode::interrupted) note_failure(failure);
    throw;
  }
  note_success();
  base::report(base::Severity::debug, files_.main().path(),
               "checkpoint of " + std::to_string(changes.size()) + " pages");
}

void Checkpointer::start_background_if_due() {
  const std::uint64_t dirty_limit = std::min<std::uint64_t>(limit_bytes_ / 2, dirty_bytes_for_checkpoint);
  if (const VersionPtr durable = versions_.durable();
      durable->log_bytes() <= background_log_bytes() && durable->dirty_bytes() <= dirty_limit) {
    return;
  }
  const base::MutexLock lock(mutex_);
  if (is_thread_working_ || std::chrono::steady_clock::now() < earliest_start_) return;
  if (thread_.joinable()) thread_.join();
  thread_ = base::start_thread([this] { run_in_background(); });
  is_thread_working_ = true;
}

void Checkpointer::wait_for_background() {
  base::MutexLock lock(mutex_);
  std::thread thread = std::move(thread_);
  lock.unlock();
  if (thread.joinable()) thread.join();
}

void Checkpointer::run_in_background() noexcept {
  try {
    if (checkpoint_lock_.try_lock(base::Lock::exclusive, Patience::none())) {
      const CrossProcessLock checkpointing(checkpoint_lock_, std::adopt_lock);
      const base::ScopeExit end_writes([this] { main_.end_writes(); });
      store_durable_version();
    } else {
      const base::MutexLock lock(mutex_);
      earliest_start_ = deadline_after(pause_when_busy);
    }
  } catch (const std::exception& failure) {
    base::report_failure(files_.main().path(), "checkpoint postponed", failure);
  }
  const base::MutexLock lock(mutex_);
  is_thread_working_ = false;
}

// It keeps the salt, since the writer may be appending. If the main file has moved on from the version's
// base, another checkpoint has been made that this process has yet to adopt, and there is nothing to do.
void Checkpointer::store_durable_version() {
  const wal::LogGeneration stored = main_.state().generation;
  const VersionPtr version = versions_.durable();
  if (version->generation != stored || version->log_bytes() == 0) return;
  versions_.set_checkpointed(version);
  store_version(*version, {stored.database_id, stored.salt, version->position.commit}, background_step_pages,
                Patience());
}

void Checkpointer::adopt_background_checkpoint() {
  const VersionPtr stored = versions_.checkpointed();
  if (!stored) return;
  const wal::LogGeneration now = main_.state().generation;
  if (now == stored->generation) return;  // It is still under way, or it failed.
  const VersionPtr version = versions_.newest();
  // It does not apply if catching up has already adopted it, or if another checkpoint has followed it.
  const bool applies = version->generation == stored->generation && now.salt == stored->generation.salt &&
                       now.base_commit == stored->position.commit;
  versions_.rebase_newest(applies ? version->after_checkpoint_of(*stored) : version, stored);
}

void Checkpointer::run_as_writer(When when, Patience patience, IfBusy if_busy) {
  const wal::Position end = versions_.newest()->position;
  group_commit_.wait_until_durable(end.commit);
  if (when == When::if_log_is_used && end.lsn == 0) return;
  const CrossProcessLock checkpointing(checkpoint_lock_, base::Lock::exclusive,
                                       if_busy == IfBusy::wait ? patience : Patience::none());
  const base::ScopeExit end_writes([this] { main_.end_writes(); });
  adopt_background_checkpoint();
  // Another process may have finished a background checkpoint since we took the write lock.
  if (versions_.newest()->generation != main_.state().generation) replayer_.catch_up_as_writer();
  const VersionPtr version = versions_.newest();
  if (when == When::if_over_limit && !is_over_limit(*version)) return;

  const wal::LogGeneration next = {version->generation.database_id, MainFile::random_word(),
                                   version->position.commit};
  const wal::Position start = wal::Position::start_of(next);
  const auto empty = std::make_shared<Version>(Version{next, version->log, start, start, {}});
  try {
    store_version(*version, next, writer_step_pages, patience);
  } catch (...) {
    // If only the last sync failed, the new generation is what every process now sees.
    if (main_.state().generation == next) versions_.publish(empty);
    throw;
  }
  versions_.publish(empty);
  replayer_.mark_log_rewritten();
  if (version->log) wal::shrink_log(version->log->file);
  versions_.set_checkpointed(nullptr);
}

void Checkpointer::exclude_checkpoints(Patience patience, const std::function<void()>& work) {
  const CrossProcessLock checkpointing(checkpoint_lock_, base::Lock::exclusive, patience);
  const base::ScopeExit end_writes([this] { main_.end_writes(); });
  work();
}

void Checkpointer::note_success() {
  const base::MutexLock lock(mutex_);
  if (failure_) base::unlock_byte(files_.main(), lock_byte::checkpoint_failed);
  failure_.reset();
}

void Checkpointer::note_failure(const Error& failure) {
  const base::MutexLock lock(mutex_);
  std::ignore = base::try_lock_byte(files_.main(), lock_byte::checkpoint_failed, base::Lock::shared);
  earliest_start_ = deadline_after(pause_after_failure);
  failure_ = failure;
}

void Checkpointer::note_abandoned_log(std::uint64_t last_commit) {
  const base::MutexLock lock(mutex_);
  last_abandoned_commit_ = last_commit;
}

std::string Checkpointer::error() const {
  const std::uint64_t stored_commit = main_.state().generation.base_commit;
  if (versions_.durable_commit() <= stored_commit) return {};
  const base::MutexLock lock(mutex_);
  if (failure_) return failure_->what();
  if (base::is_byte_locked(files_.main(), lock_byte::checkpoint_failed))
    return "The last checkpoint failed, in another process; the usual cause is a full disk";
  if (stored_commit < last_abandoned_commit_)
    return "The last process ended without a checkpoint, through a crash or a full disk";
  return {};
}

}  // namespace hectare::btree_rtree
