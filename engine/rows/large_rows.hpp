// A cache of large rows that index searches keep returning, as when each city of a join looks for its
// country. Copying such a row out of its overflow pages each time would cost far more than testing it.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/mutex.hpp"
#include "btree_rtree/rows/overflow.hpp"

namespace hectare::engine {

/// The threads of a parallel query share it.
class LargeRowCache {
 public:
  /// The row whose first overflow page is `first`. It is valid until `buffer` or the table changes.
  /// `table_changes` counts the table's changes, each of which empties the cache.
  [[gnu::noinline]] std::string_view read(btree_rtree::Pages& pages, btree_rtree::PageNo first,
                                          std::uint64_t table_changes, std::string& buffer) {
    const std::size_t slot = btree_rtree::number_of(first) % shortcut_count;
    if (table_changes == table_changes_.load(std::memory_order_acquire)) {
      const Entry* const entry = (*shortcuts_)[slot].load(std::memory_order_acquire);
      if (entry != nullptr && entry->first == first) return entry->second;
    }
    base::MutexLock lock(mutex_);
    if (table_changes != table_changes_) {
      shortcuts_ = std::make_unique<Shortcuts>();
      rows_ = {};
      bytes_ = 0;
      table_changes_ = table_changes;
    }
    if (const auto known = rows_.find(first); known != rows_.end() && !known->second.empty()) {
      (*shortcuts_)[slot] = &*known;
      return known->second;
    }
    lock.unlock();
    btree_rtree::read_overflow(pages, first, buffer);
    lock.lock();
    if (bytes_ + buffer.size() > budget_bytes) return buffer;
    // A row is kept only when it is read a second time.
    const auto [entry, is_new] = rows_.try_emplace(first);
    if (is_new) {
      bytes_ += entry_bytes;
    } else if (entry->second.empty()) {
      entry->second = buffer;
      bytes_ += buffer.size();
    }
    return buffer;
  }

 private:
  static constexpr std::size_t budget_bytes = std::size_t{32} << 20;
  static constexpr std::size_t entry_bytes = 64;

  static constexpr std::size_t shortcut_count = 509;
  using Entry = std::pair<const btree_rtree::PageNo, std::string>;
  using Shortcuts = std::array<std::atomic<const Entry*>, shortcut_count>;

  /// Direct-mapped pointers to kept rows. They are set under the mutex but read without it, since the threads
  /// would queue for it. The array is replaced only before `table_changes_` takes the value that readers
  /// test.
  std::unique_ptr<Shortcuts> shortcuts_;
  base::Mutex mutex_;
  std::unordered_map<btree_rtree::PageNo, std::string> rows_ HECTARE_GUARDED_BY(mutex_);
  std::size_t bytes_ HECTARE_GUARDED_BY(mutex_) = 0;
  std::atomic<std::uint64_t> table_changes_ = UINT64_MAX;
};

}  // namespace hectare::engine
