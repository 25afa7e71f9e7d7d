// Reading and writing in sequence, at a descriptor's own position. Unlike the calls of File, these also suit
// pipes and terminals. Each `name` is what an Error calls the stream.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/os/file.hpp"

namespace hectare::base {

/// A File of its own for the process's standard input. Throws `io` if that is closed.
File open_standard_input();

/// Whether the path is the system's name for the process's standard output.
bool names_standard_output(const std::filesystem::path& path);

/// Writes all the bytes, or throws `io` or `disk_full`.
void write_all(int descriptor, std::string_view bytes, const std::string& name);

/// Waits for at least one byte, and returns the count that it read, or 0 at the end of the stream. None if
/// the time runs out or a signal arrives first. Throws `io`.
std::optional<std::size_t> read_some(int descriptor, std::span<char> out, std::chrono::milliseconds timeout,
                                     const std::string& name);

/// Whether the position is at the first byte. A pipe has no position, and so is not.
[[nodiscard]] bool is_at_start(const File& file) noexcept;
void seek_to_start(const File& file) noexcept;

/// A C stream over a duplicate of the descriptor, for a library that takes only those. It begins at the first
/// byte, and its caller closes it. `mode` is that of std::fopen. Null on failure.
std::FILE* open_c_stream(int descriptor, const char* mode) noexcept;

}  // namespace hectare::base
