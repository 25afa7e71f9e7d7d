// Snapshots, the write lock and commits.
#include "btree_rtree/pager/page_store.hpp"

#include "base/interruption.hpp"
#include "base/logging.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {

PageStore::PageStore(const std::filesystem::path& path, const Options& options)
    : files_(path, Patience(options.write_timeout)),
      file_(files_.main()),
      durable_commits_(files_.main(), LockedNumbers::Set::durable_commits),
      // The slack is for the transaction that takes the dirty pages over its limit.
      pool_(path.parent_path(),
            std::max({options.checkpoint_bytes, options.checkpoint_bytes / 4 * 5, std::size_t{4} << 20})),
      checkpoint_bytes_(options.checkpoint_bytes),
      opened_for_writing_(options.mode != OpenMode::read_only) {
  const bool is_alone = !files_.is_shared();
  catch_up(false);
  file_.expect_nothing_after(durable_->position.commit);
  const std::uint64_t replayed = durable_->position.commit - durable_->generation.base_commit;
  if (replayed == 0) return;
  if (is_alone && doubtful_log_) left_in_log_up_to_ = durable_->position.commit;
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
  for (bool caught_up = false;; caught_up = true) {
    std::unique_lock lock(mutex_);
    auto version = durable_;
    const bool is_current = caught_up || holds_file_lock_;
    lock.unlock();
    const Log& log = version->log;
    if (is_current || !log || !wal::has_frame_at(log->file, version->generation, version->position)) {
      // Taken second, so that it has every page that a bulk build wrote for this version.
      auto file = file_.snapshot();
      const FileState& state = file.state();
      const bool fits = state.generation.salt == version->generation.salt &&
                        state.needed_commit <= version->position.commit;
      // The release that wrote format 1 creates a log without a new generation.
      if (fits && (is_current || (state.generation == version->generation && (log || state.format != 1))))
        return {std::move(version), std::move(file)};
    }
    if (caught_up) base::check_interruption();
    catch_up(false);
  }
}

void PageStore::throw_if_failed() const {
  if (!failure_) return;
  const std::string consequence =
      "; the last commit may or may not be stored, and writes are refused until "
      "the database is closed and reopened";
  try {
    std::rethrow_exception(failure_);
  } catch (const Error& error) {
    throw Error(error.code(), error.what() + consequence);
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::io, "Cannot sync '" + files_.log_path() + "'" + consequence);
  }
}

void PageStore::acquire_write_lock(std::chrono::milliseconds timeout, WriterId writer) {
  refuse_if_inherited();
  if (!files_.is_writable()) {
    throw Error(ErrorCode::read_only, "'" + path() + "' is read-only: it or its folder cannot be written");
  }
  const Deadline deadline = deadline_after(timeout);
  const auto timed_out = [&] {
    return Error(ErrorCode::lock_timeout, "Another writer held '" + path() + "' for " +
                                              std::to_string(timeout.count()) + " ms; try again");
  };
  std::unique_lock lock(mutex_);
  if (writer_ == writer) {
    const std::string who = writer == writer_id_of_this_thread() ? "This thread" : "This connection";
    throw Error(ErrorCode::misuse, who + " already has a write transaction on '" + path() + "'");
  }
  // Overlapping commits would keep the file lock for ever, so they pause when another process wants it.
  const auto may_write = [&] {
    return writer_ == WriterId::none && !(holds_file_lock_ && files_.writer_is_waiting());
  };
  while (!changed_.wait_until(lock, std::min(deadline, deadline_after(between_interruption_checks)),
                              may_write)) {
    if (std::chrono::steady_clock::now() >= deadline) throw timed_out();
    lock.unlock();
    base::check_while_waiting();
    lock.lock();
  }
  throw_if_failed();
  writer_ = writer;
  writer_patience_ = Patience(timeout);
  if (holds_file_lock_) return;
  lock.unlock();
  try {
    if (!files_.lock_writer(deadline)) throw timed_out();
    catch_up(true);
  } catch (...) {
    files_.unlock_writer();
    end_write();
    throw;
  }
}

