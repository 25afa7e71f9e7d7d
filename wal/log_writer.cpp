#include "wal/log_writer.hpp"

#include <algorithm>
#include <random>

#include "base/assert.hpp"
#include "base/bytes.hpp"
#include "base/checksum.hpp"
#include "wal/log_reader.hpp"

namespace hectare::wal {
namespace {

constexpr std::uint64_t block_bytes = 4096;
constexpr std::uint64_t kept_bytes = 16 << 20;
constexpr std::uint64_t jump_frame_bytes = frame_overhead + sizeof(Jump);

std::uint64_t reserve_after(std::uint64_t end) {
  return std::clamp<std::uint64_t>(end / 16, 64 << 10, 4 << 20);
}

}  // namespace

LogWriter::LogWriter(const base::File& file, const LogGeneration& generation, const Position& at,
                     std::uint64_t synced_commit, const LogSpace& space)
    : file_(file),
      generation_(generation),
      position_(at),
      space_(space),
      synced_commit_(synced_commit),
      frame_(sizeof(FrameHead), '\0'),
      original_size_(file.size()) {
  HECTARE_ASSERT(at.offset >= first_frame_offset && synced_commit <= at.commit);
}

// An abandoned commit gives back the space by which it grew the file.
LogWriter::~LogWriter() {
  if (has_frames_ && !finished_) file_.try_truncate(original_size_);
}

void LogWriter::add(std::string_view record) {
  HECTARE_ASSERT(record.size() <= max_payload_bytes);
  if (frame_.size() + record.size() > sizeof(FrameHead) + max_payload_bytes) write_records(FrameKind::part);
  frame_.append(record);
}

Position LogWriter::finish() {
  write_records(FrameKind::last);
  finished_ = true;
  return position_;
}

void LogWriter::write_header() const {
  Header header = {
      magic, format_version, 0, generation_.database_id, generation_.salt, generation_.base_commit, 0};
  header.checksum = base::checksum(base::bytes_of(header).substr(0, offsetof(Header, checksum)), 0);
  std::string sector(base::bytes_of(header));
  sector.resize(first_frame_offset);
  file_.write(0, sector);
}

// Writes zeros past `end`. They are the reserve, and they also make later syncs about a quarter faster, since
// those need not record a new file size. They go a block at a time because a large write makes a large
// page-cache folio, all of which each later sync would have to visit.
void LogWriter::prepare_blocks(std::uint64_t end) const {
  const std::uint64_t reserve = reserve_after(end);
  if (end + reserve <= original_size_) return;
  const std::string zeros(block_bytes, '\0');
  std::uint64_t size = std::max(original_size_, end);
  try {
    while (size < end + reserve + (64 << 10)) {
      const std::uint64_t count = block_bytes - size % block_bytes;
      file_.write(size, std::string_view(zeros).substr(0, count));
      size += count;
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::disk_full || (size < end + reserve && space_.reserve == Reserve::keep))
      throw;
  }
}

void LogWriter::write_frame(std::string& frame, FrameKind kind) {
  const auto payload_bytes = static_cast<std::uint32_t>(frame.size() - sizeof(FrameHead));
  base::store<FrameHead>(frame.data(), {generation_.salt, position_.checksum, position_.commit + 1,
                                        synced_commit_, payload_bytes, kind});
  const std::uint64_t sum = base::checksum(frame, generation_.database_id);
  base::append<std::uint64_t>(frame, sum);
  file_.write(position_.offset, frame);
  position_.advance(kind, std::string_view(frame).substr(sizeof(FrameHead), payload_bytes), sum);
}

void LogWriter::write_jump(std::uint64_t offset) {
  std::random_device source;
  std::string frame(sizeof(FrameHead), '\0');
  base::append<Jump>(frame, {offset, std::uint64_t{source()} << 32 | source()});
  write_frame(frame, FrameKind::jump);
}

// Where a frame goes. The live frames, which no checkpoint has stored yet, run from `space_.start` to
// `position_`, and lie in one of three ways. Digits give their order, and dots are dead space:
//
//   straight    ....1111111>         The next frame goes at the end.
//   wrapped     22>.1111111          A jump has led to the beginning, so the next frame must stop short of 1.
//   overtaken   222.1111111333>      It could not, so a second jump has led back to the end of 1.
//
// Only a straight log wraps, and only at the start of a commit. It is straight again once a checkpoint has
// passed the last jump.

bool LogWriter::live_frames_jump() const { return space_.start.commit < position_.jump_commit; }

bool LogWriter::is_behind_live_frames() const {
  return live_frames_jump() && position_.offset < space_.start.offset;
}

// Jumps back to the end unless the frame fits, and leaves room after it for that same jump.
void LogWriter::avoid_live_frames(std::uint64_t frame_bytes) {
  if (is_behind_live_frames() && position_.offset + frame_bytes + jump_frame_bytes > space_.start.offset)
    write_jump(position_.jumped_from);
}

void LogWriter::begin_commit() {
  has_frames_ = true;
  if (position_.lsn == 0) write_header();
  if (!live_frames_jump() && space_.start.offset > std::max(space_.wrap_offset, block_bytes)) {
    write_jump(first_frame_offset);
  } else if (has_frame_at(file_, generation_, position_)) {
    // An unfinished commit lies here. Readers remember it by its first bytes, so its replacement must begin
    // differently: with a jump to the very next byte, which holds a random number.
    avoid_live_frames(jump_frame_bytes);
    write_jump(position_.offset + jump_frame_bytes);
  }
}

// Writes the records gathered so far as one frame. The file is grown before the last frame and not after it,
// since that may fail, and a commit whose last frame is written must not.
void LogWriter::write_records(FrameKind kind) {
  if (!has_frames_) begin_commit();
  const std::uint64_t frame_bytes = frame_.size() + sizeof(std::uint64_t);
  avoid_live_frames(frame_bytes);
  if (kind == FrameKind::last && !is_behind_live_frames()) prepare_blocks(position_.offset + frame_bytes);
  write_frame(frame_, kind);
  frame_.resize(sizeof(FrameHead));
}

bool release_unused_space(const base::File& file, const Position& start, const Position& end,
                          std::uint64_t wanted_bytes, Reserve reserve) {
  const bool wraps = start.commit < end.jump_commit;
  const std::uint64_t live_end = std::max(end.offset, wraps ? end.jumped_from : 0);
  const std::uint64_t reserved = reserve == Reserve::may_use ? 0 : reserve_after(live_end);
  const std::uint64_t kept = (live_end + reserved + block_bytes - 1) / block_bytes * block_bytes;
  if (file.size() < kept + wanted_bytes) return false;
  file.try_truncate(kept);
  return file.size() == kept;
}

void shrink_log(const base::File& file) noexcept {
  try {
    if (file.size() > kept_bytes) file.try_truncate(kept_bytes);
  } catch (const std::exception&) {
    // A log that stays large is still correct.
  }
}

}  // namespace hectare::wal
