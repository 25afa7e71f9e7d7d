// LMDB's data format (version 1, 64-bit), and the keys that we store in it.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/os/file.hpp"

namespace hectare::btree_rtree::lmdb {

/// Of the files that we create. Format 1 used the machine's, which on a few is larger.
inline constexpr std::uint64_t file_page_bytes = 4096;
inline constexpr std::uint32_t magic = 0xBEEFC0DE;
inline constexpr std::uint64_t no_root = ~std::uint64_t{0};
inline constexpr std::uint16_t branch_flag = 1, leaf_flag = 2, overflow_flag = 4, meta_flag = 8;
inline constexpr std::uint16_t large_value_flag = 1;

struct PageHead {
  std::uint64_t number;
  std::uint16_t unused, flags, lower, upper;

  /// The head of a run of overflow pages, which holds one large value. It has its length in the last two.
  static PageHead of_run(std::uint64_t number, std::uint64_t pages) {
    return {number, 0, overflow_flag, static_cast<std::uint16_t>(pages),
            static_cast<std::uint16_t>(pages >> 16)};
  }
  [[nodiscard]] std::uint64_t run_pages() const { return lower | std::uint64_t{upper} << 16; }
};

struct NodeHead {
  std::uint32_t size_or_child;
  std::uint16_t flags_or_child, key_bytes;
};

/// One of the two meta pages, which take turns to describe the newest transaction.
struct Meta {
  struct Tree {
    std::uint32_t page_size;  ///< Set in the first tree only.
    std::uint16_t flags;
    std::uint16_t depth;
    std::uint64_t branch_pages, leaf_pages, overflow_pages, entries, root;
    [[nodiscard]] std::uint64_t pages() const { return branch_pages + leaf_pages + overflow_pages; }
  };
  std::uint32_t magic, version;
  std::uint64_t address, map_size;
  Tree free, main;
  std::uint64_t last_page, transaction;

  [[nodiscard]] std::uint64_t page_size() const { return free.page_size; }
  /// Where in the file this is stored.
  [[nodiscard]] std::uint64_t offset() const { return transaction % 2 * page_size() + sizeof(PageHead); }
};

/// A key of the main tree: a page, and the LMDB transaction that wrote this version of it. The state record
/// and the pages of format 1 have version 0. In the tree of free lists, `page` holds LMDB's own key.
struct Key {
  std::uint64_t page = 0;
  std::uint64_t version = 0;
  friend auto operator<=>(const Key&, const Key&) = default;

  /// Big-endian, so that LMDB's order is numeric. It fits a string's own buffer.
  [[nodiscard]] std::string encode() const;
  /// None if the bytes are damaged.
  static std::optional<Key> decode(std::string_view bytes);
};

/// Both meta pages. Throws `not_a_database` or `corrupt` unless LMDB can safely be given the file.
std::array<Meta, 2> read_metas(const base::File& file);
Meta read_newest_meta(const base::File& file);
/// The transaction that one meta page now describes, at the cost of one small read.
std::uint64_t read_transaction(const base::File& file, std::uint64_t page_size, std::uint64_t meta_page);
/// Makes an empty file an empty environment. LMDB would choose the page size by the machine.
void write_empty_environment(const base::File& file);

}  // namespace hectare::btree_rtree::lmdb
