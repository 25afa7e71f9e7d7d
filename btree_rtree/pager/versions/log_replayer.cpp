// Rebuilding the dirty pages from the log. Recovery after a crash and catching up with another process are
// the same work, so recovery writes nothing and runs all the time.
#include "btree_rtree/pager/page_store.hpp"
#include "btree_rtree/pager/versions/redo.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {

void PageStore::catch_up(bool becoming_writer) {
  const std::scoped_lock serial(catch_up_mutex_);
  std::unique_lock lock(mutex_);
  const bool is_current = holds_file_lock_;
  const auto known = durable_;
  lock.unlock();
  if (is_current) {
    // Our own checkpoint has reached the main file and is about to be published.
    std::this_thread::yield();
    return;
  }
  if (auto version = replay_log(known); version != known) publish(std::move(version));
  lock.lock();
  holds_file_lock_ = becoming_writer;
}

PageStore::VersionPtr PageStore::replay_log(const VersionPtr& known) {
  for (;;) {
    const FileState state = file_.state();
    try {
      if (auto version = replay_generation(known, state)) return version;
    } catch (const Error&) {
      // A part of the log that a checkpoint has freed meanwhile may hold anything.
      if (file_.state().generation == state.generation) throw;
    }
  }
}

// The version from which to replay: the known one if it has the main file's base, else an empty one.
PageStore::VersionPtr PageStore::starting_point(const VersionPtr& known, const FileState& state) {
  const bool has_salt = known && known->generation.salt == state.generation.salt;
  Log log = known ? known->log : nullptr;
  if (!has_salt || (!log && state.format == 1))
    log = find_log(files_.main(), state.generation, files_.is_writable(), log);
  if (known && known->generation == state.generation && known->log == log) return known;
  const std::scoped_lock lock(mutex_);
  if (has_salt && checkpointed_ && checkpointed_->generation == known->generation &&
      checkpointed_->position.commit == state.generation.base_commit) {
    return known->after_checkpoint_of(*checkpointed_);
  }
  return std::make_shared<Version>(Version{state.generation, log, state.log_start, state.log_start, {}});
}

// The end of the last commit that a power cut cannot take back.
wal::Position PageStore::durable_end(const Version& from, std::uint64_t known_durable, bool is_new_log) {
  const base::File& log = from.log->file;
  const auto is_appending = [&] { return base::is_byte_locked(files_.main(), lock_byte::appending); };
  wal::LogReader reader(log, from.generation);
  if (is_new_log) reader.check_header();
  if (!is_new_log && !wal::has_frame_at(log, from.generation, from.position)) return from.position;

  // A writer that is appending has published all that it has acknowledged.
  const std::string first_bytes = wal::peek(log, from.position);
  const bool was_appending = is_appending();
  const std::uint64_t published = durable_commits_.greatest(0);
  if (was_appending) return reader.find_end(from.position, std::max(published, known_durable));
  if (first_bytes == torn_tail_ && published <= from.position.commit) return from.position;

  const wal::Position end = reader.find_end(from.position);
  const bool has_tail = wal::has_frame_at(log, from.generation, end);
  const bool writer_came = is_appending();
  const std::uint64_t now_published = durable_commits_.greatest(0);
  if (writer_came || now_published > std::max(published, end.commit))
    return reader.find_end(from.position, std::max(now_published, known_durable));

  if (has_tail || (is_new_log && (now_published == 0 || now_published < end.commit))) reader.check_tail(end);
  if (has_tail && end.commit == from.position.commit) torn_tail_ = first_bytes;
  if (end.commit > std::max(now_published, known_durable)) {
    // Its writer died, or its sync failed. The system reports a failure only once, so even if this sync
    // succeeds, the next writer stores these commits again.
    doubtful_log_ = true;
    log.sync();
  }
  return end;
}

// Null if a checkpoint overtook it.
PageStore::VersionPtr PageStore::replay_generation(const VersionPtr& known, const FileState& state) {
  const VersionPtr from = starting_point(known, state);
  const std::uint64_t known_durable =
      std::max(known ? known->position.commit : 0, state.generation.base_commit);
  const std::uint64_t published = durable_commits_.greatest(known_durable);
  const wal::Position end =
      from->log ? durable_end(*from, published, !known || known->log != from->log) : from->position;
  if (end.commit < state.needed_commit) {
    throw base::damage(files_.log_path(), "it ends at byte " + std::to_string(from->log ? end.offset : 0) +
                                              ", but an unfinished checkpoint needs it up to commit " +
                                              std::to_string(state.needed_commit));
  }
  if (end.commit < published) {
    throw Error(ErrorCode::cannot_open,
                "'" + files_.log_path() +
                    "' was deleted, renamed or damaged while it was open, and lacks commit " +
                    std::to_string(end.commit + 1) +
                    "; it is saved when the process that made it closes the database");
  }
  if (end.commit == from->position.commit) return from;

  const MainFile::Snapshot base = file_.snapshot();
  if (base.state().generation != state.generation || base.state().needed_commit > end.commit) return nullptr;
  DirtyPages dirty = from->dirty.successor();
  RedoApplier applier(dirty, [&](PageNo page) { return base.find(page); }, pool_, files_.log_path());
  wal::LogReader(from->log->file, state.generation)
      .replay(from->position, end, [&](std::string_view records) { applier.apply(records); });
  applier.finish();
  return std::make_shared<Version>(Version{state.generation, from->log, from->start, end, std::move(dirty)});
}

}  // namespace hectare::btree_rtree
