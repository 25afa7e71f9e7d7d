#include "btree_rtree/rtree/node_split.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace hectare::btree_rtree {
namespace {

constexpr unsigned total = max_entries + 1;
using Sides = std::bitset<total>;
using Costs = std::array<float, total>;

// The entries that are in neither group yet, stored as parallel arrays so that the compiler vectorises the
// loops over them.
struct Unassigned {
  Costs min_x, min_y, max_x, max_y;
  std::array<unsigned, total> entry;
  unsigned count = 0;

  [[nodiscard]] Rect rect(unsigned at) const { return {min_x[at], min_y[at], max_x[at], max_y[at]}; }
  void set(unsigned at, const Rect& rect, unsigned index) {
    min_x[at] = rect.min_x;
    min_y[at] = rect.min_y;
    max_x[at] = rect.max_x;
    max_y[at] = rect.max_y;
    entry[at] = index;
  }
  void remove(unsigned at) {
    --count;
    set(at, rect(count), entry[count]);
  }
};

struct Area {
  static float of(const Rect& rect) { return area(rect); }
};
struct Margin {
  static float of(const Rect& rect) { return margin(rect); }
};

// Returns the position of the first maximum. Costs are never negative, so they can be compared as integers,
// which the compiler vectorises.
unsigned position_of_max(const Costs& costs, unsigned count) {
  std::int32_t most = 0;
  for (unsigned at = 0; at < count; ++at) most = std::max(most, std::bit_cast<std::int32_t>(costs[at]));
  unsigned at = 0;
  while (at + 1 < count && std::bit_cast<std::int32_t>(costs[at]) != most) ++at;
  return at;
}

// PickSeeds: the pair that would waste the most space in one node, or none if no pair wastes any.
template <class Measure>
std::optional<std::pair<unsigned, unsigned>> pick_seeds(const Unassigned& all) {
  std::optional<std::pair<unsigned, unsigned>> seeds;
  float worst = 0;
  Costs waste;
  for (unsigned first = 1; first < total; ++first) {
    const Rect rect = all.rect(first);
    for (unsigned at = 0; at < first; ++at) {
      const float gap =
          Measure::of(unite(rect, all.rect(at))) - Measure::of(rect) - Measure::of(all.rect(at));
      waste[at] = gap > 0 ? gap : 0;
    }
    if (const unsigned second = position_of_max(waste, first); waste[second] > worst) {
      worst = waste[second];
      seeds = {first, second};
    }
  }
  return seeds;
}

template <class Measure>
float enlargement(const Rect& group, const Rect& rect) {
  return Measure::of(unite(group, rect)) - Measure::of(group);
}

// PickNext: the entry whose enlargements of the two groups differ most, or none if they never differ.
template <class Measure>
std::optional<unsigned> pick_next(const Unassigned& rest, const std::array<Rect, 2>& groups) {
  Costs preference;
  preference[0] = 0;  // For the compiler, which cannot see that some entry is always left.
  for (unsigned at = 0; at < rest.count; ++at) {
    preference[at] = std::abs(enlargement<Measure>(groups[0], rest.rect(at)) -
                              enlargement<Measure>(groups[1], rest.rect(at)));
  }
  const unsigned at = position_of_max(preference, rest.count);
  return preference[at] > 0 ? std::optional(at) : std::nullopt;
}

// The fallback when PickSeeds finds no pair.
Sides median_split(const OverflowingNode& entries, unsigned level) {
  std::array<unsigned, total> order = {};
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](unsigned index) {
    const Rect& rect = entries[index].rect;
    return std::tuple(margin(rect), centre_x(rect), centre_y(rect), entries[index].ids(level).low, index);
  });
  Sides sides;
  for (unsigned at = total / 2; at < total; ++at) sides.set(order[at]);
  return sides;
}

}  // namespace

Sides quadratic_split(const OverflowingNode& entries, unsigned level) {
  Unassigned rest;
  for (const RTreeEntry& entry : entries) {
    rest.set(rest.count, entry.rect, rest.count);
    ++rest.count;
  }
  auto seeds = pick_seeds<Area>(rest);
  if (!seeds) seeds = pick_seeds<Margin>(rest);
  if (!seeds) return median_split(entries, level);

  std::array<Rect, 2> groups = {rest.rect(seeds->first), rest.rect(seeds->second)};
  std::array<unsigned, 2> sizes = {1, 1};
  Sides sides;
  sides.set(seeds->second);
  rest.remove(seeds->first);
  rest.remove(seeds->second);
  while (rest.count > 0) {
    auto next = pick_next<Area>(rest, groups);
    if (!next) next = pick_next<Margin>(rest, groups);
    const unsigned at = next.value_or(0);
    const Rect rect = rest.rect(at);
    const auto cost = [&](unsigned side) {
      const bool needs_the_rest = sizes[side] + rest.count <= min_entries;
      return std::tuple(!needs_the_rest, enlargement<Area>(groups[side], rect),
                        enlargement<Margin>(groups[side], rect), area(groups[side]), sizes[side]);
    };
    const unsigned side = cost(1) < cost(0) ? 1 : 0;
    groups[side] = unite(groups[side], rect);
    ++sizes[side];
    sides[rest.entry[at]] = side == 1;
    rest.remove(at);
  }
  return sides;
}

}  // namespace hectare::btree_rtree
