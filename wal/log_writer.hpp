// Appends commits to the write-ahead log. The caller syncs the file, which allows group commit.
#pragma once

#include <string>
#include <string_view>

#include "base/os/file.hpp"
#include "wal/format.hpp"

namespace hectare::wal {

/// The file is kept a little longer than its frames. Only work that frees space may use that reserve up, so
/// that such work still fits when the disk is full.
enum class Reserve : std::uint8_t { keep, may_use };

/// Which parts of the file a commit may use.
struct LogSpace {
  Position start;  ///< The first live frame. The record of it must be durable.
  /// The commit wraps round to the beginning of the file if the live frames start past this offset.
  std::uint64_t wrap_offset = UINT64_MAX;
  Reserve reserve = Reserve::may_use;
};

/// Writes one commit, for the holder of the write lock. Unless `finish` returns, no reader ever sees it.
class LogWriter {
 public:
  /// `synced_commit` is the last commit that is known to be durable.
  LogWriter(const base::File& file, const LogGeneration& generation, const Position& at,
            std::uint64_t synced_commit, const LogSpace& space = {});
  LogWriter(const LogWriter&) = delete;
  LogWriter& operator=(const LogWriter&) = delete;
  ~LogWriter();

  /// Adds a record of at most `max_payload_bytes`. A payload is a run of whole records.
  void add(std::string_view record);
  /// Returns the position after the commit.
  Position finish();

 private:
  void write_header() const;
  [[nodiscard]] bool live_frames_jump() const;
  [[nodiscard]] bool is_behind_live_frames() const;
  void begin_commit();
  void avoid_live_frames(std::uint64_t frame_bytes);
  void write_records(FrameKind kind);
  void write_jump(std::uint64_t offset);
  void write_frame(std::string& frame, FrameKind kind);
  void prepare_blocks(std::uint64_t end) const;

  const base::File& file_;
  LogGeneration generation_;
  Position position_;
  LogSpace space_;
  std::uint64_t synced_commit_;
  std::string frame_;
  std::uint64_t original_size_;
  bool has_frames_ = false;
  bool finished_ = false;
};

/// For the holder of the write lock, on a full disk: cuts off all that lies past the live frames, which run
/// from `start` to `end`, provided that this frees at least `wanted_bytes`. Returns whether it cut the file.
bool release_unused_space(const base::File& file, const Position& start, const Position& end,
                          std::uint64_t wanted_bytes, Reserve reserve);

/// Truncates the log after a checkpoint. It keeps some allocated blocks, which make later syncs faster.
void shrink_log(const base::File& file) noexcept;

}  // namespace hectare::wal
