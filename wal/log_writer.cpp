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

LogWriter::LogWriter(const base::File& file, const Generation& generation, const Position& at,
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
    if (error.code() != ErrorCode::disk_full || (size < end + reserve && !space_.may_use_reserve)) throw;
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

void LogWriter::write_records(FrameKind kind) {
  const Position& start = space_.start;
  const auto live_frames_jump = [&] { return start.commit < position_.jump_commit; };
  const auto is_behind_live_frames = [&] { return live_frames_jump() && position_.offset < start.offset; };
  const auto make_room = [&](std::uint64_t bytes) {
    // There must always be room left for this jump.
    if (is_behind_live_frames() && position_.offset + bytes + jump_frame_bytes > start.offset)
      write_jump(position_.jumped_from);
  };
  if (!std::exchange(has_frames_, true)) {
    if (position_.lsn == 0) write_header();
    if (!live_frames_jump() && start.offset > std::max(space_.wrap_offset, block_bytes)) {
      write_jump(first_frame_offset);
    } else if (has_frame_at(file_, generation_, position_)) {
      // Readers remember a torn tail by its first bytes, so its replacement must begin differently.
      make_room(jump_frame_bytes);
      write_jump(position_.offset + jump_frame_bytes);
    }
  }
  const std::uint64_t bytes = frame_.size() + sizeof(std::uint64_t);
  make_room(bytes);
  if (kind == FrameKind::last && !is_behind_live_frames()) prepare_blocks(position_.offset + bytes);
  write_frame(frame_, kind);
  frame_.resize(sizeof(FrameHead));
}

bool release_unused_space(const base::File& file, const Position& start, const Position& end,
                          std::uint64_t wanted_bytes, bool may_use_reserve) {
  const bool wraps = start.commit < end.jump_commit;
  const std::uint64_t live_end = std::max(end.offset, wraps ? end.jumped_from : 0);
  const std::uint64_t reserve = may_use_reserve ? 0 : reserve_after(live_end);
  const std::uint64_t kept = (live_end + reserve + block_bytes - 1) / block_bytes * block_bytes;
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
