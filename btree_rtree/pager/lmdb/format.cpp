#include "btree_rtree/pager/lmdb/format.hpp"

#include <bit>

#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {
namespace {

static_assert(sizeof(void*) == 8, "LMDB's format differs on 32-bit systems");

constexpr std::uint16_t integer_key_flag = 8, tree_flags = 0x7F;

// The root is checked when it is followed. After a failed write of a meta page, the unused one may hold new
// roots beside its old size.
bool is_plausible(const Meta::Tree& tree) {
  return tree.root == no_root ? tree.depth == 0 : tree.depth >= 1 && tree.depth <= 16;
}

std::optional<Meta> read_meta(const base::File& file, std::uint64_t offset) {
  std::array<char, sizeof(PageHead) + sizeof(Meta)> bytes = {};
  file.read(offset, bytes);
  const auto meta = load<Meta>(bytes.data() + sizeof(PageHead));
  if (meta.magic != magic) return std::nullopt;
  const std::uint32_t size = meta.free.page_size;
  if (load<PageHead>(bytes.data()).flags != meta_flag || meta.version != 1 || !std::has_single_bit(size) ||
      size < 4096 || size > 32768 || (offset != 0 && offset != size) || meta.last_page >> 33 != 0 ||
      (meta.free.flags & tree_flags) != integer_key_flag || !is_plausible(meta.free) ||
      !is_plausible(meta.main)) {
    throw base::damage(file.path(), "LMDB's meta page at byte " + std::to_string(offset) + " is malformed");
  }
  return meta;
}

// Three bytes by which a key vouches for itself. A damaged key could otherwise expose an older version.
std::uint64_t check_bits(const Key& key) {
  std::uint64_t mixed = (key.page * 0x9E3779B97F4A7C15 + key.version) * 0xD6E8FEB86659FD93;
  mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
  return mixed >> 40;
}

}  // namespace

std::string Key::encode() const {
  std::string bytes;
  append<std::uint32_t>(bytes, __builtin_bswap32(static_cast<std::uint32_t>(page)));
  if (version != 0) append<std::uint64_t>(bytes, __builtin_bswap64(version << 24 | check_bits(*this)));
  return bytes;
}

std::optional<Key> Key::decode(std::string_view bytes) {
  if (bytes.size() != 4 && bytes.size() != 12) return std::nullopt;
  Key key = {__builtin_bswap32(load<std::uint32_t>(bytes.data()))};
  if (bytes.size() == 4) return key;
  const std::uint64_t rest = __builtin_bswap64(load<std::uint64_t>(bytes.data() + 4));
  key.version = rest >> 24;
  return (rest & 0xFFFFFF) == check_bits(key) ? std::optional(key) : std::nullopt;
}

std::array<Meta, 2> read_metas(const base::File& file) {
  const auto first = read_meta(file, 0);
  const std::uint64_t second_offset = first ? first->free.page_size : 4096;
  const auto second = read_meta(file, second_offset);
  if ((!first && !second) || (first && second && first->main.flags != 0 && second->main.flags != 0)) {
    throw Error(ErrorCode::not_a_database, "'" + file.path() + "' is not a Hectare database");
  }
  if (!first || !second || first->main.flags != 0 || second->main.flags != 0) {
    const bool second_is_bad = first && first->main.flags == 0;
    throw base::damage(file.path(), "LMDB's meta page at byte " +
                                        std::to_string(second_is_bad ? second_offset : 0) +
                                        " is missing or malformed");
  }
  return {*first, *second};
}

Meta read_newest_meta(const base::File& file) {
  const auto metas = read_metas(file);
  return metas[metas[1].transaction > metas[0].transaction ? 1 : 0];
}

std::uint64_t read_transaction(const base::File& file, std::uint64_t page_size, std::uint64_t meta_page) {
  std::array<char, sizeof(std::uint64_t)> bytes = {};
  if (file.read(meta_page * page_size + sizeof(PageHead) + offsetof(Meta, transaction), bytes) < bytes.size())
    throw base::damage(file.path(), "it was truncated while it was open");
  return load<std::uint64_t>(bytes.data());
}

void write_empty_environment(const base::File& file) {
  const Meta::Tree free = {file_page_bytes, integer_key_flag, 0, 0, 0, 0, 0, no_root};
  const Meta::Tree main = {0, 0, 0, 0, 0, 0, 0, no_root};
  std::string bytes;
  for (std::uint64_t page = 0; page < 2; ++page) {
    append<PageHead>(bytes, {page, 0, meta_flag, 0, 0});
    append<Meta>(bytes, {magic, 1, 0, 1 << 20, free, main, 1, 0});
    bytes.resize((page + 1) * file_page_bytes);
  }
  file.write(0, bytes);
}

}  // namespace hectare::btree_rtree::lmdb
