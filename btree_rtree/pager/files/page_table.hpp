// Where each page of one LMDB transaction lies in the file. It is filled on demand, a leaf of LMDB's tree at
// a time, and shared by that transaction's snapshots.
#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "base/mutex.hpp"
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
    std::uint64_t offset;  ///< In the file; or one of the three below.
    std::uint64_t version;
  };
  static constexpr std::uint64_t not_looked_up = 0;
  static constexpr std::uint64_t absent = 1;
  static constexpr std::uint64_t wrong_size = 2;

  static Location location_of(const lmdb::Entry& entry);

  Location locate(PageNo page);
  void read_leaf_of(std::uint64_t page) HECTARE_REQUIRES(mutex_);
  lmdb::TreeReader::Leaf read_leaf(const lmdb::Key& key) HECTARE_REQUIRES(mutex_);
  [[nodiscard]] Location* locations() const HECTARE_REQUIRES(mutex_);

  const base::File& file_;
  base::Mutex mutex_;  ///< It also guards the locations in `arrays_`.
  std::optional<lmdb::TreeReader> tree_ HECTARE_GUARDED_BY(mutex_);
  const FileState state_;
  const lmdb::Meta meta_;
  const std::uint64_t file_bytes_;
  base::Mapping arrays_;
  std::shared_ptr<const base::Mapping> map_;
};

}  // namespace hectare::btree_rtree
