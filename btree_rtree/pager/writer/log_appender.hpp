// Adds the writer's commit to the log, after making sure that the log can take it. It does not sync the
// commit. See "A commit" in docs/commit-protocol.md.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "btree_rtree/pager/checkpoints/checkpointer.hpp"
#include "btree_rtree/pager/writer/write_lock.hpp"
#include "wal/log_writer.hpp"

namespace hectare::btree_rtree {

/// What a transaction does to the size of the data.
enum class SpaceUse : std::uint8_t {
  may_grow,
  frees,  ///< It is accepted even while checkpoints are failing, and may use the log's reserve.
};

/// Adds a transaction's redo records to the log.
using RedoWriter = std::function<void(wal::LogWriter&)>;

/// For the holder of the write lock, which guards its state.
class LogAppender {
 public:
  LogAppender(const DatabaseFiles& files, MainFile& main, PublishedVersions& versions, LogReplayer& replayer,
              WriteLock& write_lock, Checkpointer& checkpointer);

  struct Appended {
    std::uint64_t commit;
    /// The checkpoint that the writer must make once the commit is durable, if any.
    std::optional<Checkpointer::When> checkpoint;
  };
  /// `dirty` is the newest version's dirty pages with the transaction's changes. It becomes the newest
  /// version, unless this throws.
  Appended append(DirtyPages dirty, const RedoWriter& write_redo, SpaceUse space_use);

  /// Whether this opening of the database has set out to append a commit.
  [[nodiscard]] bool has_written() const { return has_written_; }

 private:
  void prepare(SpaceUse space_use);
  void refuse_if_moved(Patience patience);
  void upgrade_format(Patience patience);
  [[nodiscard]] bool is_usable(const Log& log) const;
  void replace_log(Patience patience);
  void checkpoint_if_full(Patience patience);
  void begin_appending(const Version& version);

  const DatabaseFiles& files_;
  MainFile& main_;
  PublishedVersions& versions_;
  LogReplayer& replayer_;
  WriteLock& write_lock_;
  Checkpointer& checkpointer_;
  const LockedNumbers durable_commits_;
  Log log_with_synced_name_;  ///< The last log whose folder this process has synced.
  bool has_written_ = false;
};

}  // namespace hectare::btree_rtree
