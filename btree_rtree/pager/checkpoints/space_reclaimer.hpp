// Gives the main file's unused space back: for VACUUM, after an abandoned bulk build, and at closing.
#pragma once

#include <chrono>
#include <functional>

#include "btree_rtree/pager/checkpoints/checkpointer.hpp"

namespace hectare::btree_rtree {

/// For the holder of the write lock, which guards its state.
class SpaceReclaimer {
 public:
  SpaceReclaimer(const DatabaseFiles& files, MainFile& main, const PublishedVersions& versions,
                 Checkpointer& checkpointer)
      : files_(files), main_(main), versions_(versions), checkpointer_(checkpointer) {}

  /// Removes the pages that an abandoned bulk build left past the last page of `view`, which is the newest.
  void remove_unreferenced_pages(const View& view, Patience patience);
  /// Makes a checkpoint and shrinks the main file. If readers still hold old pages after `timeout`, or after
  /// a second, their space is left for `finish`. `poll` may throw to stop it.
  void compact(std::chrono::milliseconds timeout, Patience patience, const std::function<void()>& poll);
  /// For the last process to close the database, which no reader can hinder.
  void finish(Patience patience);

 private:
  const DatabaseFiles& files_;
  MainFile& main_;
  const PublishedVersions& versions_;
  Checkpointer& checkpointer_;
  bool compacts_at_closing_ = false;
};

}  // namespace hectare::btree_rtree
