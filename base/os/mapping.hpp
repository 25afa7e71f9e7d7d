// Memory mappings. Their pages take no physical memory until they are touched.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/os/file.hpp"

namespace hectare::base {

class Mapping {
 public:
  /// How much of the memory will be touched. If it is nearly all, the system is asked for huge pages.
  enum class Use : std::uint8_t { sparse, dense };

  /// Zeroed memory that belongs to no file. Throws `out_of_memory`.
  explicit Mapping(std::size_t size, Use use = Use::sparse);
  /// Memory that the kernel may page out to a part of `file`, which it first reserves on disk.
  Mapping(const File& file, std::uint64_t offset, std::size_t size);
  /// The start of a file, which must not be written through this. It shows each write to the file at once.
  /// `size` may exceed the file's, to leave room for growth, but touching a page past the end kills the
  /// process. The mapping keeps the locks of `file` alive.
  static Expected<Mapping> read_only(const File& file, std::size_t size) noexcept;
  /// The start of a file, which may be written through this without changing the file.
  static Expected<Mapping> copy_on_write(const File& file, std::size_t size) noexcept;

  Mapping(Mapping&& other) noexcept;
  Mapping& operator=(Mapping&& other) noexcept;
  ~Mapping();

  [[nodiscard]] char* data() const { return data_; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  Mapping(void* data, std::size_t size) noexcept : data_(static_cast<char*>(data)), size_(size) {}

  char* data_ = nullptr;
  std::size_t size_;
};

}  // namespace hectare::base
