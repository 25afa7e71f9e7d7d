#include "geom/relate/segment_index.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/interruption.hpp"

namespace hectare::geom {
namespace {

/// Orders the chains like a k-d tree: splits them recursively along the longer axis, always at a multiple of
/// a subtree's size so that the tree is fully packed.
void sort_for_packing(std::span<Chain> chains) {
  if (chains.size() <= SegmentIndex::fanout) return;
  base::check_interruption();
  std::size_t subtree = SegmentIndex::fanout;
  while (subtree * SegmentIndex::fanout < chains.size()) subtree *= SegmentIndex::fanout;
  const std::size_t middle = (chains.size() + subtree - 1) / subtree / 2 * subtree;
  Box corners = empty_box;
  for (const Chain& chain : chains) corners = box_union(corners, box_at({chain.box.min_x, chain.box.min_y}));
  const auto side = corners.max_x - corners.min_x > corners.max_y - corners.min_y ? &Box::min_x : &Box::min_y;
  std::nth_element(chains.begin(), chains.begin() + static_cast<std::ptrdiff_t>(middle), chains.end(),
                   [side](const Chain& a, const Chain& b) { return a.box.*side < b.box.*side; });
  sort_for_packing(chains.first(middle));
  sort_for_packing(chains.subspan(middle));
}

}  // namespace

void SegmentIndex::build() {
  HECTARE_ASSERT(!chains_.empty());
  sort_for_packing(chains_);
  boxes_.clear();
  sizes_[0] = static_cast<std::uint32_t>(chains_.size());
  for (height_ = 0; sizes_[height_] > 1;) {
    const std::uint32_t size = (sizes_[height_] + fanout - 1) / fanout;
    sizes_[++height_] = size;
    starts_[height_] = static_cast<std::uint32_t>(boxes_.size());
    for (std::uint32_t index = 0; index < size; ++index) {
      Box bounds = empty_box;
      for_children({height_, index}, [&](Branch child) { bounds = box_union(bounds, box(child)); });
      boxes_.push_back(bounds);
    }
  }
}

}  // namespace hectare::geom
