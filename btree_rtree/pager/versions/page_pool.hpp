// The buffer pool for dirty pages. Clean pages need no buffers, since they are read from the mapped file.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "base/mutex.hpp"
#include "base/os/mapping.hpp"

namespace hectare::btree_rtree {

/// Hands out memory up to a budget, and past it parts of a mapped temporary file. Either way a buffer
/// stays where it is, so a transaction larger than memory needs no other special care. Any thread may
/// call it, and it must outlive its buffers.
class PagePool {
 public:
  PagePool(std::filesystem::path folder, std::size_t budget_bytes);

  /// Returns an uninitialised buffer of `page_bytes`, which goes back to the pool with its last reference.
  std::shared_ptr<void> take();

 private:
  struct Area {
    std::vector<base::Mapping> blocks;
    std::vector<char*> spare;
    std::size_t slots = 0;
    std::size_t bytes = 0;
  };

  void grow(Area& area) HECTARE_REQUIRES(mutex_);
  void give_back(Area& area, char* buffer) noexcept;

  std::filesystem::path folder_;
  std::size_t budget_bytes_;
  base::Mutex mutex_;
  Area memory_ HECTARE_GUARDED_BY(mutex_);
  Area disk_ HECTARE_GUARDED_BY(mutex_);
  std::optional<base::File> file_ HECTARE_GUARDED_BY(mutex_);
};

}  // namespace hectare::btree_rtree
