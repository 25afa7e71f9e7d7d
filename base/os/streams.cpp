#include "base/os/streams.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace hectare::base {

File open_standard_input() {
  Descriptor descriptor = duplicate(standard_input);
  if (!descriptor.is_open()) {
    const int cause = errno;
    throw system_error(cause, "read", "standard input");
  }
  return {std::move(descriptor), "standard input"};
}

bool names_standard_output(const std::filesystem::path& path) { return path == "/dev/stdout"; }

void write_all(int descriptor, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw system_error(errno, "write", name);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

std::optional<std::size_t> read_some(int descriptor, std::span<char> out, std::chrono::milliseconds timeout,
                                     const std::string& name) {
  pollfd readable = {descriptor, POLLIN, 0};
  if (::poll(&readable, 1, static_cast<int>(timeout.count())) <= 0) return std::nullopt;
  const ssize_t count = ::read(descriptor, out.data(), out.size());
  if (count >= 0) return static_cast<std::size_t>(count);
  if (errno == EINTR || errno == EAGAIN) return std::nullopt;
  throw system_error(errno, "read", name);
}

bool is_at_start(const File& file) noexcept { return ::lseek(file.descriptor(), 0, SEEK_CUR) == 0; }

void seek_to_start(const File& file) noexcept { ::lseek(file.descriptor(), 0, SEEK_SET); }

std::FILE* open_c_stream(int descriptor, const char* mode) noexcept {
  Descriptor copy = duplicate(descriptor);
  std::FILE* const stream = copy.is_open() ? ::fdopen(copy.get(), mode) : nullptr;
  if (stream == nullptr) return nullptr;
  copy.release();
  std::rewind(stream);
  return stream;
}

}  // namespace hectare::base
