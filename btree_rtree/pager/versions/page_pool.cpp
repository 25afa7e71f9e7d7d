#include "btree_rtree/pager/versions/page_pool.hpp"

#include <algorithm>

#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree {
namespace {

constexpr std::size_t slot_bytes = 4096;
constexpr std::size_t first_block_bytes = 256 << 10;
constexpr std::size_t largest_block_bytes = 16 << 20;

}  // namespace

PagePool::PagePool(std::filesystem::path folder, std::size_t budget_bytes)
    : folder_(std::move(folder)), budget_bytes_(budget_bytes) {}

void PagePool::grow(Area& area) {
  const std::size_t size = std::clamp(area.bytes, first_block_bytes, largest_block_bytes);
  // Reserved now so that giving a buffer back cannot fail.
  area.spare.reserve(area.slots + size / slot_bytes);
  if (&area == &memory_) {
    area.blocks.emplace_back(size,
                             size >= (4 << 20) ? base::Mapping::Use::dense : base::Mapping::Use::sparse);
  } else {
    if (!file_) file_ = base::File::temporary(folder_);
    area.blocks.emplace_back(*file_, area.bytes, size);
  }
  // A page ends with its slot, as it does in LMDB's map, so its arrays have the same alignment in both.
  for (std::size_t end = size; end > 0; end -= slot_bytes) {
    area.spare.push_back(area.blocks.back().data() + end - page_bytes);
  }
  area.slots += size / slot_bytes;
  area.bytes += size;
}

std::shared_ptr<void> PagePool::take() {
  base::MutexLock lock(mutex_);
  Area& area = !memory_.spare.empty() || memory_.bytes < budget_bytes_ ? memory_ : disk_;
  if (area.spare.empty()) grow(area);
  char* const buffer = area.spare.back();
  area.spare.pop_back();
  lock.unlock();
  return {buffer, [this, &area](char* used) { give_back(area, used); }};
}

void PagePool::give_back(Area& area, char* buffer) noexcept {
  const base::MutexLock lock(mutex_);
  area.spare.push_back(buffer);
  // An area is released once all its buffers are back, except that one small block of memory is kept.
  if (area.spare.size() < area.slots || (&area == &memory_ && area.blocks.size() == 1)) return;
  area = {};
  if (&area == &disk_) file_.reset();
}

}  // namespace hectare::btree_rtree
