// Writes page versions to the main file through LMDB, and deletes those that no snapshot can see.
//
// A page is never overwritten: a transaction adds a key with its own number as the version, and an empty
// value (a tombstone) if the page is removed. The version before is deleted by a later transaction, once no
// reader is pinned to a transaction that sees it. So a long reader keeps at most one old version of each
// page.
//
// Invariant: a version that is current in the newest transaction is not deleted by the next one, since a new
// reader may pin the newest transaction at any moment.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "btree_rtree/pager/files/file_records.hpp"
#include "btree_rtree/pager/lmdb/interface.hpp"

namespace hectare::btree_rtree {

/// For the holder of the change lock. It describes the file only until another process writes to it, or until
/// `commit` throws.
class VersionWriter {
 public:
  /// Audits the file, and finds its old versions. Throws `corrupt`.
  VersionWriter(const base::File& file, const lmdb::Meta& newest);

  /// The newest transaction, as far as this knows.
  [[nodiscard]] std::uint64_t transaction() const { return transaction_; }
  /// Up to `limit` keys that none of these readers needs.
  [[nodiscard]] std::vector<lmdb::Key> garbage(std::span<const std::uint64_t> readers,
                                               std::size_t limit) const;
  /// One durable transaction. It fills in those fields of `state` that describe the versions.
  void commit(std::span<const PageChange> changes, std::span<const lmdb::Key> garbage, FileState& state);
  /// Gives back LMDB's descriptors, map and buffers until the next commit.
  void close_environment() noexcept { environment_.close(); }

 private:
  /// A key that can be deleted once no reader needs it: a superseded version, or a tombstone.
  struct OldVersion {
    std::uint64_t superseded_in = 0;  ///< 0 for a tombstone that is still current.
    bool is_tombstone = false;
  };

  void note(const lmdb::Key& key, OldVersion old);
  void erase(lmdb::WriteTransaction& tree, const lmdb::Key& key);
  void put(lmdb::WriteTransaction& tree, const PageChange& change, FileState& state);
  bool supersede(lmdb::WriteTransaction& tree, const lmdb::Key& key, FileState& state);

  lmdb::Environment environment_;
  std::uint64_t transaction_;
  std::uint64_t highest_page_ = 0;  ///< No key has a higher one.
  std::map<lmdb::Key, OldVersion> old_;
  std::uint64_t old_pages_ = 0;  ///< The entries of `old_` that are not tombstones.
};

}  // namespace hectare::btree_rtree
