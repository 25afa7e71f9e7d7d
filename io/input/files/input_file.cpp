#include "io/input/files/input_file.hpp"

#include <utility>

#include "base/os/file_status.hpp"
#include "base/os/streams.hpp"

namespace hectare::io {

base::File open_input(const std::filesystem::path& path) {
  if (path == "-") return base::open_standard_input();
  return {path, base::Open::read_without_waiting};
}

base::File temporary_file(const std::filesystem::path& folder, std::string name) {
  base::File file = base::File::temporary(folder);
  file.set_path(std::move(name));
  return file;
}

std::optional<std::uint64_t> regular_file_size(const base::File& file) {
  const auto status = base::status_of(file);
  if (!status) throw base::system_error(status.error(), "read", file.path());
  if (status->kind != base::FileKind::regular) return std::nullopt;
  return status->size;
}

std::size_t read_pipe(const base::File& pipe, std::span<char> out, ProgressMonitor& monitor) {
  for (;;) {
    monitor.check();
    const auto count = base::read_some(pipe.descriptor(), out, ProgressMonitor::interval, pipe.path());
    if (count) return *count;
  }
}

std::string read_head(const base::File& file, std::size_t size) {
  std::string bytes(size, '\0');
  bytes.resize(file.read(0, bytes));
  return bytes;
}

}  // namespace hectare::io
