#include "base/sort/spill_memory.hpp"

#include <algorithm>

#include "base/os/paths.hpp"

namespace hectare::base {
namespace {

/// File offsets are multiples of this, which is a multiple of every page size in use.
constexpr std::size_t block_unit_bytes = 64 << 10;

}  // namespace

void* SpillMemory::do_allocate(std::size_t bytes, std::size_t alignment) {
  if (heap_bytes_ + bytes <= budget_bytes_ || bytes < block_unit_bytes) {
    void* const address = std::pmr::new_delete_resource()->allocate(bytes, alignment);
    heap_bytes_ += bytes;
    return address;
  }
  if (!file_) file_ = File::temporary(system_temporary_folder());
  const std::size_t rounded = (bytes + block_unit_bytes - 1) / block_unit_bytes * block_unit_bytes;
  blocks_.push_back({Mapping(*file_, file_bytes_, rounded), file_bytes_});
  file_bytes_ += rounded;
  mapped_bytes_ += rounded;
  return blocks_.back().mapping.data();
}

void SpillMemory::do_deallocate(void* address, std::size_t bytes, std::size_t alignment) {
  const auto block =
      std::ranges::find_if(blocks_, [&](const Block& each) { return each.mapping.data() == address; });
  if (block == blocks_.end()) {
    std::pmr::new_delete_resource()->deallocate(address, bytes, alignment);
    heap_bytes_ -= bytes;
    return;
  }
  mapped_bytes_ -= block->mapping.size();
  file_->try_punch_hole(block->offset, block->mapping.size());
  blocks_.erase(block);
}

}  // namespace hectare::base
