// Opening the files that are to be loaded, which may be pipes, and making temporary copies of them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "base/os/file.hpp"
#include "io/support/progress_monitor.hpp"

namespace hectare::io {

/// Opens a file for reading, without waiting for the writer of a named pipe. "-" is standard input.
base::File open_input(const std::filesystem::path& path);

/// A new file in `folder` that has no directory entry, so that not even a kill leaves it behind. Messages
/// call it `name`.
base::File temporary_file(const std::filesystem::path& folder, std::string name);

/// None for a pipe or a terminal. Unlike File::size, it leaves the descriptor's offset alone.
std::optional<std::uint64_t> regular_file_size(const base::File& file);

/// Waits for at least one byte, checking the monitor meanwhile. Returns 0 at the end.
std::size_t read_pipe(const base::File& pipe, std::span<char> out, ProgressMonitor& monitor);

/// At most the first `size` bytes.
std::string read_head(const base::File& file, std::size_t size);

}  // namespace hectare::io
