#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace hectare::geom::overlay {

/// Union-find over the numbers below a size.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0U); }

  std::uint32_t find(std::uint32_t item) {
    while (parent_[item] != item) {
      parent_[item] = parent_[parent_[item]];  // Path halving.
      item = parent_[item];
    }
    return item;
  }
  /// The first one's set keeps its representative. False if they were in one set already.
  bool join(std::uint32_t first, std::uint32_t second) {
    first = find(first);
    second = find(second);
    parent_[second] = first;
    return first != second;
  }

 private:
  std::vector<std::uint32_t> parent_;
};

}  // namespace hectare::geom::overlay
