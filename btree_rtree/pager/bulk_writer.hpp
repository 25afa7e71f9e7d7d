// Writes a bulk build's pages straight to the main file, a batch at a time, while the next is being filled.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "base/threads/background_task.hpp"
#include "btree_rtree/pager/page_store.hpp"

namespace hectare::btree_rtree {

/// Belongs to a write transaction. Once a write has failed, all but `abandon_unwritten` throw its error.
class BulkWriter {
 public:
  explicit BulkWriter(PageStore& store) : store_(store) {}
  ~BulkWriter();

  void add(PageNo page, const char* bytes);
  /// Whether the page was ever added.
  [[nodiscard]] bool holds(PageNo page) const {
    return number_of(page) < added_.size() && added_[number_of(page)];
  }
  /// Returns once all that was added is durable.
  void flush();
  /// The main file with all that was added. The transaction's own snapshot keeps earlier addresses good.
  const MainFile::Snapshot& written();
  void abandon_unwritten() noexcept;

 private:
  static constexpr std::size_t batch_pages = 4096;

  struct Batch {
    base::Mapping bytes{batch_pages * page_bytes, base::Mapping::Use::dense};
    std::vector<PageChange> pages;
  };

  void wait() const;
  void submit();

  PageStore& store_;
  std::vector<bool> added_;

  base::Mutex written_mutex_;  ///< The threads of a parallel query may call `written` at once.
  std::optional<MainFile::Snapshot> written_ HECTARE_GUARDED_BY(written_mutex_);
  Batch filling_;
  Batch writing_;
  std::atomic<std::uint32_t> abandonments_ = 0;  ///< Each interrupts a write that is waiting for its lock.
  base::BackgroundTask in_flight_;
};

}  // namespace hectare::btree_rtree
