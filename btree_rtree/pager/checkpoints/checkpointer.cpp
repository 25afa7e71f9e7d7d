// A checkpoint copies the dirty pages of one version (the database as of one commit) to the main file, in
// several LMDB transactions of bounded size. Until the last of them the file is part old and part new, so
// each records the commit up to which recovery must replay the log. The last records that the log now starts
// after that commit.
//
// Normally a thread does this in the background once there are 8 MiB of log or 12 MiB of dirty pages, while
// commits go on. That keeps the log short, so that other processes open the database quickly. Afterwards the
// writer drops the dirty pages that have not changed again. If commits outrun that thread and reach
// `checkpoint_bytes`, the writer waits for it, and if need be makes a checkpoint itself. That one, like the
// one at closing, leaves the log empty, and so starts a new generation of the log, whose new salt voids the
// old frames.

#include <algorithm>
#include <optional>
#include <vector>

#include "base/logging.hpp"
#include "base/os/threads.hpp"
#include "btree_rtree/pager/page_store.hpp"

namespace hectare::btree_rtree {
namespace {

// A background checkpoint starts at either of these. Both bound the time that opening the database spends on
// replaying the log, to about the same few tens of milliseconds.
constexpr std::uint64_t log_bytes_for_checkpoint = 8 << 20;
constexpr std::uint64_t dirty_bytes_for_checkpoint = 12 << 20;
// A commit's sync may queue behind the sync of one background step.
constexpr std::size_t background_step_pages = 256;
constexpr std::size_t writer_step_pages = 2048;
constexpr std::size_t full_disk_step_pages = 16;
constexpr std::chrono::seconds retry_interval(1);

std::uint64_t pages_available_on_disk(const base::File& file) {
  const std::optional<std::uint64_t> bytes = base::available_disk_bytes(file);
  return bytes ? *bytes / lmdb::file_page_bytes : UINT64_MAX;
}

// A checkpoint that fills the disk and then fails would take the room that the user needs to delete rows, so
// one that cannot fit does not start. `make_room` is asked for the bytes that are lacking, and told whether
// it may take the log's reserve. Returns the size of step that fits.
std::size_t fit_to_disk(const MainFile& main, const base::File& file, std::span<const PageChange> changes,
                        std::size_t step_pages, const std::function<bool(std::uint64_t, bool)>& make_room) {
  const std::uint64_t available = pages_available_on_disk(file);
  if (available > changes.size() + changes.size() / 16 + 256) return step_pages;
  const MainFile::Snapshot stored = main.snapshot();
  std::uint64_t added = 0;
  std::uint64_t replaced = 0;
  std::uint64_t reusable = main.free_pages() + stored.state().old_versions;
  for (const auto& [page, bytes] : changes) {
    if (stored.has(page)) {
      ++(bytes != nullptr ? replaced : reusable);
    } else if (bytes != nullptr) {
      ++added;
    }
  }
  // The space of a replaced page can be used again four steps later.
  const std::uint64_t needed =
      added + added / 64 + std::min<std::uint64_t>(replaced, 4 * full_disk_step_pages);
  const std::uint64_t lacking_bytes =
      (needed - std::min(needed, reusable + available)) * lmdb::file_page_bytes;
  constexpr std::uint64_t tree_pages = 8;  // What LMDB copies of its own tree in one step.
  // Even a removal first copies part of that tree, so the log gives up its reserve to let one start. No other
  // checkpoint may take the reserve, since a deletion would need it if that checkpoint failed.
  const bool removes = !changes.empty() && changes.front().bytes == nullptr;
  if (lacking_bytes == 0 && removes && available < tree_pages) make_room(lmdb::file_page_bytes, true);
  if (lacking_bytes == 0 || make_room(lacking_bytes + tree_pages * lmdb::file_page_bytes, removes))
    return std::min(step_pages, full_disk_step_pages);
  throw Error(ErrorCode::disk_full, "Cannot move the log into '" + file.path() + "': the disk needs " +
                                        std::to_string(lacking_bytes / 1024) + " KiB more room");
}

}  // namespace

std::shared_ptr<const Version> Version::after_checkpoint_of(const Version& stored) const {
  const wal::Generation next = {generation.database_id, generation.salt, stored.position.commit};
  return std::make_shared<Version>(
      Version{next, log, stored.position, position, dirty.rebased(stored.dirty, {})});
}

bool PageStore::is_over_limit(const Version& version) const {
  return std::max<std::uint64_t>(version.log_bytes(), version.dirty.size() * page_bytes) > checkpoint_bytes_;
}

// A log that grew until the disk was full could never be moved into the main file. So once the dirty pages
// would take half of the room that is left, the commit makes a checkpoint, after which the log is reused.
bool PageStore::crowds_disk(const Version& before, const Version& after) const {
  constexpr std::uint64_t log_bytes_between_checks = 128 << 10;
  return before.position.lsn / log_bytes_between_checks != after.position.lsn / log_bytes_between_checks &&
         pages_available_on_disk(files_.main()) < 2 * after.dirty.size();
}

std::uint64_t PageStore::background_log_bytes() const {
  return std::min<std::uint64_t>(checkpoint_bytes_ / 4, log_bytes_for_checkpoint);
}

// Null if the patience runs out.
Guard PageStore::lock_for_checkpoint(Patience patience) {
  if (!patience.try_lock(checkpoint_mutex_, files_.main(), lock_byte::checkpoint, base::Lock::exclusive))
    return nullptr;
  return {this, [this](const void*) {
            file_.end_writes();
            base::unlock_byte(files_.main(), lock_byte::checkpoint);
            checkpoint_mutex_.unlock();
          }};
}

void PageStore::note_checkpoint(std::optional<Error> failure) {
  const std::scoped_lock lock(mutex_);
  if (failure) {
    std::ignore = base::try_lock_byte(files_.main(), lock_byte::checkpoint_failed, base::Lock::shared);
    next_checkpoint_ = deadline_after(retry_interval);
  } else if (checkpoint_failure_) {
    base::unlock_byte(files_.main(), lock_byte::checkpoint_failed);
  }
  checkpoint_failure_ = std::move(failure);
}

std::string PageStore::checkpoint_error() {
  const FileState state = file_.state();
  const std::scoped_lock lock(mutex_);
  if (durable_->position.commit <= state.generation.base_commit) return {};
  if (checkpoint_failure_) return checkpoint_failure_->what();
  if (base::is_byte_locked(files_.main(), lock_byte::checkpoint_failed))
    return "The last checkpoint failed, in another process; the usual cause is a full disk";
  if (state.generation.base_commit < left_in_log_up_to_)
    return "The last process ended without a checkpoint, through a crash or a full disk";
  return {};
}

// The caller holds the checkpoint lock, and `version` is durable and has the main file's base.
void PageStore::store_version(const VersionPtr& version, const wal::Generation& next, std::size_t step_pages,
                              Patience patience) {
  std::vector<PageChange> changes;
  changes.reserve(version->dirty.size());
  version->dirty.changes_since({}, [&](PageNo page, const char*, const char* bytes) {
    changes.push_back({page, bytes == DirtyPages::freed() ? nullptr : bytes});
  });
  // Removals go first, to make room.
  std::ranges::stable_partition(changes, [](const PageChange& change) { return change.bytes == nullptr; });
  try {
    step_pages = std::clamp<std::size_t>(checkpoint_bytes_ / page_bytes / 4, 8, step_pages);
    // Only the writer starts a new generation, and only the writer may cut the log.
    const bool may_cut_log = next.salt != version->generation.salt && version->log;
    step_pages =
        fit_to_disk(file_, files_.main(), changes, step_pages, [&](std::uint64_t bytes, bool from_reserve) {
          return may_cut_log && wal::release_unused_space(version->log->file, version->start,
                                                          version->position, bytes, from_reserve);
        });
    std::span<const PageChange> rest = changes;
    do {
      const auto step = rest.first(std::min(rest.size(), step_pages));
      rest = rest.subspan(step.size());
      file_.write(step, patience, [&](FileState& state) {
        state.needed_commit = std::max(state.needed_commit, version->position.commit);
        if (!rest.empty()) return;
        state.log_start =
            next.salt == state.generation.salt ? version->position : wal::Position::start_of(next);
        state.generation = next;
        state.base_transaction = state.transaction;
      });
    } while (!rest.empty());
  } catch (const Error& error) {
    if (error.code() != ErrorCode::interrupted) note_checkpoint(error);
    throw;
  }
  note_checkpoint(std::nullopt);
  base::report(base::Severity::debug, path(), "checkpoint of " + std::to_string(changes.size()) + " pages");
}

void PageStore::start_checkpoint_if_due() {
  const std::uint64_t dirty_limit =
      std::min<std::uint64_t>(checkpoint_bytes_ / 2, dirty_bytes_for_checkpoint);
  const std::scoped_lock lock(mutex_);
  const bool is_due =
      durable_->log_bytes() > background_log_bytes() || durable_->dirty.size() * page_bytes > dirty_limit;
  if (!is_due || checkpointing_ || std::chrono::steady_clock::now() < next_checkpoint_) return;
  if (checkpointer_.joinable()) checkpointer_.join();
  checkpointer_ = base::start_thread([this] { checkpoint_in_background(); });
  checkpointing_ = true;
}

void PageStore::checkpoint_in_background() noexcept {
  try {
    const Guard guard = lock_for_checkpoint(Patience::none());
    const wal::Generation stored = file_.state().generation;
    std::unique_lock lock(mutex_);
    if (!guard) next_checkpoint_ = deadline_after(std::chrono::milliseconds(10));
    if (const VersionPtr version = durable_;
        guard && version->generation == stored && version->log_bytes() > 0) {
      checkpointed_ = version;
      lock.unlock();
      store_version(version, {stored.database_id, stored.salt, version->position.commit},
                    background_step_pages, Patience());
    }
  } catch (const std::exception& error) {
    base::report_failure(path(), "checkpoint postponed", error);
  }
  const std::scoped_lock lock(mutex_);
  checkpointing_ = false;
}

void PageStore::adopt_background_checkpoint() {
  std::unique_lock lock(mutex_);
  const VersionPtr stored = checkpointed_;
  const VersionPtr version = newest_;
  lock.unlock();
  if (!stored) return;
  const wal::Generation now = file_.state().generation;
  if (now == stored->generation) return;
  const bool applies = version->generation == stored->generation && now.salt == stored->generation.salt &&
                       now.base_commit == stored->position.commit;
  const VersionPtr rebased = applies ? version->after_checkpoint_of(*stored) : version;
  lock.lock();
  if (checkpointed_ == stored) checkpointed_.reset();
  if (durable_ == version) durable_ = rebased;
  newest_ = rebased;
}

// `lock_patience` is for another's checkpoint to end.
void PageStore::checkpoint_as_writer(Checkpoint when, Patience lock_patience) {
  wait_until_durable(newest()->position.commit);
  if (when == Checkpoint::if_log_is_used && newest()->position.lsn == 0) return;
  const Guard guard = lock_for_checkpoint(lock_patience);
  if (!guard) throw lock_patience.timed_out(path());
  adopt_background_checkpoint();
  if (newest()->generation != file_.state().generation) {
    // Another process has finished a checkpoint since we took the write lock.
    const std::scoped_lock serial(catch_up_mutex_);
    publish(replay_log(newest()));
  }
  const VersionPtr version = newest();
  if (when == Checkpoint::if_over_limit && !is_over_limit(*version)) return;

  const wal::Generation next = {version->generation.database_id, MainFile::random_word(),
                                version->position.commit};
  const wal::Position start = wal::Position::start_of(next);
  const auto empty = std::make_shared<Version>(Version{next, version->log, start, start, {}});
  try {
    store_version(version, next, writer_step_pages, writer_patience_);
  } catch (...) {
    // If only the last sync failed, the new generation is what every process now sees.
    if (file_.state().generation == next) publish(empty);
    throw;
  }
  publish(empty);
  doubtful_log_ = false;
  if (version->log) wal::shrink_log(version->log->file);
  const std::scoped_lock lock(mutex_);
  checkpointed_.reset();
}

void PageStore::checkpoint(std::chrono::milliseconds timeout, WriterId writer) {
  const Guard writing = hold_write_lock(timeout, writer);
  checkpoint_as_writer(Checkpoint::if_log_is_used, writer_patience_);
}

void PageStore::compact(std::chrono::milliseconds timeout, WriterId writer,
                        const std::function<void()>& poll) {
  constexpr std::chrono::milliseconds longest_wait_for_readers(1000);
  std::ignore = begin_write(timeout, writer);
  const Guard writing(this, [this](const void*) { end_write(); });
  checkpoint_as_writer(Checkpoint::if_log_is_used, writer_patience_);
  const Guard guard = lock_for_checkpoint(writer_patience_);
  if (!guard) throw writer_patience_.timed_out(path());
  wants_compaction_ = !file_.compact(writer_patience_, std::min(timeout, longest_wait_for_readers), poll);
  if (wants_compaction_)
    base::report(base::Severity::warning, path(), "a reader keeps the file from shrinking");
  if (const Log log = newest()->log) wal::shrink_log(log->file);
}

// Those that an abandoned bulk build left past the last page.
void PageStore::remove_unreferenced_pages(const View& view) {
  const char* header = view.version->dirty.find(PageNo::header);
  if (header == nullptr) header = view.file.find(PageNo::header);
  if (header == nullptr || header == DirtyPages::freed()) throw base::damage(path(), "page 1 is missing");
  const std::uint32_t referenced = load<HeaderPage>(header + page_content_offset).page_limit;
  std::uint32_t stored = view.file.state().page_limit;
  if (stored <= referenced) return;
  try {
    while (stored > referenced) {
      std::vector<PageChange> changes;
      while (stored > referenced && changes.size() < writer_step_pages)
        changes.push_back({PageNo{--stored}, nullptr});
      file_.write(changes, writer_patience_, [&](FileState& state) { state.page_limit = stored; });
    }
    wants_compaction_ = true;
  } catch (const Error& error) {
    // They only take space, and this writer may be about to free some.
    if (error.code() != ErrorCode::disk_full && error.code() != ErrorCode::io) throw;
  }
  file_.end_writes();
}

void PageStore::close() {
  if (checkpointer_.joinable()) checkpointer_.join();
  // A file that is still in format 1 has only been read, and stays as it was found.
  if (failure_ || !files_.is_writable() || file_.state().format == 1) return;
  const bool has_moved = !files_.is_in_place();
  if (has_written_ || has_moved) {
    // The last process to close may be one that cannot write, or that does not know the log.
    try {
      const Guard writing = hold_write_lock({}, writer_id_of_this_thread());
      checkpoint_as_writer(Checkpoint::if_log_is_used, Patience::none());
      // No process can add to the log of a file that has moved, and its name is another's to use.
      if (has_moved && durable_->log) {
        file_.make_durable(durable_->generation, writer_patience_);
        files_.remove_log(*durable_->log);
      }
    } catch (const Error& error) {
      if (error.code() != ErrorCode::lock_timeout) throw;
    }
  }
  if (!files_.become_last()) return;
  acquire_write_lock({}, writer_id_of_this_thread());
  if (opened_for_writing_) checkpoint_as_writer(Checkpoint::if_log_is_used, Patience::none());
  if (durable_->log && durable_->position.lsn == 0) {
    if (durable_->log->file.size() > 0) file_.make_durable(durable_->generation, writer_patience_);
    files_.remove_log(*durable_->log);
  }
  if (!opened_for_writing_) return;
  if (!has_moved) files_.remove_format_1_lock_file();
  remove_unreferenced_pages({newest(), file_.snapshot()});
  if (wants_compaction_) file_.compact(writer_patience_, {}, [] {});
  file_.cut_unfinished_write(writer_patience_);
}

}  // namespace hectare::btree_rtree
