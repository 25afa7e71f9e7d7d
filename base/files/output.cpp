#include "base/files/output.hpp"

#include <unistd.h>

#include <cerrno>

#include "base/os/file.hpp"

namespace hectare::base {

void write_all(int descriptor, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw system_error(errno, "write", name);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

Output Output::to_descriptor(int descriptor, std::string name) {
  return Output(
      [descriptor, name = std::move(name)](std::string_view text) { write_all(descriptor, text, name); });
}

void Output::flush() {
  if (buffer_.empty()) return;
  try {
    sink_(buffer_);
  } catch (...) {
    buffer_.clear();  // Part of it may have been written, and must not be written twice.
    throw;
  }
  buffer_.clear();
}

}  // namespace hectare::base