Guard PageStore::hold_write_lock(std::chrono::milliseconds timeout, WriterId writer) {
  acquire_write_lock(timeout, writer);
  return {this, [this](const void*) { end_write(); }};
}

void PageStore::release_file_lock_if_idle() {
  if (holds_file_lock_ && writer_ == WriterId::none && !syncing_ &&
      (newest_->position.commit == durable_->position.commit || failure_)) {
    files_.unlock_writer();
    holds_file_lock_ = is_appending_ = false;
  }
  changed_.notify_all();
}

void PageStore::end_write() noexcept {
  if (fork_detector_.is_inherited()) return;
  const std::scoped_lock lock(mutex_);
  writer_ = WriterId::none;
  release_file_lock_if_idle();
}

std::shared_ptr<const Version> PageStore::newest() {
  const std::scoped_lock lock(mutex_);
  return newest_;
}

void PageStore::publish(std::shared_ptr<const Version> version) {
  const std::scoped_lock lock(mutex_);
  newest_ = version;
  // Swapped, so that the old pages are freed outside the lock.
  durable_.swap(version);
}

View PageStore::begin_write(std::chrono::milliseconds timeout, WriterId writer) {
  acquire_write_lock(timeout, writer);
  try {
    adopt_background_checkpoint();
    View view = {newest(), file_.snapshot()};
    if (view.file.state().format == 1) {
      if (!files_.is_open_in_format_1_release()) return view;
      throw Error(ErrorCode::lock_timeout, "'" + path() +
                                               "' is open in an earlier version of Hectare, which "
                                               "cannot read what this one writes; close it there first");
    }
    remove_unreferenced_pages(view);
    return view;
  } catch (...) {
    end_write();
    throw;
  }
}

void PageStore::write_unreferenced(std::span<const PageChange> pages) {
  refuse_if_inherited();
  file_.write(pages, writer_patience_);
}

void PageStore::end_unreferenced_writes() noexcept {
  if (!fork_detector_.is_inherited()) file_.end_writes();
}

