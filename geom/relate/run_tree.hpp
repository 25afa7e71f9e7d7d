// A packed tree of boxes over runs of consecutive edges. Neighbours along a line are neighbours in space,
// so indexing runs rather than edges costs an eighth as much and prunes nearly as well.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "geom/relate/box.hpp"

namespace hectare::geom {

enum class RunKind : std::uint8_t {
  dot,   ///< A point, as one edge of no length.
  line,  ///< Edges of a line.
  ring,  ///< Edges of a polygon.
  cap,   ///< No edges. Closes a polygon along the top of the map, from the box's min_x up to its max_x.
};

struct Run {
  Box box;
  std::uint32_t first = 0;  ///< Its first vertex.
  std::uint32_t part = 0;   ///< The number of its point, line or polygon.
  std::uint8_t edges = 0;
  RunKind kind = RunKind::dot;
  /// A single edge across the antimeridian, which has a run on either side.
  bool wraps = false;
  /// Whether its first and its last vertex must be examined even if nothing else touches them.
  bool seeds_first = false;
  bool seeds_last = false;

  static constexpr std::uint8_t max_edges = 8;
  [[nodiscard]] std::uint32_t last() const { return first + edges; }
};

class RunTree {
 public:
  /// Level 0 is the runs.
  struct Branch {
    std::uint32_t level, index;
  };

  void clear() { runs_.clear(); }
  void add(const Run& run) { runs_.push_back(run); }
  /// Reorders the runs, of which there must be some, and builds the levels above them.
  void build();

  [[nodiscard]] std::span<const Run> runs() const { return runs_; }
  [[nodiscard]] std::span<const Run> runs(Branch branch) const {
    std::size_t size = 1;
    for (std::uint32_t level = 0; level < branch.level; ++level) size *= fanout;
    const std::span<const Run> rest = runs().subspan(branch.index * size);
    return rest.first(std::min(size, rest.size()));
  }
  /// Counts the branches of all levels from 0, the root last.
  [[nodiscard]] std::size_t number(Branch branch) const {
    return branch.index + (branch.level == 0 ? 0 : runs_.size() + starts_[branch.level]);
  }
  [[nodiscard]] Branch root() const { return {height_, 0}; }
  [[nodiscard]] const Box& box(Branch branch) const {
    return branch.level == 0 ? runs_[branch.index].box : boxes_[starts_[branch.level] + branch.index];
  }

  template <class Visit>
  void for_children(Branch parent, const Visit& visit) const {
    const std::uint32_t first = parent.index * fanout;
    const std::uint32_t end = std::min(first + fanout, sizes_[parent.level - 1]);
    for (std::uint32_t index = first; index < end; ++index) visit(Branch{parent.level - 1, index});
  }

  /// Visits the runs whose boxes meet `window` until `visit` returns false; returns whether it never did.
  template <class Visit>
  bool search(const Box& window, const Visit& visit) const {
    return search(window, [](Branch) { return true; }, visit);
  }

  /// As that, but passes over each branch for which `enter` returns false.
  template <class Enter, class Visit>
  bool search(const Box& window, const Enter& enter, const Visit& visit) const {
    std::array<Branch, max_levels * fanout> pending;
    std::size_t count = 0;
    if (meet(box(root()), window)) pending[count++] = root();
    while (count != 0) {
      const Branch branch = pending[--count];
      if (!enter(branch)) continue;
      if (branch.level == 0) {
        if (!visit(runs_[branch.index])) return false;
        continue;
      }
      const auto queue = [&](Branch child, const Box& bounds) {
        pending[count] = child;
        count += meet(bounds, window);
      };
      if (branch.level == 1) {
        for_children(branch, [&, runs = runs_.data()](Branch child) { queue(child, runs[child.index].box); });
      } else {
        const Box* boxes = &boxes_[starts_[branch.level - 1]];
        for_children(branch, [&](Branch child) { queue(child, boxes[child.index]); });
      }
    }
    return true;
  }

  static constexpr std::uint32_t fanout = 8;

 private:
  static constexpr std::size_t max_levels = 12;  // Enough for 2^32 runs.

  std::vector<Run> runs_;
  std::vector<Box> boxes_;
  std::array<std::uint32_t, max_levels> starts_{}, sizes_{};
  std::uint32_t height_ = 0;
};

}  // namespace hectare::geom
