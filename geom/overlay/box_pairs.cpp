#include "geom/overlay/box_pairs.hpp"

#include <algorithm>
#include <cstddef>
#include <span>
#include <tuple>

namespace hectare::geom::overlay {
namespace {

using Visit = std::function<bool(std::uint32_t, std::uint32_t)>;

bool wanted(const BoxItem& a, const BoxItem& b) {
  bool meet = a.fresh || b.fresh;
  for (int axis = 0; axis < 3; ++axis) {
    meet &= (a.bounds.min[axis] <= b.bounds.max[axis]) & (b.bounds.min[axis] <= a.bounds.max[axis]);
  }
  return meet;
}

double centre(const BoxItem& item, std::size_t axis) {
  return item.bounds.min[axis] / 2 + item.bounds.max[axis] / 2;
}

void widen(BoxItem& cover, const BoxItem& item) {
  cover.fresh |= item.fresh;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    cover.bounds.min[axis] = std::min(cover.bounds.min[axis], item.bounds.min[axis]);
    cover.bounds.max[axis] = std::max(cover.bounds.max[axis], item.bounds.max[axis]);
  }
}

/// Parts two or more items across the axis on which a sample of them spreads most. Returns the size of
/// the first part; neither is under an eighth.
std::size_t divide(std::span<BoxItem> items) {
  constexpr std::size_t samples = 8;
  std::size_t axis = 0;
  double widest = -1, middle = 0;
  for (std::size_t each = 0; each < 3; ++each) {
    double low = __DBL_MAX__, high = -__DBL_MAX__, mean = 0;
    for (std::size_t i = 0; i < samples; ++i) {
      const double at = centre(items[i * (items.size() - 1) / (samples - 1)], each);
      low = std::min(low, at);
      high = std::max(high, at);
      mean += at / samples;
    }
    if (high - low > widest) std::tie(axis, widest, middle) = std::tuple{each, high - low, mean};
  }
  const auto rest = std::partition(items.begin(), items.end(),
                                   [&](const BoxItem& item) { return centre(item, axis) < middle; });
  const auto first = static_cast<std::size_t>(rest - items.begin());
  if (std::min(first, items.size() - first) > items.size() / 8) return first;
  std::nth_element(items.begin(), items.begin() + std::ssize(items) / 2, items.end(),
                   [axis](const BoxItem& a, const BoxItem& b) { return centre(a, axis) < centre(b, axis); });
  return items.size() / 2;
}

/// A binary tree of boxes, balanced enough that every recursion over it is logarithmic.
class BoxTree {
 public:
  BoxTree(std::span<BoxItem> items, std::size_t leaf_size) : leaf_size_(leaf_size) { build(items); }

  [[nodiscard]] bool pairs_within(std::size_t at, const Visit& visit) const {
    const Branch& branch = branches_[at];
    if (!branch.cover.fresh) return true;
    if (branch.second != 0) {
      return pairs_within(at + 1, visit) && pairs_within(branch.second, visit) &&
             pairs_between(at + 1, branch.second, visit);
    }
    for (std::size_t i = 1; i < branch.items.size(); ++i) {
      if (!pairs_of(branch.items[i], branch.items.first(i), visit)) return false;
    }
    return true;
  }

 private:
  struct Branch {
    BoxItem cover;
    std::span<BoxItem> items;
    std::size_t second = 0;  ///< The first child follows its parent. Zero in a leaf.
  };

  void build(std::span<BoxItem> items) {
    const std::size_t at = branches_.size();
    branches_.push_back({items.front(), items});
    if (items.size() <= leaf_size_) {
      for (const BoxItem& item : items) widen(branches_[at].cover, item);
      return;
    }
    const std::size_t first = divide(items);
    build(items.first(first));
    branches_[at].second = branches_.size();
    build(items.subspan(first));
    branches_[at].cover = branches_[at + 1].cover;
    widen(branches_[at].cover, branches_[branches_[at].second].cover);
  }

  static bool pairs_of(const BoxItem& item, std::span<const BoxItem> others, const Visit& visit) {
    return std::all_of(others.begin(), others.end(), [&](const BoxItem& other) {
      return !wanted(item, other) || visit(other.id, item.id);
    });
  }

  [[nodiscard]] bool pairs_between(std::size_t first, std::size_t second, const Visit& visit) const {
    if (branches_[first].items.size() < branches_[second].items.size()) std::swap(first, second);
    const Branch& larger = branches_[first];
    const Branch& smaller = branches_[second];
    if (!wanted(larger.cover, smaller.cover)) return true;
    if (larger.second != 0) {
      return pairs_between(first + 1, second, visit) && pairs_between(larger.second, second, visit);
    }
    return std::all_of(larger.items.begin(), larger.items.end(), [&](const BoxItem& item) {
      return !wanted(item, smaller.cover) || pairs_of(item, smaller.items, visit);
    });
  }

  std::size_t leaf_size_;
  std::vector<Branch> branches_;
};

}  // namespace

bool for_each_meeting_pair(std::vector<BoxItem>& items, const Visit& visit) {
  return items.empty() || BoxTree(items, 12).pairs_within(0, visit);
}

void sort_by_place(std::vector<BoxItem>& items) {
  if (!items.empty()) const BoxTree tree(items, 1);
}

}  // namespace hectare::geom::overlay