// The first committer to find no sync under way syncs for everyone who has written by then.
void PageStore::wait_until_durable(std::uint64_t commit) {
  std::shared_ptr<const Version> target;
  std::unique_lock lock(mutex_);
  while (durable_->position.commit < commit) {
    throw_if_failed();
    if (syncing_) {
      changed_.wait(lock);
      continue;
    }
    syncing_ = true;
    target = newest_;
    lock.unlock();
    std::exception_ptr failure;
    try {
      target->log->file.sync();
      durable_commits_.add(0, target->position.commit);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    syncing_ = false;
    failure_ = failure;
    // Meanwhile the writer may have rid the same commit of its checkpointed pages.
    if (newest_->position.commit == target->position.commit) target = newest_;
    if (!failure) durable_.swap(target);
    release_file_lock_if_idle();
  }
}

// For a log that is missing, blank, or no longer under its name. Its commits are saved first.
void PageStore::replace_log() {
  checkpoint_as_writer(Checkpoint::if_log_is_used, writer_patience_);
  const VersionPtr version = newest();
  if (version->log) {
    file_.make_durable(version->generation, writer_patience_);
    files_.remove_log(*version->log);
  }
  publish(std::make_shared<Version>(
      Version{version->generation, files_.create_log(), version->start, version->position, {}}));
  if (files_.is_shared()) checkpoint_as_writer(Checkpoint::always, writer_patience_);
}

// This may replace the newest version by one of the same commit that has fewer dirty pages.
void PageStore::prepare_to_append(bool frees_space) {
  if (!files_.is_in_place()) {
    // Under its new name, if it has one, the file must not depend on a log under the old.
    checkpoint_as_writer(Checkpoint::if_log_is_used, writer_patience_);
    throw Error(ErrorCode::read_only, "'" + path() +
                                          "' was renamed, replaced or deleted while it was open, so "
                                          "the commit was refused; close it and open it again");
  }
  has_written_ = true;
  if (!is_appending_ && file_.state().format != format_version) {
    file_.write({}, writer_patience_);
    file_.end_writes();
    base::report(base::Severity::info, path(), "upgraded to format " + std::to_string(format_version));
  }
  if (const Log log = newest()->log;
      !log || !is_at(log->identity, files_.log_path()) || log->file.size() < wal::first_frame_offset) {
    replace_log();
  } else {
    if (!frees_space && is_over_limit(*newest())) {
      try {
        checkpoint_as_writer(Checkpoint::if_over_limit, writer_patience_);
      } catch (const Error& error) {
        if (error.code() == ErrorCode::interrupted) throw;
        throw Error(error.code(), std::string(error.what()) +
                                      "; the log is full, so until a checkpoint succeeds "
                                      "only DELETE, TRUNCATE and DROP are accepted");
      }
    }
    file_.make_durable(newest()->generation, writer_patience_);
  }
  const VersionPtr version = newest();
  if (synced_log_name_ != version->log) base::sync_directory_of(files_.log_path());
  synced_log_name_ = version->log;
  if (is_appending_) return;
  if (doubtful_log_ && version->log_bytes() > 0) {
    wal::LogReader(version->log->file, version->generation).rewrite(version->start, version->position);
    version->log->file.sync();
  }
  doubtful_log_ = false;
  // From here on, readers in other processes go no further than the commits that are published as durable.
  durable_commits_.add(0, version->position.commit);
  writer_patience_.lock(files_.main(), lock_byte::appending, base::Lock::exclusive);
  is_appending_ = true;
}

void PageStore::commit(DirtyPages dirty, const std::function<void(wal::LogWriter&)>& describe,
                       bool frees_space) {
  refuse_if_inherited();
  std::unique_ptr<PageStore, void (*)(PageStore*)> writing(this,
                                                           [](PageStore* store) { store->end_write(); });
  std::unique_lock lock(mutex_);
  throw_if_failed();
  VersionPtr version = newest_;
  lock.unlock();

  bool is_disk_tight = false;
  if (describe) {
    prepare_to_append(frees_space);
    lock.lock();
    const VersionPtr last = newest_;
    const std::uint64_t synced_commit = durable_->position.commit;
    lock.unlock();
    if (last != version) dirty = dirty.rebased(version->dirty, last->dirty);
    wal::LogWriter log(last->log->file, last->generation, last->position, synced_commit,
                       {last->start, 2 * background_log_bytes(), frees_space});
    describe(log);
    auto next =
        std::make_shared<Version>(Version{last->generation, last->log, last->start, {}, std::move(dirty)});
    next->position = log.finish();
    version = std::move(next);
    is_disk_tight = crowds_disk(*last, *version);
    lock.lock();
    newest_ = version;
    lock.unlock();
  }
  const std::uint64_t commit = version->position.commit;
  const bool must_checkpoint = describe && (is_disk_tight || is_over_limit(*version));
  version.reset();
  if (!must_checkpoint) writing.reset();
  wait_until_durable(commit);
  try {
    const Checkpoint when = is_disk_tight ? Checkpoint::if_log_is_used : Checkpoint::if_over_limit;
    if (must_checkpoint) checkpoint_as_writer(when, writer_patience_);
    if (describe) start_checkpoint_if_due();
  } catch (const std::exception& error) {
    // The commit is safe in the log, and the next one tries again.
    base::report_failure(path(), "checkpoint postponed", error);
  } catch (...) {
    // A progress handler may cancel with an exception of any type.
    base::report(base::Severity::warning, path(), "checkpoint postponed: it was cancelled");
  }
}

}  // namespace hectare::btree_rtree
