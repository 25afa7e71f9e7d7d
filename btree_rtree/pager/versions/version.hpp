// The database as of one commit.
#pragma once

#include <cstdint>
#include <memory>

#include "btree_rtree/pager/files/database_files.hpp"
#include "btree_rtree/pager/files/main_file.hpp"
#include "btree_rtree/pager/versions/dirty_pages.hpp"
#include "wal/format.hpp"

namespace hectare::btree_rtree {

struct Version;
using VersionPtr = std::shared_ptr<const Version>;

/// The pages in which one commit differs from the main file, and the part of the log that holds those
/// changes. Immutable.
struct Version {
  wal::LogGeneration generation;
  Log log;
  wal::Position start;     ///< Where the commits that `dirty` holds begin.
  wal::Position position;  ///< Where they end. It has this version's commit number.
  DirtyPages dirty;

  [[nodiscard]] std::uint64_t log_bytes() const { return position.lsn - start.lsn; }
  [[nodiscard]] std::uint64_t dirty_bytes() const { return dirty.size() * page_bytes; }

  /// Whether the dirty pages, laid over this state of the main file, give exactly this commit. They do unless
  /// the log has started afresh, or the file has pages from a later commit.
  [[nodiscard]] bool fits(const FileState& state) const {
    return state.generation.salt == generation.salt && state.needed_commit <= position.commit;
  }

  /// The same commit, once a checkpoint has stored `stored`, which is this version or an earlier one.
  [[nodiscard]] VersionPtr after_checkpoint_of(const Version& stored) const {
    const wal::LogGeneration next = {generation.database_id, generation.salt, stored.position.commit};
    return std::make_shared<Version>(
        Version{next, log, stored.position, position, dirty.rebased(stored.dirty, {})});
  }
};

/// A version, and a state of the main file that it fits.
struct View {
  VersionPtr version;
  MainFile::Snapshot file;
};

}  // namespace hectare::btree_rtree
