#include "btree_rtree/pager/writer/log_appender.hpp"

#include <string>
#include <utility>

#include "base/logging.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {

LogAppender::LogAppender(const DatabaseFiles& files, MainFile& main, PublishedVersions& versions,
                         LogReplayer& replayer, WriteLock& write_lock, Checkpointer& checkpointer)
    : files_(files),
      main_(main),
      versions_(versions),
      replayer_(replayer),
      write_lock_(write_lock),
      checkpointer_(checkpointer),
      durable_commits_(files.main(), LockedNumbers::Set::durable_commits) {}

LogAppender::Appended LogAppender::append(DirtyPages dirty, const RedoWriter& write_redo,
                                          SpaceUse space_use) {
  const VersionPtr began_from = versions_.newest();
  prepare(space_use);
  const VersionPtr last = versions_.newest();
  if (last != began_from) dirty = dirty.rebased(began_from->dirty, last->dirty);

  const wal::LogSpace space = {
      .start = last->start,
      .wrap_offset = 2 * checkpointer_.background_log_bytes(),
      .reserve = space_use == SpaceUse::frees ? wal::Reserve::may_use : wal::Reserve::keep};
  wal::LogWriter log(last->log->file, last->generation, last->position, versions_.durable_commit(), space);
  write_redo(log);
  // The version is allocated first, since nothing may fail once the last frame is written.
  const auto next =
      std::make_shared<Version>(Version{last->generation, last->log, last->start, {}, std::move(dirty)});
  next->position = log.finish();
  versions_.add_unsynced(next);
  return {next->position.commit, checkpointer_.due_after_commit(*last, *next)};
}

// A checkpoint here replaces the newest version by one of the same commit that has fewer dirty pages.
void LogAppender::prepare(SpaceUse space_use) {
  const Patience patience = write_lock_.patience();
  const bool is_appending = write_lock_.is_appending();
  refuse_if_moved(patience);
  has_written_ = true;
  if (!is_appending && main_.state().format != format_version) upgrade_format(patience);
  if (const Log log = versions_.newest()->log; !is_usable(log)) {
    replace_log(patience);
  } else {
    if (space_use == SpaceUse::may_grow) checkpoint_if_full(patience);
    // The commit may overwrite frames that the last checkpoint freed, so the record of that must be durable.
    const wal::LogGeneration generation = versions_.newest()->generation;
    main_.make_durable(generation, patience);
  }
  const VersionPtr version = versions_.newest();
  if (log_with_synced_name_ != version->log) base::sync_directory_of(files_.log_path());
  log_with_synced_name_ = version->log;
  if (!is_appending) begin_appending(*version);
}

void LogAppender::refuse_if_moved(Patience patience) {
  if (files_.is_in_place()) return;
  // Under its new name, if it has one, the file must not depend on a log under the old.
  checkpointer_.run_as_writer(Checkpointer::When::if_log_is_used, patience);
  throw Error(ErrorCode::read_only, "'" + files_.main().path() +
                                        "' was renamed, replaced or deleted while it was open, so "
                                        "the commit was refused; close it and open it again");
}

// Any write leaves the file in the current format.
void LogAppender::upgrade_format(Patience patience) {
  main_.write({}, patience);
  main_.end_writes();
  base::report(base::Severity::info, files_.main().path(),
               "upgraded to format " + std::to_string(format_version));
}

// False for a log that is missing, blank, or no longer under its name.
bool LogAppender::is_usable(const Log& log) const {
  return log && is_at(log->identity, files_.log_path()) && log->file.size() >= wal::first_frame_offset;
}

// The old log's commits are saved first. Other processes look for a log again only when the salt changes, so
// if there are any, a checkpoint then changes it.
void LogAppender::replace_log(Patience patience) {
  checkpointer_.run_as_writer(Checkpointer::When::if_log_is_used, patience);
  const VersionPtr version = versions_.newest();
  if (version->log) {
    main_.make_durable(version->generation, patience);
    files_.remove_log(*version->log);
  }
  versions_.publish(std::make_shared<Version>(
      Version{version->generation, files_.create_log(), version->start, version->position, {}}));
  if (files_.is_shared()) checkpointer_.run_as_writer(Checkpointer::When::always, patience);
}

// The log is still over its limit only if the checkpoint after an earlier commit was not made.
void LogAppender::checkpoint_if_full(Patience patience) {
  if (!checkpointer_.is_over_limit(*versions_.newest())) return;
  try {
    checkpointer_.run_as_writer(Checkpointer::When::if_over_limit, patience);
  } catch (const Error& error) {
    if (error.code() == ErrorCode::interrupted) throw;
    throw Error(error.code(), std::string(error.what()) +
                                  "; the log is full, so until a checkpoint succeeds "
                                  "only DELETE, TRUNCATE and DROP are accepted");
  }
}

// For the first commit since the file lock was taken. `version` is durable.
void LogAppender::begin_appending(const Version& version) {
  if (replayer_.log_needs_rewrite() && version.log_bytes() > 0) {
    wal::LogReader(version.log->file, version.generation).rewrite(version.start, version.position);
    version.log->file.sync();
  }
  replayer_.mark_log_rewritten();
  // From here on, readers in other processes go no further than the commits that are announced as durable.
  durable_commits_.add(0, version.position.commit);
  write_lock_.begin_appending();
}

}  // namespace hectare::btree_rtree
