#include "btree_rtree/pager/versions/log_replayer.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "btree_rtree/pager/versions/redo.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {

LogReplayer::LogReplayer(const DatabaseFiles& files, const MainFile& main, PagePool& pool,
                         PublishedVersions& versions)
    : files_(files),
      main_(main),
      pool_(pool),
      versions_(versions),
      durable_commits_(files.main(), LockedNumbers::Set::durable_commits) {}

void LogReplayer::catch_up_as_reader() {
  const base::MutexLock lock(mutex_);
  const auto [known, writers] = versions_.for_reader();
  if (writers == LogWriters::this_process) {
    // The log may end in this process's unsynced commits, so it is not read. If the reader found the main
    // file ahead of its version, our own checkpoint is about to publish one that fits.
    std::this_thread::yield();
    return;
  }
  publish_last_durable(known);
}

void LogReplayer::catch_up_as_writer() {
  const base::MutexLock lock(mutex_);
  publish_last_durable(versions_.newest());
  versions_.set_log_writers(LogWriters::this_process);
}

// `known` is the version that is published now; null at opening.
void LogReplayer::publish_last_durable(const VersionPtr& known) {
  if (VersionPtr version = replay_log(known); version != known) versions_.publish(std::move(version));
}

VersionPtr LogReplayer::replay_log(const VersionPtr& known) {
  for (;;) {
    const FileState state = main_.state();
    try {
      if (auto version = replay_generation(known, state)) return version;
    } catch (const Error&) {
      // A part of the log that a checkpoint has freed meanwhile may hold anything.
      if (main_.state().generation == state.generation) throw;
    }
  }
}

// The version from which to replay: the known one if it has the main file's base, that one without the pages
// that our own background checkpoint has stored, or else an empty one.
VersionPtr LogReplayer::starting_point(const VersionPtr& known, const FileState& state) const {
  const bool has_salt = known && known->generation.salt == state.generation.salt;
  Log log = known ? known->log : nullptr;
  if (!has_salt || (!log && state.format == 1))
    log = find_log(files_.main(), state.generation, files_.log_mode(), log);
  if (known && known->generation == state.generation && known->log == log) return known;
  const VersionPtr stored = versions_.checkpointed();
  if (has_salt && stored && stored->generation == known->generation &&
      stored->position.commit == state.generation.base_commit) {
    return known->after_checkpoint_of(*stored);
  }
  return std::make_shared<Version>(Version{state.generation, log, state.log_start, state.log_start, {}});
}

// The end of the last commit that a power cut cannot take back. It holds no lock, so a writer may come or go
// at any point. "Announced" commits are those that another process has locked in `durable_commits_`.
wal::Position LogReplayer::durable_end(const VersionPtr& known, const Version& from,
                                       std::uint64_t known_durable) {
  const base::File& log = from.log->file;
  const auto is_appending = [&] { return base::is_byte_locked(files_.main(), lock_byte::appending); };
  const bool is_new_log = !known || known->log != from.log;
  wal::LogReader reader(log, from.generation);
  if (is_new_log) reader.check_header();
  if (!is_new_log && !wal::has_frame_at(log, from.generation, from.position)) return from.position;

  // A writer is appending. It announces each commit before it acknowledges it, and the rest await their sync.
  const std::string first_bytes = wal::peek(log, from.position);
  const bool was_appending = is_appending();
  const std::uint64_t announced = durable_commits_.greatest(0);
  if (was_appending) return reader.find_end(from.position, std::max(announced, known_durable));
  if (first_bytes == torn_tail_ && announced <= from.position.commit) return from.position;

  // No writer was appending, so read to the end. If one came meanwhile, go by what it has announced after
  // all.
  const wal::Position end = reader.find_end(from.position);
  const bool has_tail = wal::has_frame_at(log, from.generation, end);
  const bool writer_came = is_appending();
  const std::uint64_t now_announced = durable_commits_.greatest(0);
  if (writer_came || now_announced > std::max(announced, end.commit))
    return reader.find_end(from.position, std::max(now_announced, known_durable));

  // The log is at rest. Unless a live process vouches for its end, that end may be damage.
  if (has_tail || (is_new_log && (now_announced == 0 || now_announced < end.commit))) reader.check_tail(end);
  if (has_tail && end.commit == from.position.commit) torn_tail_ = first_bytes;
  if (end.commit > std::max(now_announced, known_durable)) {
    // No one vouches for the last commits: their writer has ended, or its sync failed.
    log_needs_rewrite_ = true;
    log.sync();
  }
  return end;
}

// Null if a checkpoint overtook it.
VersionPtr LogReplayer::replay_generation(const VersionPtr& known, const FileState& state) {
  const VersionPtr from = starting_point(known, state);
  const std::uint64_t known_durable =
      durable_commits_.greatest(std::max(known ? known->position.commit : 0, state.generation.base_commit));
  const wal::Position end = from->log ? durable_end(known, *from, known_durable) : from->position;
  if (end.commit < state.needed_commit) {
    throw base::damage(files_.log_path(), "it ends at byte " + std::to_string(from->log ? end.offset : 0) +
                                              ", but an unfinished checkpoint needs it up to commit " +
                                              std::to_string(state.needed_commit));
  }
  if (end.commit < known_durable) {
    throw Error(ErrorCode::cannot_open,
                "'" + files_.log_path() +
                    "' was deleted, renamed or damaged while it was open, and lacks commit " +
                    std::to_string(end.commit + 1) +
                    "; it is saved when the process that made it closes the database");
  }
  if (end.commit == from->position.commit) return from;

  const MainFile::Snapshot base = main_.snapshot();
  if (base.state().generation != state.generation || base.state().needed_commit > end.commit) return nullptr;
  DirtyPages dirty = from->dirty.successor();
  RedoApplier applier(dirty, [&](PageNo page) { return base.find(page); }, pool_, files_.log_path());
  wal::LogReader(from->log->file, state.generation)
      .replay(from->position, end, [&](std::string_view records) { applier.apply(records); });
  applier.finish();
  return std::make_shared<Version>(Version{state.generation, from->log, from->start, end, std::move(dirty)});
}

}  // namespace hectare::btree_rtree
