// Dirty pages: the page versions that are newer than the main file, by page number.
//
// The map is a persistent (copy-on-write) radix tree, so keeping an old version of it costs one pointer. An
// MVCC snapshot, a write transaction and a savepoint are each one version, and a rollback drops one.
//
// Invariant: a version changes in place only the nodes and pages that it made after it was last forked. Every
// node records its owner for that purpose. Other threads can therefore read older versions without locks.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>

#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree {

class DirtyPages {
 public:
  DirtyPages();
  DirtyPages(DirtyPages&&) noexcept = default;
  DirtyPages& operator=(DirtyPages&&) noexcept = default;

  /// Returns a new version to modify. This version must not be modified afterwards.
  [[nodiscard]] DirtyPages successor() const;
  /// Returns an unchanging copy, while this version remains modifiable.
  [[nodiscard]] DirtyPages fork();

  /// The marker that `find` returns for a page that has been freed.
  static const char* freed() { return &freed_mark; }

  /// Returns null if the page is not dirty.
  [[nodiscard]] const char* find(PageNo page) const {
    const Node* const leaf = leaf_of(page);
    return leaf != nullptr ? static_cast<const char*>(leaf->slots[number_of(page) % fan_out].get()) : nullptr;
  }
  /// The page if this version may change it in place, else null.
  [[nodiscard]] char* find_writable(PageNo page) const {
    const Node* const leaf = leaf_of(page);
    const unsigned slot = number_of(page) % fan_out;
    if (leaf == nullptr || leaf->owner != identity_ || (leaf->own_slots >> slot & 1) == 0) return nullptr;
    return static_cast<char*>(leaf->slots[slot].get());
  }

  char* put(PageNo page, std::shared_ptr<void> buffer);
  void discard(PageNo page);

  /// The number of dirty pages, including freed ones.
  [[nodiscard]] std::size_t size() const { return size_; }

  using Visitor = std::function<void(PageNo page, const char* before, const char* after)>;
  /// Visits in ascending order each page that changed since `ancestor`, with its old and new `find` result.
  void changes_since(const DirtyPages& ancestor, const Visitor& visit) const;
  /// A successor of `base` with those changes, for when a checkpoint has stored all or part of `ancestor`.
  [[nodiscard]] DirtyPages rebased(const DirtyPages& ancestor, const DirtyPages& base) const;

 private:
  static constexpr unsigned bits = 6;
  static constexpr unsigned fan_out = 1U << bits;
  static inline char freed_mark = 0;

  struct Node {
    std::uint64_t owner = 0;      ///< The identity of the version that may change it in place.
    std::uint64_t own_slots = 0;  ///< In a leaf, a bit for each page that is the owner's alone.
    std::array<std::shared_ptr<void>, fan_out> slots;
  };

  [[nodiscard]] const Node* node_at(std::uint64_t number, unsigned shift) const {
    if (number >> top_shift_ >= fan_out) return nullptr;
    const auto* node = static_cast<const Node*>(root_.get());
    for (unsigned at = top_shift_; at > shift && node != nullptr; at -= bits) {
      node = static_cast<const Node*>(node->slots[(number >> at) % fan_out].get());
    }
    return node;
  }
  [[nodiscard]] const Node* leaf_of(PageNo page) const { return node_at(number_of(page), 0); }
  Node& own(std::shared_ptr<void>& link) const;
  enum class Buffer : std::uint8_t { own, shared };
  void set(PageNo page, std::shared_ptr<void> buffer, Buffer kind);
  void visit_changes(const Node& node, std::uint64_t first, unsigned shift, const DirtyPages& ancestor,
                     const Visitor& visit) const;

  std::shared_ptr<void> root_;
  unsigned top_shift_ = 0;
  std::size_t size_ = 0;
  std::uint64_t identity_;
};

}  // namespace hectare::btree_rtree
