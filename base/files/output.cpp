#include "base/files/output.hpp"

#include "base/os/streams.hpp"

namespace hectare::base {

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
