// The bytes of LMDB's data format 1, which LMDB does not publish. Only this folder includes this file.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "btree_rtree/pager/lmdb/interface.hpp"

namespace hectare::btree_rtree::lmdb {

static_assert(
    sizeof(void*) == 8 && sizeof(std::size_t) == 8 && std::endian::native == std::endian::little,
    "LMDB stores the machine's own words, and Hectare knows its layout only for 64-bit little-endian ones");

inline constexpr std::uint32_t magic = 0xBEEFC0DE;
inline constexpr std::uint32_t data_format = 1;

/// The start of every page. In a node, an array of 2-byte offsets follows it, each that of a NodeHead.
struct PageHead {
  static constexpr std::uint16_t branch = 1, leaf = 2, overflow = 4, meta = 8;

  std::uint64_t number;
  std::uint16_t unused;
  std::uint16_t flags;  ///< One of the above.
  std::uint16_t lower;  ///< Where the array of offsets ends.
  std::uint16_t upper;  ///< Where the entries begin.

  /// The head of a run of overflow pages, which holds one large value. `lower` and `upper` hold its length.
  static PageHead of_run(std::uint64_t first, std::uint64_t pages) {
    return {first, 0, overflow, static_cast<std::uint16_t>(pages), static_cast<std::uint16_t>(pages >> 16)};
  }
  [[nodiscard]] std::uint64_t run_pages() const { return lower | std::uint64_t{upper} << 16; }
};
static_assert(sizeof(PageHead) == 16);

/// The start of an entry. The key follows, and in a leaf then the value, or the first page of a large one. In
/// a branch the first two fields are the low and the high bits of the child's page number.
struct NodeHead {
  static constexpr std::uint16_t large_value = 1;

  std::uint32_t size_or_child;
  std::uint16_t flags_or_child;
  std::uint16_t key_bytes;
};
static_assert(sizeof(NodeHead) == 8);

/// What follows the head of a meta page.
struct StoredMeta {
  struct Tree {
    std::uint32_t page_size;  ///< Set in the tree of free lists only.
    std::uint16_t flags;
    std::uint16_t depth;
    std::uint64_t branch_pages, leaf_pages, overflow_pages, entries, root;
  };
  std::uint32_t magic, version;
  std::uint64_t address, map_size;
  Tree free, main;
  std::uint64_t last_page, transaction;

  [[nodiscard]] Meta decode() const;
};
static_assert(sizeof(StoredMeta) == 136);

/// Where in a meta page our own note goes: in the second sector, which LMDB leaves alone.
inline constexpr std::uint64_t meta_note_offset = 512;

/// The meta page, 0 or 1, that a transaction writes.
constexpr std::uint64_t meta_page_of(std::uint64_t transaction) { return transaction % 2; }

/// Throws as `read_metas` does.
StoredMeta read_newest_stored_meta(const base::File& file);
/// One write, within one sector.
void write_meta(const base::File& file, const StoredMeta& meta);

/// Big-endian, so that LMDB's order is numeric. It fits a string's own buffer.
std::string encode_key(const Key& key);
/// None if the bytes are damaged.
std::optional<Key> decode_key(std::string_view bytes);

}  // namespace hectare::btree_rtree::lmdb
