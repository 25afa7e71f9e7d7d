#include "geom/relate/run_tree.hpp"

#include <algorithm>

namespace hectare::geom {
namespace {

/// Halves the runs along their longer side again and again, always between two whole subtrees.
void arrange(std::span<Run> runs) {
  if (runs.size() <= RunTree::fanout) return;
  std::size_t subtree = RunTree::fanout;
  while (subtree * RunTree::fanout < runs.size()) subtree *= RunTree::fanout;
  const std::size_t middle = (runs.size() + subtree - 1) / subtree / 2 * subtree;
  Box corners = no_box;
  for (const Run& run : runs) corners = joined(corners, box_at({run.box.min_x, run.box.min_y}));
  const auto side = corners.max_x - corners.min_x > corners.max_y - corners.min_y ? &Box::min_x : &Box::min_y;
  std::nth_element(runs.begin(), runs.begin() + static_cast<std::ptrdiff_t>(middle), runs.end(),
                   [side](const Run& a, const Run& b) { return a.box.*side < b.box.*side; });
  arrange(runs.first(middle));
  arrange(runs.subspan(middle));
}

}  // namespace

void RunTree::build() {
  arrange(runs_);
  boxes_.clear();
  sizes_[0] = static_cast<std::uint32_t>(runs_.size());
  for (height_ = 0; sizes_[height_] > 1;) {
    const std::uint32_t size = (sizes_[height_] + fanout - 1) / fanout;
    sizes_[++height_] = size;
    starts_[height_] = static_cast<std::uint32_t>(boxes_.size());
    for (std::uint32_t index = 0; index < size; ++index) {
      Box bounds = no_box;
      for_children({height_, index}, [&](Branch child) { bounds = joined(bounds, box(child)); });
      boxes_.push_back(bounds);
    }
  }
}

}  // namespace hectare::geom
