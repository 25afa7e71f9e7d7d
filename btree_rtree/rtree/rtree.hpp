// The R-tree: insertion and deletion, after Guttman, "R-trees: a dynamic index structure for spatial
// searching" (1984). Searches are in search.hpp, the node split in node_split.hpp, and bulk loading in
// hilbert_packing.hpp.
//
// An insert descends to the leaf whose box needs the least enlargement (ChooseSubtree) and enlarges the boxes
// on its path. A node that overflows is split in two, which may split its ancestors and add a new root. A
// delete finds the leaf and removes the entry; a node that underflows is dissolved and its entries are
// reinserted (CondenseTree).
//
// Each inner entry also stores the range of row ids below it. Among many identical boxes, which geometry
// cannot tell apart, that range keeps inserts and deletes logarithmic.
//
// Invariants, which `walk` verifies:
//   - All leaves are at level 0, and each child is one level below its parent.
//   - Every node but the root has from `min_entries` to `max_entries` entries. An inner root has at least
//   two.
//   - An inner entry's box and id range are exactly the union of its child's.
//   - A leaf entry's box contains its row's bounding box, because rect.hpp rounds outward.
#pragma once

#include <functional>

#include "btree_rtree/rtree/node.hpp"

namespace hectare::btree_rtree {

/// A short-lived handle on one tree, which owns nothing. The root of an empty tree is PageNo::none.
class RTree {
 public:
  /// Updates `root` whenever the root page changes.
  RTree(Pages& pages, PageNo& root) : pages_(pages), root_(root) {}

  /// Stores the new row and returns its address. It is given the pages of the chosen leaf's other rows, so
  /// that it can cluster the row with them.
  using RowPlacer = std::function<RowAddress(std::span<const PageNo> neighbours)>;
  void insert(const Rect& rect, std::int64_t id, const RowPlacer& place);
  void insert(const RTreeEntry& entry) { insert(entry, 0); }
  /// Removes the entry with this id and box. Returns false if there is none.
  bool erase(const Rect& rect, std::int64_t id);

  using NodeVisitor = std::function<void(PageNo page, const RTreeNode& node)>;
  /// Visits every node, parents first. Throws `corrupt` unless all leaves are at one depth, all nodes are
  /// full enough, and each entry is exactly the summary of its child.
  Usage walk(const NodeVisitor& visit) const;

 private:
  /// A path from the root. Each step has the index of the entry followed, except the last step of an insert.
  struct Path {
    struct Step {
      PageNo page;
      unsigned index;
    };
    std::array<Step, 16> steps;
    unsigned size = 0;
    void push(Pages& pages, Step step);
  };

  RTreeNode& write_node(PageNo page);
  std::pair<PageNo, RTreeNode*> new_node(unsigned level);
  Path choose_node(const Rect& rect, IdBounds ids, unsigned level);
  void insert(const RTreeEntry& entry, unsigned level);
  void add_or_split(Path& path, const RTreeEntry& entry);
  void enlarge_ancestors(const Path& path, const Rect& rect, IdBounds ids);
  bool find_leaf(Path& path, PageNo page, const Rect& point, std::int64_t id);
  void condense_tree(Path& path);
  void walk_node(PageNo page, const NodeVisitor& visit, Usage& usage) const;

  Pages& pages_;
  PageNo& root_;
};

}  // namespace hectare::btree_rtree
