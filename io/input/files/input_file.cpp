#include "io/input/files/input_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace hectare::io {

base::File open_input(const std::filesystem::path& path) {
  if (path != "-") return {path, O_RDONLY | O_NONBLOCK};
  const int descriptor = ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
  if (descriptor < 0) throw base::system_error(errno, "read", "standard input");
  return {descriptor, "standard input"};
}

base::File temporary_file(const std::filesystem::path& folder, std::string name) {
  base::File file = base::File::temporary(folder);
  file.set_path(std::move(name));
  return file;
}

std::optional<std::uint64_t> regular_file_size(const base::File& file) {
  struct stat status{};
  if (::fstat(file.descriptor(), &status) != 0) throw base::system_error(errno, "read", file.path());
  return S_ISREG(status.st_mode) ? std::optional<std::uint64_t>(status.st_size) : std::nullopt;
}

std::size_t read_pipe(const base::File& pipe, std::span<char> out, ProgressMonitor& monitor) {
  for (pollfd waiting{pipe.descriptor(), POLLIN, 0};;) {
    monitor.check();
    if (::poll(&waiting, 1, static_cast<int>(ProgressMonitor::interval.count())) <= 0) continue;
    const ssize_t got = ::read(pipe.descriptor(), out.data(), out.size());
    if (got >= 0) return static_cast<std::size_t>(got);
    if (errno != EINTR && errno != EAGAIN) throw base::system_error(errno, "read", pipe.path());
  }
}

std::string read_head(const base::File& file, std::size_t size) {
  std::string bytes(size, '\0');
  bytes.resize(file.read(0, bytes));
  return bytes;
}

}  // namespace hectare::io
