// One page of the R-tree, with an array for each coordinate so that SIMD can search it.
#pragma once

#include <span>

#include "base/assert.hpp"
#include "btree_rtree/rows/row_store.hpp"
#include "btree_rtree/rtree/rect.hpp"

namespace hectare::btree_rtree {

inline constexpr unsigned max_entries = 128;
/// The minimum fill of any node but the root. It is low because entries that the quadratic split must force
/// into the smaller node enlarge its box: with Guttman's 40%, window queries visit a third more leaves.
inline constexpr unsigned min_entries = 16;

/// The range of row ids in a subtree, rounded to floats. It guides inserts and deletes among identical boxes.
struct IdBounds {
  float low, high;
  friend bool operator==(const IdBounds&, const IdBounds&) = default;
};

inline IdBounds unite(IdBounds a, IdBounds b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

/// A leaf entry describes a row. In an inner node, `address.page` is a child and `id` holds the bits of its
/// IdBounds.
struct RTreeEntry {
  Rect rect;
  std::int64_t id;
  RowAddress address;

  [[nodiscard]] IdBounds ids(unsigned level) const {
    return level > 0 ? std::bit_cast<IdBounds>(id) : IdBounds{static_cast<float>(id), static_cast<float>(id)};
  }
  static RTreeEntry of_child(PageNo page, const Rect& rect, IdBounds ids) {
    return {rect, std::bit_cast<std::int64_t>(ids), {page, 0}};
  }
};

/// The layout of a node's page. Array elements from `count` on are unused.
struct [[gnu::may_alias]] RTreeNode {
  std::uint64_t checksum;
  PageKind kind;
  std::uint8_t level;  ///< 0 for a leaf.
  std::uint16_t count;
  std::uint8_t reserved[36];  ///< Pages start 16 bytes into a cache line; this aligns the arrays.
  float min_x[max_entries];
  float min_y[max_entries];
  float max_x[max_entries];
  float max_y[max_entries];
  std::int64_t id[max_entries];
  PageNo page[max_entries];
  std::uint16_t slot[max_entries];
  std::uint8_t unused[192];

  [[nodiscard]] Rect rect(unsigned at) const { return {min_x[at], min_y[at], max_x[at], max_y[at]}; }
  [[nodiscard]] RowAddress address(unsigned at) const { return {page[at], slot[at]}; }
  [[nodiscard]] RTreeEntry entry(unsigned at) const { return {rect(at), id[at], address(at)}; }
  /// The parent's entry for this node: the union of its boxes and of its id ranges.
  [[nodiscard]] RTreeEntry summary(PageNo own_page) const {
    Rect all = rect(0);
    IdBounds ids = entry(0).ids(level);
    for (unsigned at = 1; at < count; ++at) {
      all = unite(all, rect(at));
      ids = unite(ids, entry(at).ids(level));
    }
    return RTreeEntry::of_child(own_page, all, ids);
  }

  void set(unsigned at, const RTreeEntry& entry) {
    min_x[at] = entry.rect.min_x;
    min_y[at] = entry.rect.min_y;
    max_x[at] = entry.rect.max_x;
    max_y[at] = entry.rect.max_y;
    id[at] = entry.id;
    page[at] = entry.address.page;
    slot[at] = entry.address.slot;
  }
  void append(const RTreeEntry& entry) {
    HECTARE_ASSERT(count < max_entries);
    set(count++, entry);
  }
  void remove(unsigned at) {
    HECTARE_ASSERT(at < count);
    set(at, entry(--count));
  }
};
static_assert(sizeof(RTreeNode) == page_bytes);

inline const RTreeNode& read_node(Pages& pages, PageNo page) {
  return *reinterpret_cast<const RTreeNode*>(pages.read(page, PageKind::rtree));
}

/// A bit set of entry indexes within one node.
class EntrySet {
 public:
  __extension__ using Bits = unsigned __int128;
  explicit EntrySet(Bits bits = 0) : bits_(bits) {}

  [[nodiscard]] bool empty() const { return bits_ == 0; }
  [[nodiscard]] unsigned size() const {
    return static_cast<unsigned>(std::popcount(low()) + std::popcount(high()));
  }
  [[nodiscard]] EntrySet operator|(EntrySet other) const { return EntrySet(bits_ | other.bits_); }
  [[nodiscard]] EntrySet operator-(EntrySet other) const { return EntrySet(bits_ & ~other.bits_); }
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (auto word = low(); word != 0; word &= word - 1) visit(static_cast<unsigned>(std::countr_zero(word)));
    for (auto word = high(); word != 0; word &= word - 1)
      visit(64 + static_cast<unsigned>(std::countr_zero(word)));
  }

 private:
  [[nodiscard]] std::uint64_t low() const { return static_cast<std::uint64_t>(bits_); }
  [[nodiscard]] std::uint64_t high() const { return static_cast<std::uint64_t>(bits_ >> 64); }
  Bits bits_;
};

}  // namespace hectare::btree_rtree
