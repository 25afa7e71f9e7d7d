// The keys that we store in LMDB's main tree. docs/file-format.md gives their bytes.
#include "btree_rtree/pager/lmdb/layout.hpp"
#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {
namespace {

// Three bytes by which a key vouches for itself. A damaged key could otherwise expose an older version.
std::uint64_t check_bits(const Key& key) {
  std::uint64_t mixed = (key.page * 0x9E3779B97F4A7C15 + key.version) * 0xD6E8FEB86659FD93;
  mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
  return mixed >> 40;
}

}  // namespace

std::string encode_key(const Key& key) {
  std::string bytes;
  append<std::uint32_t>(bytes, __builtin_bswap32(static_cast<std::uint32_t>(key.page)));
  if (key.version != 0) append<std::uint64_t>(bytes, __builtin_bswap64(key.version << 24 | check_bits(key)));
  return bytes;
}

std::optional<Key> decode_key(std::string_view bytes) {
  if (bytes.size() != 4 && bytes.size() != 12) return std::nullopt;
  Key key = {__builtin_bswap32(load<std::uint32_t>(bytes.data()))};
  if (bytes.size() == 4) return key;
  const std::uint64_t rest = __builtin_bswap64(load<std::uint64_t>(bytes.data() + 4));
  key.version = rest >> 24;
  return (rest & 0xFFFFFF) == check_bits(key) ? std::optional(key) : std::nullopt;
}

}  // namespace hectare::btree_rtree::lmdb
