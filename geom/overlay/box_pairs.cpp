#include "geom/overlay/box_pairs.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <deque>
#include <limits>
#include <span>
#include <utility>

#include "base/interruptible_loops.hpp"

namespace hectare::geom::overlay {
namespace {

/// How many items are looked at to choose how to divide a node.
constexpr std::size_t samples = 8;

/// Fewer items than this are not worth an oriented box.
constexpr std::size_t smallest_bundle = 64;

inline bool overlap(const Bounds& a, const Bounds& b) {
  // Noding spends much of its time here, so x and y are compared in one SIMD operation, without a branch.
  using Pair = double __attribute__((vector_size(16)));
  const auto axes = (Pair{a.min[0], a.min[1]} <= Pair{b.max[0], b.max[1]}) &
                    (Pair{b.min[0], b.min[1]} <= Pair{a.max[0], a.max[1]});
  const bool in_x_and_y = (axes[0] & axes[1]) != 0, reaches_up = a.min[2] <= b.max[2],
             reaches_down = b.min[2] <= a.max[2];
  return in_x_and_y & reaches_up & reaches_down;
}

inline bool must_visit(const BoxItem& a, const BoxItem& b) {
  const bool overlaps = overlap(a.bounds, b.bounds);
  return (a.changed | b.changed) & overlaps;
}

double centre(const BoxItem& item, std::size_t axis) {
  return item.bounds.min[axis] / 2 + item.bounds.max[axis] / 2;
}

inline void widen(BoxItem& cover, const BoxItem& item) {
  cover.changed |= item.changed;
#pragma GCC unroll 3
  for (std::size_t axis = 0; axis < 3; ++axis) {
    cover.bounds.min[axis] = std::min(cover.bounds.min[axis], item.bounds.min[axis]);
    cover.bounds.max[axis] = std::max(cover.bounds.max[axis], item.bounds.max[axis]);
  }
}

const BoxItem& sample(std::span<const BoxItem> items, std::size_t number) {
  return items[number * (items.size() - 1) / (samples - 1)];
}

/// The range and mean of some measure, over a sample of the items.
struct Spread {
  double width = 0;
  double mean = 0;
};

template <class Measure>
Spread spread_of(std::span<const BoxItem> items, const Measure& measure) {
  double low = std::numeric_limits<double>::max(), high = -low, mean = 0;
  for (std::size_t i = 0; i < samples; ++i) {
    const double at = measure(sample(items, i));
    low = std::min(low, at);
    high = std::max(high, at);
    mean += at / samples;
  }
  return {high - low, mean};
}

/// The axis on which the centres spread most.
std::pair<std::size_t, Spread> widest_axis(std::span<const BoxItem> items) {
  std::pair<std::size_t, Spread> widest;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Spread spread = spread_of(items, [&](const BoxItem& item) { return centre(item, axis); });
    if (axis == 0 || spread.width > widest.second.width) widest = {axis, spread};
  }
  return widest;
}

/// Partitions two or more items by a measure, and returns the size of the first part. Each part gets at least
/// an eighth.
template <class Measure>
std::size_t divide(std::span<BoxItem> items, double middle, const Measure& measure) {
  const auto rest =
      std::partition(items.begin(), items.end(), [&](const BoxItem& item) { return measure(item) < middle; });
  const auto first = static_cast<std::size_t>(rest - items.begin());
  if (std::min(first, items.size() - first) > items.size() / 8) return first;
  std::nth_element(items.begin(), items.begin() + std::ssize(items) / 2, items.end(),
                   [&](const BoxItem& a, const BoxItem& b) { return measure(a) < measure(b); });
  return items.size() / 2;
}

/// A bounding volume hierarchy, balanced enough that recursion over it has logarithmic depth. A bundle is a
/// node whose edges are longer than they are far apart. It also has an oriented box, and is split lengthwise.
class BoxTree {
 public:
  BoxTree(std::span<BoxItem> items, std::size_t leaf_size, CapsuleOf capsule_of = {})
      : leaf_size_(leaf_size), capsule_of_(std::move(capsule_of)) {
    build(items, Parent::plain);
  }

