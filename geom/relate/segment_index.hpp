// The segment index: a static, packed R-tree over the edges of one geometry.
//
// Its leaves are chains of up to eight consecutive edges, like GEOS's facet sequences. Consecutive edges are
// close together, so indexing chains costs an eighth as much as indexing edges and prunes almost as well. The
// tree is implicit: the children of node i are nodes 8i to 8i + 7 of the level below.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "geom/values/box.hpp"

namespace hectare::geom {

enum class ChainKind : std::uint8_t {
  point,  ///< A point, stored as one edge of zero length.
  line,   ///< Edges of a line.
  ring,   ///< Edges of a polygon.
  cap,    ///< No edges: closes a polygon along the north pole, for min_x <= x < max_x of its box.
};

struct Chain {
  Box box;
  std::uint32_t first = 0;  ///< The index of its first vertex.
  std::uint32_t part = 0;   ///< The number of its point, line or polygon.
  std::uint8_t edges = 0;
  ChainKind kind = ChainKind::point;
  /// Set for a single edge across the antimeridian, which is indexed as one chain on each side.
  bool wraps = false;
  /// Whether a relation must examine its first and its last vertex even if no other edge touches them.
  bool examine_first = false;
  bool examine_last = false;

  static constexpr std::uint8_t max_edges = 8;
  [[nodiscard]] std::uint32_t last() const { return first + edges; }
};

class SegmentIndex {
 public:
  /// A node of the tree. Level 0 holds the chains.
  struct Branch {
    std::uint32_t level, index;
  };

  void clear() { chains_.clear(); }
  void add(const Chain& chain) { chains_.push_back(chain); }
  /// Reorders the chains, of which there must be at least one, and builds the levels above them.
  void build();

  [[nodiscard]] std::span<const Chain> chains() const { return chains_; }
  [[nodiscard]] std::span<const Chain> chains(Branch branch) const {
    std::size_t size = 1;
    for (std::uint32_t level = 0; level < branch.level; ++level) size *= fanout;
    const std::span<const Chain> rest = chains().subspan(branch.index * size);
    return rest.first(std::min(size, rest.size()));
  }
  /// A dense number for each node, counting from 0 and ending with the root.
  [[nodiscard]] std::size_t number(Branch branch) const {
    return branch.index + (branch.level == 0 ? 0 : chains_.size() + starts_[branch.level]);
  }
  [[nodiscard]] Branch root() const { return {height_, 0}; }
  [[nodiscard]] const Box& box(Branch branch) const {
    return branch.level == 0 ? chains_[branch.index].box : boxes_[starts_[branch.level] + branch.index];
  }

  template <class Visit>
  void for_children(Branch parent, const Visit& visit) const {
    const std::uint32_t first = parent.index * fanout;
    const std::uint32_t end = std::min(first + fanout, sizes_[parent.level - 1]);
    for (std::uint32_t index = first; index < end; ++index) visit(Branch{parent.level - 1, index});
  }

  /// Visits the chains whose boxes intersect `window`. Stops and returns false as soon as `visit` does.
  template <class Visit>
  bool search(const Box& window, const Visit& visit) const {
    return search(window, [](Branch) { return true; }, visit);
  }

  /// The same, skipping every subtree for which `enter` returns false.
  template <class Enter, class Visit>
  bool search(const Box& window, const Enter& enter, const Visit& visit) const {
    std::array<Branch, max_levels * fanout> pending;
    std::size_t count = 0;
    if (boxes_intersect(box(root()), window)) pending[count++] = root();
    while (count != 0) {
      const Branch branch = pending[--count];
      if (!enter(branch)) continue;
      if (branch.level == 0) {
        if (!visit(chains_[branch.index])) return false;
        continue;
      }
      const auto queue = [&](Branch child, const Box& bounds) {
        pending[count] = child;
        count += boxes_intersect(bounds, window);
      };
      if (branch.level == 1) {
        for_children(branch,
                     [&, chains = chains_.data()](Branch child) { queue(child, chains[child.index].box); });
      } else {
        const Box* boxes = &boxes_[starts_[branch.level - 1]];
        for_children(branch, [&](Branch child) { queue(child, boxes[child.index]); });
      }
    }
    return true;
  }

  static constexpr std::uint32_t fanout = 8;

 private:
  static constexpr std::size_t max_levels = 12;  // Enough for 2^32 chains.

  std::vector<Chain> chains_;
  std::vector<Box> boxes_;
  std::array<std::uint32_t, max_levels> starts_{}, sizes_{};
  std::uint32_t height_ = 0;
};

}  // namespace hectare::geom
