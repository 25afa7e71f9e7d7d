#include "geom/search/query_windows.hpp"

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>

#include "base/assert.hpp"
#include "base/interruptible_loops.hpp"
#include "geom/relate/envelope.hpp"

namespace hectare::geom {
namespace {

Box bounding_box_of(std::span<const Box> boxes) {
  Box all = empty_box;
  for (const Box& box : boxes) all = box_union(all, box);
  return all;
}

/// Boxes that share a window, sorted so that the best split is at index `cut`.
struct Cluster {
  std::span<Box> boxes;
  std::size_t cut = 0;
  double cost = 0;
  double saving = 0;  ///< How much that split lowers the cost.
};

/// Finds the split along either axis that saves most. The cost of a window is its area, with a border so that
/// points and level lines cost something too.
Cluster plan_cut(std::span<Box> boxes, double border) {
  const auto cost = [&](const Box& box) {
    return (box.max_x - box.min_x + border) * (box.max_y - box.min_y + border);
  };
  // By the middles of the boxes along an axis, and then by their low sides along the other.
  enum class Axis : std::uint8_t { x, y };
  const auto sort_along = [&](Axis axis) {
    std::ranges::sort(boxes, base::interruptible(), [axis](const Box& box) {
      return axis == Axis::x ? std::tuple(box.min_x / 2 + box.max_x / 2, box.min_y)
                             : std::tuple(box.min_y / 2 + box.max_y / 2, box.min_x);
    });
  };
  Cluster cluster{.boxes = boxes, .cost = cost(bounding_box_of(boxes))};
  std::vector<double> cost_from(boxes.size());  // Of one window for the boxes from each index on.
  Axis best_axis = Axis::y;
  for (const Axis axis : {Axis::x, Axis::y}) {
    sort_along(axis);
    Box after = empty_box, before = empty_box;
    for (std::size_t i = boxes.size(); i-- > 0;) {
      after = box_union(after, boxes[i]);
      cost_from[i] = cost(after);
    }
    for (std::size_t cut = 1; cut < boxes.size(); ++cut) {
      before = box_union(before, boxes[cut - 1]);
      if (const double saving = cluster.cost - cost(before) - cost_from[cut]; saving > cluster.saving) {
        cluster.cut = cut;
        cluster.saving = saving;
        best_axis = axis;
      }
    }
  }
  if (best_axis == Axis::x) sort_along(Axis::x);
  return cluster;
}

}  // namespace

void QueryWindows::add(Box box) {
  const double half = surface_.half_turn();
  if (surface_.geographic()) {
    if (box.max_x - box.min_x >= 2 * half) box = {-half, box.min_y, half, box.max_y};
    if (box.min_x < -half) box.min_x += 2 * half;
    if (box.max_x > half) box.max_x -= 2 * half;
    if (box.min_x > box.max_x) {
      boxes_.push_back({-half, box.min_y, box.max_x, box.max_y});
      box.max_x = half;
    }
  }
  boxes_.push_back(box);
}

void QueryWindows::add_parts(Node geometry) {
  base::InterruptionTicker ticker;
  for (std::size_t left = 1; left != 0; --left, geometry = Node(geometry.next())) {
    ticker.tick();
    if (has_members(geometry.type())) {
      left += geometry.members().size();
    } else if (geometry.type() == GeometryType::line_string && surface_.avoids_seams(vertex_box(geometry))) {
      add_line(geometry.line());
    } else {
      add(loose_envelope(geometry, surface_));
    }
  }
}

void QueryWindows::add_line(PointSpan line) {
  const std::size_t stretch = 1 + line.size() / 64;
  for (std::size_t first = 0; first + 1 < line.size(); first += stretch) {
    Box box = empty_box;
    for (std::size_t i = first; i <= first + stretch && i < line.size(); ++i)
      box = box_union(box, box_at(line[i]));
    add(rough_box(box, surface_));
  }
}

std::vector<Box> QueryWindows::clustered(std::size_t at_most) && {
  if (boxes_.size() <= 2) return std::move(boxes_);
  const Box all = bounding_box_of(boxes_);
  const double border = ((all.max_x - all.min_x) + (all.max_y - all.min_y)) / 4096;
  std::vector<Cluster> clusters{plan_cut(boxes_, border)};
  while (clusters.size() < at_most) {
    double cost = 0;
    for (const Cluster& cluster : clusters) cost += cluster.cost;
    Cluster& best = *std::ranges::max_element(clusters, {}, &Cluster::saving);
    // Every window is tested at every node that a search visits, so a small saving is not worth another.
    if (!(best.saving > cost / 32)) break;
    const std::span<Box> rest = best.boxes.subspan(best.cut);
    best = plan_cut(best.boxes.first(best.cut), border);
    clusters.push_back(plan_cut(rest, border));
  }
  std::vector<Box> windows;
  for (const Cluster& cluster : clusters) windows.push_back(bounding_box_of(cluster.boxes));
  return windows;
}

std::vector<Box> QueryWindows::for_index(std::size_t at_most) && {
  if (!surface_.geographic()) return std::move(*this).clustered(at_most);
  const double half = surface_.half_turn(), pole = surface_.pole();
  // Three windows are reserved for the poles and the antimeridian, and half of the rest for the copies one
  // turn east.
  std::vector<Box> windows = std::move(*this).clustered((at_most - 3) / 2);
  const Box all = bounding_box_of(windows);
  Box cut = empty_box;
  for (std::size_t i = 0, count = windows.size(); i < count; ++i) {
    const Box box = windows[i];
    if (box.min_x == -half && box.max_x == half) continue;
    if (box.max_x == half) cut = box_union(cut, {-half, box.min_y, -half, box.max_y});
    if (box.min_x <= 0) windows.push_back({box.min_x + 2 * half, box.min_y, box.max_x + 2 * half, box.max_y});
  }
  if (!is_empty(cut)) windows.push_back(cut);
  if (all.max_y == pole) windows.push_back({-half, pole, half, pole});
  if (all.min_y == -pole) windows.push_back({-half, -pole, half, -pole});
  HECTARE_ASSERT(windows.size() <= at_most);
  return windows;
}

}  // namespace hectare::geom