  [[nodiscard]] bool pairs_within(std::size_t at, const PairVisitor& visit) const {
    const Branch& branch = branches_[at];
    if (!branch.cover.changed) return true;
    if (branch.second != 0) {
      return pairs_within(at + 1, visit) && pairs_within(branch.second, visit) &&
             pairs_between(at + 1, branch.second, visit);
    }
    ticker_.tick(branch.items.size() * branch.items.size() / 2);
    for (std::size_t i = 1; i < branch.items.size(); ++i) {
      if (!pairs_of(branch.items[i], branch.items.first(i), visit)) return false;
    }
    return true;
  }

 private:
  /// What kind of node the items come from. Parts of a bundle become bundles on less evidence.
  enum class Parent : std::uint8_t { plain, bundle };

  struct Branch {
    BoxItem cover;
    std::span<BoxItem> items;
    std::size_t second = 0;  ///< The first child follows its parent. Zero in a leaf.
    const OrientedBox* oriented = nullptr;
  };

  /// The oriented box of the items if they form a bundle, given that their centres spread over `width`.
  const OrientedBox* oriented_box(std::span<const BoxItem> items, double width, Parent parent) {
    if (!capsule_of_ || (parent == Parent::plain && items.size() < smallest_bundle)) return nullptr;
    Capsule longest;
    std::size_t long_ones = 0;
    for (std::size_t i = 0; i < samples; ++i) {
      const Capsule capsule = capsule_of_(sample(items, i).id);
      const double length = (capsule.to - capsule.from).size();
      long_ones += length > width;
      if (length > (longest.to - longest.from).size()) longest = capsule;
    }
    if (long_ones < (parent == Parent::bundle ? 1 : 2) || !OrientedBox::suits(longest)) return nullptr;
    OrientedBox& box = oriented_.emplace_back(longest);
    for (const BoxItem& item : items) {
      ticker_.tick();
      box.add(capsule_of_(item.id));
    }
    return &box;
  }

  std::size_t divide_branch(Branch& branch, Parent parent) {
    const auto widest = widest_axis(branch.items);
    branch.oriented = oriented_box(branch.items, widest.second.width, parent);
    if (branch.oriented == nullptr) {
      return divide(branch.items, widest.second.mean,
                    [&](const BoxItem& item) { return centre(item, widest.first); });
    }
    const auto across = [&](const BoxItem& item) {
      ticker_.tick();
      return branch.oriented->across(capsule_of_(item.id));
    };
    return divide(branch.items, spread_of(branch.items, across).mean, across);
  }

  void build(std::span<BoxItem> items, Parent parent) {
    const std::size_t at = branches_.size();
    branches_.push_back({items.front(), items});
    if (items.size() <= leaf_size_) {
      for (const BoxItem& item : items) widen(branches_[at].cover, item);
      if (parent == Parent::bundle) branches_[at].oriented = oriented_box(items, 0, parent);
      return;
    }
    ticker_.tick(items.size());
    const std::size_t first = divide_branch(branches_[at], parent);
    const Parent as_parent = branches_[at].oriented != nullptr ? Parent::bundle : Parent::plain;
    build(items.first(first), as_parent);
    branches_[at].second = branches_.size();
    build(items.subspan(first), as_parent);
    branches_[at].cover = branches_[at + 1].cover;
    widen(branches_[at].cover, branches_[branches_[at].second].cover);
  }

  static bool pairs_of(const BoxItem& item, std::span<const BoxItem> others, const PairVisitor& visit) {
    return std::all_of(others.begin(), others.end(), [&](const BoxItem& other) {
      return !must_visit(item, other) || visit(other.id, item.id);
    });
  }

  [[nodiscard]] bool pairs_between(std::size_t first, std::size_t second, const PairVisitor& visit) const {
    if (branches_[first].items.size() < branches_[second].items.size()) std::swap(first, second);
    const Branch& larger = branches_[first];
    const Branch& smaller = branches_[second];
    if (!must_visit(larger.cover, smaller.cover)) return true;
    if (larger.oriented != nullptr && smaller.oriented != nullptr &&
        (larger.oriented->clear_of(*smaller.oriented) || smaller.oriented->clear_of(*larger.oriented))) {
      return true;
    }
    if (larger.second != 0) {
      return pairs_between(first + 1, second, visit) && pairs_between(larger.second, second, visit);
    }
    ticker_.tick(larger.items.size() * smaller.items.size());
    return std::all_of(larger.items.begin(), larger.items.end(), [&](const BoxItem& item) {
      if (!must_visit(item, smaller.cover)) return true;
      if (smaller.oriented != nullptr && smaller.oriented->clear_of(capsule_of_(item.id))) return true;
      return pairs_of(item, smaller.items, visit);
    });
  }

