// Where each page of one LMDB transaction lies in the file. It is filled on demand, a leaf of LMDB's tree at
// a time, and shared by that transaction's snapshots.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "base/os/mapping.hpp"
#include "btree_rtree/pager/files/file_records.hpp"

namespace hectare::btree_rtree {

/// Any thread may call it. Pages may be looked up only while the transaction is pinned.
class PageTable {
 public:
  /// Reads the state record. It shares the map of `earlier`, if there is one and it is large enough.
  PageTable(const base::File& file, const lmdb::Meta& meta, const PageTable* earlier);

  [[nodiscard]] const FileState& state() const { return state_; }
  /// Whether no later transaction has been committed. Costs one small read.
  [[nodiscard]] bool is_newest() const;
  /// For each page below the state's limit, its address once `fetch` has verified it.
  [[nodiscard]] std::atomic<const char*>* verified() const;
  /// Null if there is no such page. Throws `corrupt`.
  const char* fetch(PageNo page);
  bool has(PageNo page) { return locate(page).offset != absent; }

 private:
  struct Location {
    std::uint64_t offset;  ///< 0 until it is known.
    std::uint64_t version;
  };
  static constexpr std::uint64_t absent = 1;

  Location locate(PageNo page);
  void read_leaf_of(std::uint64_t page);
  lmdb::TreeReader::Leaf read_leaf(const lmdb::Key& key);
  [[nodiscard]] Location* locations() const;

  const base::File& file_;
  std::mutex mutex_;  ///< Guards the tree and the locations.
  std::optional<lmdb::TreeReader> tree_;
  const FileState state_;
  const std::uint64_t page_size_;
  const std::uint64_t file_bytes_;
  base::Mapping arrays_;
  std::shared_ptr<const base::Mapping> map_;
};

}  // namespace hectare::btree_rtree
