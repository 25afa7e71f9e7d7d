// The log's layout, which docs/file-format.md gives byte by byte.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace hectare::wal {

inline constexpr std::uint32_t format_version = 1;
inline constexpr std::array<char, 8> magic = {'H', 'E', 'C', 'T', 'W', 'A', 'L', '\n'};
/// The header has a sector to itself.
inline constexpr std::uint64_t first_frame_offset = 512;
inline constexpr std::size_t max_payload_bytes = std::size_t{1} << 20;

struct Header {
  std::array<char, 8> magic;
  std::uint32_t version;
  std::uint32_t reserved;
  std::uint64_t database_id;
  std::uint64_t salt;
  std::uint64_t base_commit;
  std::uint64_t checksum;  ///< Of the bytes before it.
};
static_assert(sizeof(Header) == 48);

/// A frame is this head, a payload, and a checksum of both. A commit is one frame or several.
struct FrameHead {
  std::uint64_t salt;
  std::uint64_t previous_checksum;
  std::uint64_t commit;
  std::uint64_t synced_commit;  ///< The last commit known to be durable when this frame was written.
  std::uint32_t payload_bytes;
  std::uint32_t ends_commit;
};
static_assert(sizeof(FrameHead) == 40);
inline constexpr std::size_t frame_overhead = sizeof(FrameHead) + sizeof(std::uint64_t);

/// One pass over the log file. A checkpoint begins the next, whose new salt voids every old frame.
struct Generation {
  std::uint64_t database_id = 0;
  std::uint64_t salt = 0;
  std::uint64_t base_commit = 0;  ///< The last commit that the main file holds.
};

/// A place between two frames.
struct Position {
  std::uint64_t offset = first_frame_offset;
  std::uint64_t commit = 0;    ///< The last one that ends at or before here.
  std::uint64_t checksum = 0;  ///< Of the frame before.

  static Position start_of(const Generation& generation) {
    return {first_frame_offset, generation.base_commit, 0};
  }
};

}  // namespace hectare::wal
