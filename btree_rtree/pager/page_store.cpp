#include "btree_rtree/pager/page_store.hpp"

#include <algorithm>
#include <exception>
#include <tuple>
#include <utility>

#include "base/interruption.hpp"
#include "base/logging.hpp"
#include "base/scope_exit.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {
namespace {

// The slack is for the transaction that takes the dirty pages over their limit.
std::size_t pool_budget(const Options& options) {
  return std::max({options.checkpoint_bytes, options.checkpoint_bytes / 4 * 5, std::size_t{4} << 20});
}

bool log_continues_after(const Version& version) {
  return version.log && wal::has_frame_at(version.log->file, version.generation, version.position);
}

// Whether another process may have put commits where `log_continues_after` does not look. It starts a new
// generation to do so, unless it is the release that wrote format 1, which creates a log without.
bool log_may_have_moved(const Version& version, const FileState& state) {
  return state.generation != version.generation || (!version.log && state.format == 1);
}

}  // namespace

PageStore::PageStore(const std::filesystem::path& path, const Options& options)
    : files_(path, Patience(options.write_timeout)),
      main_(files_.main()),
      pool_(path.parent_path(), pool_budget(options)),
      replayer_(files_, main_, pool_, versions_),
      group_commit_(files_, versions_),
      checkpointer_(files_, main_, versions_, replayer_, group_commit_, options.checkpoint_bytes),
      reclaimer_(files_, main_, versions_, checkpointer_),
      write_lock_(files_, versions_, replayer_, group_commit_),
      appender_(files_, main_, versions_, replayer_, write_lock_, checkpointer_),
      opened_for_writing_(options.mode != OpenMode::read_only) {
  const bool is_alone = !files_.is_shared();
  replayer_.catch_up_as_reader();
  const VersionPtr recovered = versions_.durable();
  main_.expect_nothing_after(recovered->position.commit);
  const std::uint64_t replayed = recovered->position.commit - recovered->generation.base_commit;
  if (replayed == 0) return;
  if (is_alone && replayer_.log_needs_rewrite()) checkpointer_.note_abandoned_log(recovered->position.commit);
  base::report(base::Severity::info, path.native(), "replayed " + std::to_string(replayed) + " commits");
}

PageStore::~PageStore() {
  const base::InterruptionScope uninterruptible(nullptr);
  const base::WaitPollScope unpolled(nullptr);
  try {
    close();
  } catch (const std::exception& error) {
    base::report_failure(path(), "the log stays for the next opening", error);
  }
}

void PageStore::refuse_if_inherited() const {
  if (!fork_detector_.is_inherited()) return;
  throw Error(ErrorCode::misuse, "'" + path() + "' was opened before this process was forked; open it again");
}

View PageStore::read() {
  refuse_if_inherited();
  for (bool has_caught_up = false;; has_caught_up = true) {
    auto [version, writers] = versions_.for_reader();
    // Whether the version is known to have every commit that was acknowledged before this call.
    const bool is_current = has_caught_up || writers == LogWriters::this_process;
    if (is_current || !log_continues_after(*version)) {
      // Taken second, so that it has every page that a bulk build wrote for this version.
      MainFile::Snapshot file = main_.snapshot();
      const FileState& state = file.state();
      if (version->fits(state) && (is_current || !log_may_have_moved(*version, state)))
        return {std::move(version), std::move(file)};
    }
    if (has_caught_up) base::check_interruption();
    replayer_.catch_up_as_reader();
  }
}

View PageStore::begin_write(std::chrono::milliseconds timeout, WriterId writer) {
  refuse_if_inherited();
  write_lock_.acquire(timeout, writer);
  base::ScopeExit end_on_failure([this] { end_write(); });
  checkpointer_.adopt_background_checkpoint();
  View view = {versions_.newest(), main_.snapshot()};
  if (view.file.state().format != 1) {
    reclaimer_.remove_unreferenced_pages(view, write_lock_.patience());
  } else if (files_.is_open_in_format_1_release()) {
    throw Error(ErrorCode::lock_timeout, "'" + path() +
                                             "' is open in an earlier version of Hectare, which "
                                             "cannot read what this one writes; close it there first");
  }
  end_on_failure.dismiss();
  return view;
}

void PageStore::write_unreferenced(std::span<const PageChange> pages) {
  refuse_if_inherited();
  main_.write(pages, write_lock_.patience());
}

void PageStore::end_unreferenced_writes() noexcept {
  if (!fork_detector_.is_inherited()) main_.end_writes();
}

void PageStore::end_write() noexcept {
  if (!fork_detector_.is_inherited()) write_lock_.release();
}

