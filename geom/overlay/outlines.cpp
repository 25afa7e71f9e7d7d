#include "geom/overlay/outlines.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "geom/overlay/disjoint_sets.hpp"

namespace hectare::geom::overlay {
namespace {

constexpr std::uint32_t none = UINT32_MAX;

[[noreturn]] void refuse_vast() {
  throw Error(ErrorCode::out_of_range,
              "The result covers so much of the ellipsoid that it is not the smaller side of any ring");
}

class PolygonTracer {
 public:
  PolygonTracer(const Network& network, const Faces& faces, const std::vector<bool>& chosen)
      : network_(network),
        faces_(faces),
        chosen_(chosen),
        regions_(faces.size()),
        polygon_of_(faces.size(), none),
        visits_(network.surface().size()),
        place_in_path_(network.surface().size(), none),
        traced_(faces.half_edges()) {}

  std::vector<Polygon> trace() {
    for (HalfEdge half = 0; half < faces_.half_edges(); ++half) {
      if (bounds(half)) {
        ++visits_[faces_.tail(half)];
      } else if (chosen_[faces_.face(half)]) {
        regions_.join(faces_.face(half), faces_.face(twin(half)));
      }
    }
    for (HalfEdge half = 0; half < faces_.half_edges(); ++half) {
      if (bounds(half) && !traced_[half]) follow(half);
    }
    if (std::find(chosen_.begin(), chosen_.end(), false) == chosen_.end()) refuse_vast();
    std::erase_if(polygons_, [&](Polygon& polygon) { return !put_shell_first(polygon); });
    return std::move(polygons_);
  }

 private:
  [[nodiscard]] bool bounds(HalfEdge half) const {
    return chosen_[faces_.face(half)] && !chosen_[faces_.face(twin(half))];
  }

  /// Goes once round a region. Where the outline comes back to a vertex, as where a hole touches the
  /// shell, the loop between becomes a ring of its own, since a valid ring may not touch itself.
  void follow(HalfEdge half) {
    std::vector<HalfEdge> path;
    while (!traced_[half]) {
      traced_[half] = true;
      place_in_path_[faces_.tail(half)] = static_cast<std::uint32_t>(path.size());
      path.push_back(half);
      if (const std::uint32_t place = place_in_path_[faces_.tail(twin(half))]; place != none) {
        add_ring(std::span(path).subspan(place));
        for (; path.size() > place; path.pop_back()) place_in_path_[faces_.tail(path.back())] = none;
      }
      half = faces_.next(half);
      while (!bounds(half)) half = faces_.next(twin(half));
    }
  }

  void add_ring(std::span<const HalfEdge> loop) {
    Line ring;
    HalfEdge before = loop.back();
    for (const HalfEdge half : loop) {
      // Leaving out a cut that came to nothing gives back the segment exactly as it was.
      const VertexId vertex = faces_.tail(half);
      if (network_.given(vertex) || visits_[vertex] > 1 ||
          faces_.edge(before).source != faces_.edge(half).source) {
        ring.push_back(network_.surface().point(vertex));
      }
      before = half;
    }
    if (ring.size() < 3) return;
    ring.push_back(ring.front());
    std::uint32_t& polygon = polygon_of_[regions_.find(faces_.face(before))];
    if (polygon == none) {
      polygon = static_cast<std::uint32_t>(polygons_.size());
      polygons_.emplace_back();
    }
    polygons_[polygon].push_back(std::move(ring));
  }

  /// The shell is the one ring with the region on its smaller side. False if it has collapsed.
  bool put_shell_first(Polygon& polygon) const {
    const Surface& surface = network_.surface();
    std::vector<long double> areas;
    for (const Line& ring : polygon) areas.push_back(surface.signed_area(ring));
    const auto largest = std::max_element(areas.begin(), areas.end());
    // A sliver's area is noise of either sign; this is a few square metres.
    if (surface.total_area() != 0 && *largest < -1e-13) refuse_vast();
    const auto shell = polygon.begin() + (largest - areas.begin());
    std::rotate(polygon.begin(), shell, shell + 1);
    return *largest > 0;
  }

  const Network& network_;
  const Faces& faces_;
  const std::vector<bool>& chosen_;
  DisjointSets regions_;
  std::vector<std::uint32_t> polygon_of_;
  std::vector<std::uint32_t> visits_;
  std::vector<std::uint32_t> place_in_path_;
  std::vector<bool> traced_;
  std::vector<Polygon> polygons_;
};

}  // namespace

std::vector<Polygon> trace_polygons(const Network& network, const Faces& faces,
                                    const std::vector<bool>& chosen) {
  return PolygonTracer(network, faces, chosen).trace();
}

std::vector<Line> trace_lines(const Network& network, const std::vector<Edge>& edges) {
  const Surface& surface = network.surface();
  std::vector<std::tuple<std::uint32_t, double, std::size_t>> order;
  for (const Edge& edge : edges) {
    order.emplace_back(edge.source, surface.along(network.sources()[edge.source], edge.from), order.size());
  }
  std::sort(order.begin(), order.end());

  std::vector<Line> lines;
  const Edge* before = nullptr;
  for (const auto& [source, along, index] : order) {
    const Edge& edge = edges[index];
    if (before == nullptr || before->to != edge.from ||
        network.sources()[before->source].path != network.sources()[source].path) {
      lines.push_back({surface.point(edge.from)});
    } else if (before->source == source) {
      lines.back().pop_back();
    }
    lines.back().push_back(surface.point(edge.to));
    before = &edge;
  }
  return lines;
}

}  // namespace hectare::geom::overlay
