#include "geom/overlay/planar_graph.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "base/assert.hpp"
#include "base/interruptible_loops.hpp"

namespace hectare::geom::overlay {

PlanarGraph::PlanarGraph(const Noder& noder) : noder_(noder), next_(2 * noder.edges().size()) {
  HECTARE_ASSERT(!noder.edges().empty());
  const HalfEdge outermost = link();
  trace();
  outer_face_ = face_[outermost];
  if (noder.space().total_area() != 0) measure_faces();
}

/// Sets `next_`. Returns a half-edge that, on the plane, has the unbounded face to its left.
HalfEdge PlanarGraph::link() {
  const NodingSpace& space = noder_.space();
  // A counting sort groups the half-edges by the vertex that they leave. The lowest vertex is on the outer
  // face.
  std::vector<std::uint32_t> starts(space.size() + 1);
  VertexId lowest = tail(0);
  base::InterruptionTicker ticker;
  for (HalfEdge half = 0; half < half_edges(); ++half) {
    ticker.tick();
    ++starts[tail(half)];
    const Point p = space.point(tail(half));
    const Point low = space.point(lowest);
    if (std::pair{p.y, p.x} < std::pair{low.y, low.x}) lowest = tail(half);
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<EdgeEnd> all(half_edges());
  for (HalfEdge half = 0; half < half_edges(); ++half) all[--starts[tail(half)]] = {tail(twin(half)), half};

  for (VertexId hub = 0; hub < space.size(); ++hub) {
    ticker.tick();
    const std::span edge_ends(all.data() + starts[hub], all.data() + starts[hub + 1]);
    if (edge_ends.size() > 2 || hub == lowest) space.sort_around(hub, edge_ends);
    for (std::size_t i = 0; i < edge_ends.size(); ++i) {
      next_[twin(edge_ends[i].id)] = edge_ends[(i == 0 ? edge_ends.size() : i) - 1].id;
    }
  }
  return all[starts[lowest + 1] - 1].id;
}

/// Numbers the faces, by following `next_` round each.
void PlanarGraph::trace() {
  face_.assign(half_edges(), UINT32_MAX);
  for (HalfEdge start = 0; start < half_edges(); ++start) {
    if (face_[start] != UINT32_MAX) continue;
    for_each_in_face(start, [&](HalfEdge half) { face_[half] = static_cast<std::uint32_t>(size()); });
    outlines_.push_back(start);
  }
}

/// On an ellipsoid, sets `face_areas_` and takes the largest face as the outer one.
void PlanarGraph::measure_faces() {
  const NodingSpace& space = noder_.space();
  std::vector<VertexId> outline;
  for (const HalfEdge start : outlines_) {
    outline.assign(1, tail(start));
    for_each_in_face(start, [&](HalfEdge half) {
      // An edge that the outline follows out and straight back encloses nothing.
      const VertexId head = tail(twin(half));
      if (outline.size() > 1 && outline[outline.size() - 2] == head) {
        outline.pop_back();
      } else {
        outline.push_back(head);
      }
    });
    face_areas_.push_back(outline.size() < 4 ? 0 : space.signed_area(outline).to_double());
  }
  // A face of more than half the globe was measured as minus all the rest.
  while (std::accumulate(face_areas_.begin(), face_areas_.end(), 0.0) < space.total_area() / 2) {
    *std::ranges::min_element(face_areas_) += space.total_area();
  }
  outer_face_ = static_cast<std::uint32_t>(std::ranges::max_element(face_areas_) - face_areas_.begin());
}

std::vector<HalfEdge> PlanarGraph::tour() const {
  std::vector<HalfEdge> steps;
  steps.reserve(2 * size());
  std::vector<std::uint8_t> reached(size());
  reached[outer_face_] = 1;
  // For each face on the way, the half-edge at which the walk round it began.
  std::vector<HalfEdge> entries{outlines_[outer_face_]};
  HalfEdge half = entries.back();
  base::InterruptionTicker ticker;
  for (;;) {
    ticker.tick();
    if (reached[face_[twin(half)]] == 0) {
      reached[face_[twin(half)]] = 1;
      steps.push_back(half);
      half = twin(half);
      entries.push_back(half);
    }
    half = next_[half];
    // A walk that is back at its entry has finished that face. Cross back, and go on round the face before.
    while (half == entries.back()) {
      entries.pop_back();
      if (entries.empty()) return steps;
      steps.push_back(half);
      half = next_[twin(half)];
    }
  }
}

}  // namespace hectare::geom::overlay