// The next writer starts while this thread waits, which is what lets commits share a sync.
void PageStore::end_write_and_await_sync(std::uint64_t commit) {
  end_write();
  const base::ScopeExit release_file_lock([this] { write_lock_.release_file_lock_if_idle(); });
  group_commit_.wait_until_durable(commit);
}

void PageStore::commit(DirtyPages dirty, const RedoWriter& write_redo, SpaceUse space_use) {
  refuse_if_inherited();
  base::ScopeExit end_write_at_exit([this] { end_write(); });
  group_commit_.throw_if_failed();
  const auto [number, due_checkpoint] = appender_.append(std::move(dirty), write_redo, space_use);
  if (due_checkpoint) {
    group_commit_.wait_until_durable(number);
  } else {
    end_write_at_exit.dismiss();
    end_write_and_await_sync(number);
  }
  // The commit is safe in the log, so nothing may now be thrown. The next commit tries the checkpoint again.
  try {
    if (due_checkpoint) checkpointer_.run_as_writer(*due_checkpoint, write_lock_.patience());
    checkpointer_.start_background_if_due();
  } catch (const std::exception& error) {
    base::report_failure(path(), "checkpoint postponed", error);
  } catch (...) {
    // A progress handler may cancel with an exception of any type.
    base::report(base::Severity::warning, path(), "checkpoint postponed: it was cancelled");
  }
}

void PageStore::commit_nothing() {
  refuse_if_inherited();
  base::ScopeExit end_on_failure([this] { end_write(); });
  group_commit_.throw_if_failed();
  const std::uint64_t number = versions_.newest()->position.commit;
  end_on_failure.dismiss();
  end_write_and_await_sync(number);
}

void PageStore::checkpoint(std::chrono::milliseconds timeout, WriterId writer) {
  refuse_if_inherited();
  write_lock_.acquire(timeout, writer);
  const base::ScopeExit end_write_at_exit([this] { end_write(); });
  checkpointer_.run_as_writer(Checkpointer::When::if_log_is_used, write_lock_.patience());
}

void PageStore::compact(std::chrono::milliseconds timeout, WriterId writer,
                        const std::function<void()>& poll) {
  std::ignore = begin_write(timeout, writer);
  const base::ScopeExit end_write_at_exit([this] { end_write(); });
  reclaimer_.compact(timeout, write_lock_.patience(), poll);
}

// Closing has two parts. A process that wrote moves the log into the main file, since the last one to close
// may be unable to. That last one then removes the log and tidies the main file. Neither waits for another
// process's write or checkpoint: whatever is left undone is still safe in the log.
void PageStore::close() {
  checkpointer_.wait_for_background();
  // After a failed sync nothing is written. A file that is still in format 1 has only been read, and stays as
  // it was found.
  if (group_commit_.has_failed() || !files_.is_writable() || main_.state().format == 1) return;
  const bool has_moved = !files_.is_in_place();
  if (appender_.has_written() || has_moved) save_log_before_leaving(has_moved);
  if (!files_.become_last()) return;

  // No one else can open the database now. This lock ends with the others, when `files_` is destroyed.
  refuse_if_inherited();
  write_lock_.acquire({}, writer_id_of_this_thread());
  const Patience patience = write_lock_.patience();
  if (opened_for_writing_)
    checkpointer_.run_as_writer(Checkpointer::When::if_log_is_used, patience, Checkpointer::IfBusy::time_out);
  // Even a reader removes a log that has no commit. Its frames may have been voided by a checkpoint whose
  // last step is not yet durable.
  if (const VersionPtr version = versions_.durable(); version->log && version->position.lsn == 0) {
    if (version->log->file.size() > 0) main_.make_durable(version->generation, patience);
    files_.remove_log(*version->log);
  }
  if (!opened_for_writing_) return;
  if (!has_moved) files_.remove_format_1_lock_file();
  reclaimer_.finish(patience);
}

// If another process is writing or making a checkpoint, the log is left to that one.
void PageStore::save_log_before_leaving(bool has_moved) {
  try {
    refuse_if_inherited();
    write_lock_.acquire({}, writer_id_of_this_thread());
    const base::ScopeExit end_write_at_exit([this] { end_write(); });
    const Patience patience = write_lock_.patience();
    checkpointer_.run_as_writer(Checkpointer::When::if_log_is_used, patience, Checkpointer::IfBusy::time_out);
    // No process can add to the log of a file that has moved, and its name is another's to use.
    if (const VersionPtr version = versions_.durable(); has_moved && version->log) {
      main_.make_durable(version->generation, patience);
      files_.remove_log(*version->log);
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::lock_timeout) throw;
  }
}

}  // namespace hectare::btree_rtree
