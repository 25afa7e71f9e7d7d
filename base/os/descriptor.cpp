#include "base/os/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace hectare::base {

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  const Descriptor replaced(std::exchange(number_, other.release()));
  return *this;
}

Descriptor::~Descriptor() {
  if (is_open()) ::close(number_);
}

Descriptor duplicate(int descriptor) noexcept {
  return Descriptor(::fcntl(descriptor, F_DUPFD_CLOEXEC, standard_error + 1));
}

void close_on_exec(int descriptor) noexcept { ::fcntl(descriptor, F_SETFD, FD_CLOEXEC); }

Descriptor placeholder_descriptor() noexcept { return Descriptor(::open("/", O_PATH | O_CLOEXEC)); }

void reserve_standard_descriptors() noexcept {
  // Each new descriptor takes the lowest number that is free.
  for (;;) {
    Descriptor placeholder = placeholder_descriptor();
    if (!placeholder.is_open() || placeholder.get() > standard_error) return;
    placeholder.release();
  }
}

}  // namespace hectare::base
