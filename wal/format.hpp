// The write-ahead log (WAL). This file has its layout, which docs/file-format.md gives byte by byte.
//
// The log is a header and a sequence of frames; a commit is one or more frames. The payloads are opaque
// here. A commit is durable once the file has been synced after its last frame.
//
// The log is circular. The main file records where the live frames start, and a checkpoint moves that point
// forward while commits go on. Once enough of the file's beginning is dead, the writer wraps round to it with
// a jump frame. If it then catches up with the live frames, it jumps back to the end. A checkpoint that
// leaves nothing live may instead start a new generation, with a new salt, at the beginning of the file.
//
// Invariants:
//   - Every frame carries its generation's random salt, so frames of earlier generations are never replayed.
//   - Every frame carries the checksum of the frame before, so the valid frames are a prefix of what was
//     written, and a frame left by an abandoned commit cannot follow that commit's replacement.
//   - Commit numbers rise by one, and a commit counts only if its last frame is valid.
//   - Every frame records the last commit known to be durable. That tells a torn tail, which is dropped, from
//     damage to a durable commit, which is an error.
//   - The live frames hold at most one wrap, so one offset describes where they end.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/bytes.hpp"

namespace hectare::wal {

inline constexpr std::uint32_t format_version = 2;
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

enum class FrameKind : std::uint32_t {
  part = 0,  ///< More frames of the commit follow.
  last = 1,
  jump = 2,  ///< Its payload is a Jump.
};

struct Jump {
  std::uint64_t offset;  ///< Of the next frame.
  std::uint64_t nonce;   ///< Random, so that no frame of an earlier attempt can follow this one.
};

/// A frame is this head, a payload, and a checksum of both. A commit is one frame or several.
struct FrameHead {
  std::uint64_t salt;
  std::uint64_t previous_checksum;
  std::uint64_t commit;
  std::uint64_t synced_commit;  ///< The last commit known to be durable when this frame was written.
  std::uint32_t payload_bytes;
  FrameKind kind;
};
static_assert(sizeof(FrameHead) == 40);
inline constexpr std::size_t frame_overhead = sizeof(FrameHead) + sizeof(std::uint64_t);

/// Identifies the frames that continue the main file. The salt changes when the log starts afresh, and the
/// base commit with every checkpoint.
struct LogGeneration {
  std::uint64_t database_id = 0;
  std::uint64_t salt = 0;
  std::uint64_t base_commit = 0;  ///< The last commit that the main file holds.
  friend bool operator==(const LogGeneration&, const LogGeneration&) = default;
};

/// A frame boundary in the log.
struct Position {
  std::uint64_t offset = first_frame_offset;
  std::uint64_t commit = 0;    ///< The last commit that ends at or before this offset.
  std::uint64_t checksum = 0;  ///< The checksum of the preceding frame.
  /// The log sequence number: the bytes of all frames of this generation before this point.
  std::uint64_t lsn = 0;
  std::uint64_t jump_commit = 0;  ///< The commit that holds the latest jump to another place.
  std::uint64_t jumped_from = 0;  ///< The offset at which that jump's frame ends.

  /// Moves past a frame.
  void advance(FrameKind kind, std::string_view payload, std::uint64_t frame_checksum) {
    offset += payload.size() + frame_overhead;
    lsn += payload.size() + frame_overhead;
    checksum = frame_checksum;
    if (kind == FrameKind::last) ++commit;
    if (kind != FrameKind::jump) return;
    const std::uint64_t target = base::load<Jump>(payload.data()).offset;
    if (target == offset) return;
    jump_commit = commit + 1;
    jumped_from = offset;
    offset = target;
  }

  static Position start_of(const LogGeneration& generation) {
    return {first_frame_offset, generation.base_commit, 0};
  }
};

}  // namespace hectare::wal
