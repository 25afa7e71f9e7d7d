// Memory mappings. Their pages are zeroed, and take no physical memory until they are touched.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/os/file.hpp"

namespace hectare::base {

class Mapping {
 public:
  /// Anonymous memory; `dense` asks for huge pages. Throws `out_of_memory`.
  explicit Mapping(std::size_t size, bool dense = false);
  /// Memory that the kernel may page out to a part of `file`, which it first reserves on disk.
  Mapping(const File& file, std::uint64_t offset, std::size_t size);
  Mapping(Mapping&& other) noexcept;
  Mapping& operator=(Mapping&& other) noexcept;
  ~Mapping();

  [[nodiscard]] char* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  char* data_;
  std::size_t size_;
};

}  // namespace hectare::base
