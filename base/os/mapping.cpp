#include "base/os/mapping.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include <cerrno>
#include <string>
#include <utility>

#include "base/os/system_call.hpp"

namespace hectare::base {
namespace {

char* map_writable(std::size_t size, int flags, int descriptor, std::uint64_t offset) {
  void* const data =
      ::mmap(nullptr, size, PROT_READ | PROT_WRITE, flags, descriptor, static_cast<off_t>(offset));
  if (data == MAP_FAILED) {
    throw Error(ErrorCode::out_of_memory, "Out of memory: cannot map " + std::to_string(size) + " bytes");
  }
  return static_cast<char*>(data);
}

}  // namespace

Mapping::Mapping(std::size_t size, Use use)
    : data_(map_writable(size, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)), size_(size) {
  if (use == Use::dense) ::madvise(data_, size_, MADV_HUGEPAGE);
}

Mapping::Mapping(const File& file, std::uint64_t offset, std::size_t size) : size_(size) {
  // Without the reservation a full disk would show as SIGBUS.
  int cause = EINTR;
  while (cause == EINTR) {
    cause = ::posix_fallocate(file.descriptor(), static_cast<off_t>(offset), static_cast<off_t>(size));
  }
  if (cause != 0) throw system_error(cause, "extend", file.path());
  data_ = map_writable(size, MAP_SHARED, file.descriptor(), offset);
}

Expected<Mapping> Mapping::read_only(const File& file, std::size_t size) noexcept {
  void* const data = ::mmap(nullptr, size, PROT_READ, MAP_SHARED, file.descriptor(), 0);
  if (data == MAP_FAILED) return last_error();
  return Mapping(data, size);
}

Expected<Mapping> Mapping::copy_on_write(const File& file, std::size_t size) noexcept {
  void* const data =
      ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE, file.descriptor(), 0);
  if (data == MAP_FAILED) return last_error();
  return Mapping(data, size);
}

Mapping::Mapping(Mapping&& other) noexcept : data_(std::exchange(other.data_, nullptr)), size_(other.size_) {}

Mapping& Mapping::operator=(Mapping&& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  return *this;
}

Mapping::~Mapping() {
  if (data_ != nullptr) ::munmap(data_, size_);
}

}  // namespace hectare::base
