#include "geom/overlay/faces.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

namespace hectare::geom::overlay {

Faces::Faces(const Network& network, const std::array<long double, 2>& ring_areas)
    : network_(network), next_(2 * network.edges().size()) {
  const HalfEdge outermost = link();
  trace();
  wind_from(face_[outermost]);
  if (network.surface().total_area() != 0) level_by_area(ring_areas);
}

/// Returns a half-edge that, in the plane, has the unbounded face to its left.
HalfEdge Faces::link() {
  const Surface& surface = network_.surface();
  std::vector<std::uint32_t> starts(surface.size() + 1);
  VertexId lowest = tail(0);
  for (HalfEdge half = 0; half < half_edges(); ++half) {
    ++starts[tail(half)];
    const Point p = surface.point(tail(half));
    const Point low = surface.point(lowest);
    if (std::pair{p.y, p.x} < std::pair{low.y, low.x}) lowest = tail(half);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Spoke> all(half_edges());
  for (HalfEdge half = 0; half < half_edges(); ++half) all[--starts[tail(half)]] = {tail(twin(half)), half};

  for (VertexId hub = 0; hub < surface.size(); ++hub) {
    const std::span spokes(all.data() + starts[hub], all.data() + starts[hub + 1]);
    if (spokes.size() > 2 || hub == lowest) surface.sort_around(hub, spokes);
    for (std::size_t i = 0; i < spokes.size(); ++i) {
      next_[twin(spokes[i].id)] = spokes[(i == 0 ? spokes.size() : i) - 1].id;
    }
  }
  return all[starts[lowest + 1] - 1].id;
}

void Faces::trace() {
  face_.assign(half_edges(), UINT32_MAX);
  for (HalfEdge start = 0; start < half_edges(); ++start) {
    if (face_[start] != UINT32_MAX) continue;
    go_round(start, [&](HalfEdge half) { face_[half] = static_cast<std::uint32_t>(size()); });
    outlines_.push_back(start);
  }
}

void Faces::wind_from(std::uint32_t outside) {
  winding_.resize(size());
  std::vector<bool> reached(size());
  reached[outside] = true;
  for (std::vector<std::uint32_t> pending{outside}; !pending.empty();) {
    const std::uint32_t from = pending.back();
    pending.pop_back();
    go_round(outlines_[from], [&](HalfEdge half) {
      const std::uint32_t beyond = face_[twin(half)];
      if (reached[beyond]) return;
      reached[beyond] = true;
      pending.push_back(beyond);
      for (std::size_t operand = 0; operand < 2; ++operand) {
        const int step = edge(half).label.winding[operand];
        winding_[beyond][operand] = winding_[from][operand] - (half % 2 == 0 ? step : -step);
      }
    });
  }
}

/// An ellipsoid has no face known to be outside, so all winding numbers may be off by a constant. But
/// weighted by the faces' areas they must add up to the rings' areas, and one too many adds the whole globe.
void Faces::level_by_area(const std::array<long double, 2>& ring_areas) {
  const Surface& surface = network_.surface();
  std::vector<long double> areas;
  Line outline;
  for (const HalfEdge start : outlines_) {
    outline.assign(1, surface.point(tail(start)));
    go_round(start, [&](HalfEdge half) { outline.push_back(surface.point(tail(twin(half)))); });
    areas.push_back(surface.signed_area(outline));
  }
  // A face of more than half the globe was measured as minus all the rest.
  const long double total = surface.total_area();
  while (std::accumulate(areas.begin(), areas.end(), 0.0L) < total / 2) {
    *std::min_element(areas.begin(), areas.end()) += total;
  }
  for (std::size_t operand = 0; operand < 2; ++operand) {
    long double missing = ring_areas[operand];
    for (std::size_t face = 0; face < size(); ++face) missing -= areas[face] * winding_[face][operand];
    const auto level = static_cast<int>(std::lround(missing / total));
    for (auto& winding : winding_) winding[operand] += level;
  }
}

}  // namespace hectare::geom::overlay
