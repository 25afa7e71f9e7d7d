// Memory for structures that are read at random, such as hash tables, and may outgrow their budget.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory_resource>
#include <optional>
#include <vector>

#include "base/os/mapping.hpp"

namespace hectare::base {

/// An allocator that takes up to `budget_bytes` from the heap. Past that, large blocks are mapped from an
/// unnamed temporary file, so the kernel can write them out and they do not count as the process's own
/// memory. It belongs to one thread at a time, and must outlive what it allocates.
class SpillMemory final : public std::pmr::memory_resource {
 public:
  explicit SpillMemory(std::size_t budget_bytes) : budget_bytes_(budget_bytes) {}

  /// What is allocated now, on the heap and in the file together.
  [[nodiscard]] std::size_t bytes() const { return heap_bytes_ + mapped_bytes_; }
  [[nodiscard]] bool has_spilled() const { return file_.has_value(); }

 private:
  struct Block {
    Mapping mapping;
    std::uint64_t offset;
  };

  void* do_allocate(std::size_t bytes, std::size_t alignment) override;
  void do_deallocate(void* address, std::size_t bytes, std::size_t alignment) override;
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  std::size_t budget_bytes_;
  std::size_t heap_bytes_ = 0;
  std::size_t mapped_bytes_ = 0;
  std::optional<File> file_;
  std::uint64_t file_bytes_ = 0;
  std::vector<Block> blocks_;
};

}  // namespace hectare::base
