// Finds and replays the commits in a log, which another process may be writing meanwhile.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/os/file.hpp"
#include "wal/format.hpp"

namespace hectare::wal {

/// Whether a frame of this generation, whole or not, begins at `position`. Costs one small read.
bool has_frame_at(const base::File& file, const LogGeneration& generation, const Position& position);

/// None if it is missing or damaged.
std::optional<Header> read_header(const base::File& file);

/// The first bytes at `position`. They differ between any two attempts to write a commit there.
std::string peek(const base::File& file, const Position& position);

/// A short-lived reader for one thread. The file must outlive it.
class LogReader {
 public:
  LogReader(const base::File& file, const LogGeneration& generation) : file_(file), generation_(generation) {}

  /// Throws unless the log is blank, is this generation's, or is left over from an earlier one.
  void check_header() const;
  /// The end of the last whole commit at or after `from`, and no later than `last_commit`.
  [[nodiscard]] Position find_end(Position from, std::uint64_t last_commit = UINT64_MAX);
  /// Throws `corrupt` if the log stops at `end` through damage rather than through a torn write: that is,
  /// if a later frame records that the next commit had been synced. Reads the whole file.
  void check_tail(const Position& end);
  /// Calls `apply` with each payload between two positions. Throws `corrupt` if they are no longer there.
  void replay(Position from, const Position& to, const std::function<void(std::string_view)>& apply);
  /// Writes the header and the frames between two positions again, unchanged. After a failed sync the
  /// system takes its cached copy for clean, and only a new write makes the next sync store it.
  void rewrite(Position from, const Position& to);

 private:
  struct Frame {
    FrameHead head;
    std::string_view payload;
    std::uint64_t checksum;
  };

  std::string_view bytes_at(std::uint64_t offset, std::size_t size);
  std::optional<Frame> frame_at(std::uint64_t offset);
  /// The frame that continues from `position`, which then moves past it.
  std::optional<Frame> next(Position& position);

  const base::File& file_;
  LogGeneration generation_;
  std::string buffer_;
  std::uint64_t buffer_offset_ = 0;
  std::size_t read_ahead_ = 4096;
};

}  // namespace hectare::wal