  std::size_t leaf_size_;
  CapsuleOf capsule_of_;
  std::vector<Branch> branches_;
  std::deque<OrientedBox> oriented_;
  mutable base::InterruptionTicker ticker_;  ///< Counts the items divided and the pairs compared.
};

/// Consecutive edges are indexed together, as a chain. That makes the tree several times smaller, and a path
/// has already put them near one another.
constexpr std::size_t chain_edges = 8;
/// If the average chain overlaps more others than this, boxes fit the edges badly, and bundles do better.
constexpr std::size_t most_overlaps_per_chain = 24;

struct EdgeChain {
  BoxItem cover;
  std::span<const BoxItem> edges;
};

std::vector<EdgeChain> chains_of(std::span<const BoxItem> edges) {
  std::vector<EdgeChain> chains;
  chains.reserve(edges.size() / chain_edges + 4);
  for (std::size_t first = 0, end = 0; first < edges.size(); first = end) {
    BoxItem cover = edges[first];
    cover.id = static_cast<std::uint32_t>(chains.size());
    const std::size_t limit = std::min(edges.size(), first + chain_edges);
    for (end = first + 1; end < limit && overlap(edges[end - 1].bounds, edges[end].bounds); ++end) {
      widen(cover, edges[end]);
    }
    chains.push_back({cover, edges.subspan(first, end - first)});
  }
  return chains;
}

bool pairs_in_chain(const EdgeChain& chain, const PairVisitor& visit) {
  if (!chain.cover.changed) return true;
  for (std::size_t i = 1; i < chain.edges.size(); ++i) {
    for (const BoxItem& earlier : chain.edges.first(i)) {
      if (must_visit(earlier, chain.edges[i]) && !visit(earlier.id, chain.edges[i].id)) return false;
    }
  }
  return true;
}

bool pairs_across_chains(const EdgeChain& first, const EdgeChain& second, const PairVisitor& visit) {
  // Mostly only an edge or two of each chain reach the other's box.
  using Selection = std::array<const BoxItem*, chain_edges>;
  const auto select = [](const EdgeChain& chain, const BoxItem& cover, Selection& selected) {
    std::size_t count = 0;
    for (const BoxItem& edge : chain.edges) {
      selected[count] = &edge;
      count += must_visit(edge, cover);
    }
    return std::span(selected).first(count);
  };
  Selection of_first, of_second;
  const auto near_first = select(second, first.cover, of_second);
  if (near_first.empty()) return true;
  for (const BoxItem* a : select(first, second.cover, of_first)) {
    for (const BoxItem* b : near_first) {
      if (must_visit(*a, *b) && !visit(a->id, b->id)) return false;
    }
  }
  return true;
}

}  // namespace

bool for_each_overlapping_pair(std::vector<BoxItem>& items, const PairVisitor& visit) {
  return items.empty() || BoxTree(items, 8).pairs_within(0, visit);
}

bool for_each_overlapping_edge_pair(std::vector<BoxItem>& edges, const PairVisitor& visit,
                                    const CapsuleOf& capsule_of) {
  const std::vector<EdgeChain> chains = chains_of(edges);
  std::vector<BoxItem> covers;
  covers.reserve(chains.size());
  for (const EdgeChain& chain : chains) covers.push_back(chain.cover);
  std::vector<std::pair<std::uint32_t, std::uint32_t>> overlaps;
  const bool few_overlaps = for_each_overlapping_pair(covers, [&](std::uint32_t a, std::uint32_t b) {
    overlaps.emplace_back(std::min(a, b), std::max(a, b));
    return overlaps.size() <= most_overlaps_per_chain * chains.size();
  });
  if (!few_overlaps) return BoxTree(edges, 12, capsule_of).pairs_within(0, visit);
  base::InterruptionTicker ticker;
  for (const EdgeChain& chain : chains) {
    ticker.tick(chain_edges);
    if (!pairs_in_chain(chain, visit)) return false;
  }
  for (const auto& [first, second] : overlaps) {
    ticker.tick(chain_edges);
    if (!pairs_across_chains(chains[first], chains[second], visit)) return false;
  }
  return true;
}

void sort_spatially(std::vector<BoxItem>& items) {
  if (items.empty()) return;
  const BoxTree tree(items, 1);  // Building the tree puts the items in the order of its leaves.
}

}  // namespace hectare::geom::overlay
