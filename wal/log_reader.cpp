#include "wal/log_reader.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/checksum.hpp"

namespace hectare::wal {

bool has_frame_at(const base::File& file, const LogGeneration& generation, const Position& position) {
  std::array<char, sizeof(FrameHead)> bytes = {};
  if (file.read(position.offset, bytes) < bytes.size()) return false;
  const auto head = base::load<FrameHead>(bytes.data());
  // Any two of these identify the frame, so damage to one cannot hide it. A frame of an earlier lap has only
  // the salt.
  const std::array matches = {head.salt == generation.salt, head.previous_checksum == position.checksum,
                              head.commit == position.commit + 1};
  return std::ranges::count(matches, true) >= 2;
}

std::optional<Header> read_header(const base::File& file) {
  std::array<char, sizeof(Header)> bytes = {};
  file.read(0, bytes);
  const auto header = base::load<Header>(bytes.data());
  if (header.checksum != base::checksum({bytes.data(), offsetof(Header, checksum)}, 0)) return std::nullopt;
  return header;
}

std::string peek(const base::File& file, const Position& position) {
  std::string bytes(frame_overhead + sizeof(Jump), '\0');
  file.read(position.offset, bytes);
  return bytes;
}

void LogReader::check_header() const {
  std::array<char, sizeof(Header)> bytes = {};
  const std::size_t count = file_.read(0, bytes);
  // A crash can leave the header of a new log short or zeroed. Such a log has no commits.
  if (count < bytes.size() || bytes == decltype(bytes){}) return;
  const auto header = base::load<Header>(bytes.data());
  if (header.magic != magic) throw base::damage(file_.path(), "byte 0 does not begin a Hectare log");
  if (header.version > format_version) {
    throw Error(ErrorCode::newer_format,
                "'" + file_.path() + "' has log format " + std::to_string(header.version) +
                    " (byte 8); this Hectare reads " + std::to_string(format_version) + " and earlier");
  }
  if (header.checksum != base::checksum({bytes.data(), offsetof(Header, checksum)}, 0)) {
    throw base::damage(file_.path(), "the header at byte 0 fails its checksum");
  }
  const char* const advice = "; put the matching files together, or remove the log to do without its commits";
  if (header.database_id != generation_.database_id) {
    throw Error(ErrorCode::corrupt,
                "'" + file_.path() + "' is the log of another database (identity at byte 16)" + advice);
  }
  if (header.salt != generation_.salt && header.base_commit >= generation_.base_commit) {
    throw Error(ErrorCode::corrupt,
                "'" + file_.path() + "' continues another copy of this database (salt at byte 24)" + advice);
  }
}

std::string_view LogReader::bytes_at(std::uint64_t offset, std::size_t size) {
  if (offset < buffer_offset_ || offset + size > buffer_offset_ + buffer_.size()) {
    buffer_.resize(std::max(size, read_ahead_));
    buffer_.resize(file_.read(offset, buffer_));
    buffer_offset_ = offset;
    read_ahead_ = std::min(read_ahead_ * 4, std::size_t{256} << 10);
  }
  return std::string_view(buffer_).substr(offset - buffer_offset_, size);
}

std::optional<LogReader::Frame> LogReader::frame_at(std::uint64_t offset) {
  std::string_view bytes = bytes_at(offset, sizeof(FrameHead));
  if (bytes.size() < sizeof(FrameHead)) return std::nullopt;
  const auto head = base::load<FrameHead>(bytes.data());
  if (head.salt != generation_.salt || head.payload_bytes > max_payload_bytes) return std::nullopt;
  if (head.kind == FrameKind::jump && head.payload_bytes != sizeof(Jump)) return std::nullopt;

  const std::size_t covered = sizeof head + head.payload_bytes;
  bytes = bytes_at(offset, head.payload_bytes + frame_overhead);
  // The second read may see what a writer has put there since the first.
  if (bytes.size() < head.payload_bytes + frame_overhead || !bytes.starts_with(base::bytes_of(head))) {
    return std::nullopt;
  }
  const auto stored = base::load<std::uint64_t>(bytes.data() + covered);
  if (stored != base::checksum(bytes.substr(0, covered), generation_.database_id)) return std::nullopt;
  return Frame{head, bytes.substr(sizeof head, head.payload_bytes), stored};
}

std::optional<LogReader::Frame> LogReader::next(Position& position) {
  const auto frame = frame_at(position.offset);
  if (!frame || frame->head.previous_checksum != position.checksum ||
      frame->head.commit != position.commit + 1) {
    return std::nullopt;
  }
  position.advance(frame->head.kind, frame->payload, frame->checksum);
  return frame;
}

Position LogReader::find_end(Position from, std::uint64_t last_commit) {
  buffer_.clear();
  Position end = from;
  while (end.commit < last_commit && next(from)) {
    if (from.commit != end.commit) end = from;
  }
  return end;
}

// The chain of frames is broken at `end`, so later frames are found by searching the file for the salt.
void LogReader::check_tail(const Position& end) {
  constexpr std::size_t step = std::size_t{256} << 10;
  const std::string_view salt = base::bytes_of(generation_.salt);
  std::string chunk(step + salt.size() - 1, '\0');
  for (std::uint64_t offset = first_frame_offset, size = file_.size(); offset < size; offset += step) {
    const std::string_view bytes(chunk.data(), file_.read(offset, chunk));
    for (auto at = bytes.find(salt); at != std::string_view::npos; at = bytes.find(salt, at + 1)) {
      const bool has_head = at + sizeof(FrameHead) <= bytes.size();
      if (has_head && base::load<FrameHead>(bytes.data() + at).synced_commit <= end.commit) continue;
      const auto frame = frame_at(offset + at);
      if (!frame || frame->head.synced_commit <= end.commit) continue;
      // A live writer may have finished both commits since we looked.
      if (find_end(end).commit > end.commit) return;
      Position broken = end;
      while (next(broken)) continue;
      throw base::damage(file_.path(), "commit " + std::to_string(end.commit + 1) +
                                           " is unreadable at byte " + std::to_string(broken.offset) +
                                           ", and later commits follow it");
    }
  }
}

void LogReader::replay(Position from, const Position& to,
                       const std::function<void(std::string_view)>& apply) {
  while (from.lsn < to.lsn) {
    const auto frame = next(from);
    if (!frame) break;
    if (frame->head.kind != FrameKind::jump) apply(frame->payload);
  }
  if (from.offset != to.offset || from.checksum != to.checksum) {
    throw base::damage(file_.path(),
                       "the frame at byte " + std::to_string(from.offset) + " changed as it was read");
  }
}

// Neighbouring frames are gathered into runs, each of which is one write. The first run begins with the
// header.
void LogReader::rewrite(Position from, const Position& to) {
  std::uint64_t offset = 0;
  std::string run(bytes_at(0, first_frame_offset));
  while (from.lsn < to.lsn) {
    const Position before = from;
    if (!next(from))
      throw base::damage(file_.path(), "the frame at byte " + std::to_string(from.offset) + " is gone");
    if (before.offset != offset + run.size() || run.size() >= max_payload_bytes) {
      file_.write(offset, run);
      offset = before.offset;
      run.clear();
    }
    run.append(bytes_at(before.offset, from.lsn - before.lsn));
  }
  file_.write(offset, run);
}

}  // namespace hectare::wal
