// What all pages have in common. docs/file-format.md gives each kind byte by byte.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <utility>

#include "base/bytes.hpp"

namespace hectare::btree_rtree {

using base::append;
using base::load;
using base::store;

inline constexpr std::uint32_t format_version = 2;

/// The largest value that fills exactly one 4 KiB page of LMDB's.
inline constexpr std::size_t page_bytes = 4080;
/// A page begins with a checksum, which is set only in the main file; its kind is the next byte.
inline constexpr std::size_t page_content_offset = 8;

enum class PageNo : std::uint32_t { none = 0, header = 1 };

constexpr std::uint32_t number_of(PageNo page) { return static_cast<std::uint32_t>(page); }
inline std::string name_of(PageNo page) { return "page " + std::to_string(number_of(page)); }

enum class PageKind : std::uint8_t { header = 1, free_list, overflow, rows, btree, rtree };

/// False for a byte that damage has put in a kind's place.
constexpr bool is_known(PageKind kind) {
  switch (kind) {
    case PageKind::header:
    case PageKind::free_list:
    case PageKind::overflow:
    case PageKind::rows:
    case PageKind::btree:
    case PageKind::rtree:
      return true;
  }
  return false;
}

inline PageKind kind_of(const char* page) { return load<PageKind>(page + page_content_offset); }

/// A page outside the store: one being built, or a copy.
struct PageBuffer : std::array<char, page_bytes> {
  PageBuffer() : array{} {}
  explicit PageBuffer(const char* page) { std::memcpy(data(), page, page_bytes); }
};

/// What a walk over a structure's pages found.
struct Usage {
  std::uint64_t pages = 0;
  std::uint64_t used_bytes = 0;
  std::uint32_t height = 0;
};

/// The content of page 1.
struct HeaderPage {
  PageKind kind = PageKind::header;
  std::uint8_t reserved[3] = {};
  std::uint32_t page_limit = 2;  ///< One more than the highest page in use or free.
  PageNo free_list = PageNo::none;
  std::uint32_t free_pages = 0;
  PageNo root = PageNo::none;  ///< Where the layer above starts.
};

}  // namespace hectare::btree_rtree
