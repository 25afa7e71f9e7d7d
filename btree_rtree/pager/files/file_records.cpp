#include "btree_rtree/pager/files/file_records.hpp"

#include <array>

#include "base/checksum.hpp"

namespace hectare::btree_rtree {
namespace {

/// A checksum follows it. In format 1 it ends after `transaction`.
struct StateRecord {
  std::uint64_t magic;
  std::uint32_t format;
  std::uint32_t page_limit;
  wal::LogGeneration generation;
  std::uint64_t needed_commit, transaction;
  std::uint64_t log_offset, log_checksum, log_lsn, old_versions, base_transaction, rows_replaced_in;
};
static_assert(sizeof(StateRecord) == 104);
constexpr std::size_t format_1_state_bytes = 56;

std::uint64_t content_checksum(const char* bytes, std::uint64_t seed) {
  return base::checksum({bytes + page_content_offset, page_bytes - page_content_offset}, seed);
}

}  // namespace

std::string encode_state(const FileState& state) {
  std::string bytes;
  append<StateRecord>(
      bytes, {load<std::uint64_t>(state_magic.data()), format_version, state.page_limit, state.generation,
              state.needed_commit, state.transaction, state.log_start.offset, state.log_start.checksum,
              state.log_start.lsn, state.old_versions, state.base_transaction, state.rows_replaced_in});
  append<std::uint64_t>(bytes, base::checksum(bytes, 0));
  return bytes;
}

std::optional<FileState> decode_state(std::string_view bytes) {
  if (bytes.size() < format_1_state_bytes || !bytes.starts_with(state_magic)) return std::nullopt;
  const auto format = load<std::uint32_t>(bytes.data() + state_magic.size());
  const std::size_t size = format == 1 ? format_1_state_bytes : sizeof(StateRecord);
  if (format > format_version || bytes.size() < size + 8 ||
      load<std::uint64_t>(bytes.data() + size) != base::checksum(bytes.substr(0, size), 0)) {
    return std::nullopt;
  }
  std::array<char, sizeof(StateRecord)> padded = {};
  bytes.copy(padded.data(), size);
  auto record = load<StateRecord>(padded.data());
  if (format == 1) {
    record.log_offset = wal::first_frame_offset;
    record.rows_replaced_in = record.transaction;
  }
  return FileState{format,
                   record.page_limit,
                   record.generation,
                   {record.log_offset, record.generation.base_commit, record.log_checksum, record.log_lsn},
                   record.needed_commit,
                   record.transaction,
                   record.old_versions,
                   record.base_transaction,
                   record.rows_replaced_in};
}

FileState read_state(lmdb::TreeReader& tree, const std::string& path) {
  const auto value = tree.first_value();
  if (!value || value->size() < 12 || !value->starts_with(state_magic)) {
    throw Error(ErrorCode::not_a_database, "'" + path +
                                               "' is not a Hectare database, or its state record (key 0) is "
                                               "damaged, in which case try 'hectare recover'");
  }
  if (const auto format = load<std::uint32_t>(value->data() + state_magic.size()); format > format_version) {
    throw Error(ErrorCode::newer_format, "'" + path + "' has format " + std::to_string(format) +
                                             " in its state record; this Hectare reads " +
                                             std::to_string(format_version) + " and earlier");
  }
  const auto state = decode_state(*value);
  if (!state) throw base::damage(path, "the state record (key 0) fails its checksum");
  return *state;
}

std::uint64_t keyed_checksum(const lmdb::Key& key, const char* bytes) {
  if (key.version == 0) return content_checksum(bytes, key.page);
  return content_checksum(bytes, 0) ^ (key.version << 32 | key.page);
}

lmdb::Key key_from_checksum(const char* bytes) {
  const std::uint64_t both = load<std::uint64_t>(bytes) ^ content_checksum(bytes, 0);
  return {both & 0xFFFFFFFF, both >> 32};
}

}  // namespace hectare::btree_rtree
