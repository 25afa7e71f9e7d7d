#include "geom/overlay/result_builder.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "base/assert.hpp"
#include "base/interruptible_loops.hpp"
#include "geom/overlay/disjoint_sets.hpp"

namespace hectare::geom::overlay {
namespace {

constexpr std::uint32_t none = UINT32_MAX;

/// A few square metres. The area of a thinner sliver is noise of either sign.
constexpr double sliver_solid_angle = 1e-13;

class PolygonBuilder {
 public:
  PolygonBuilder(const PlanarGraph& graph, const std::vector<bool>& chosen)
      : noder_(graph.noder()),
        graph_(graph),
        chosen_(chosen),
        regions_(graph.size()),
        polygon_of_(graph.size(), none),
        visits_(noder_.space().size()),
        place_in_path_(noder_.space().size(), none),
        traced_(graph.half_edges()) {}

  std::vector<Area> trace() {
    for (HalfEdge half = 0; half < graph_.half_edges(); ++half) {
      ticker_.tick();
      if (is_on_outline(half)) {
        ++visits_[graph_.tail(half)];
      } else if (chosen_[graph_.face(half)]) {
        regions_.join(graph_.face(half), graph_.face(twin(half)));
      }
    }
    for (HalfEdge half = 0; half < graph_.half_edges(); ++half) {
      if (is_on_outline(half) && !traced_[half]) follow(half);
    }
    std::vector<Area> areas;
    if (std::ranges::find(chosen_, false) == chosen_.end()) {
      areas.push_back(Area::of_curves({}, noder_.space().total_area()));
    }
    for (Region& region : traced_regions_) add_area(std::move(region), areas);
    return areas;
  }

 private:
  struct Region {
    Polygon rings;
    std::vector<WideFloat> ring_areas;
    std::uint32_t root_face;
  };

  [[nodiscard]] bool is_on_outline(HalfEdge half) const {
    return chosen_[graph_.face(half)] && !chosen_[graph_.face(twin(half))];
  }

  /// Goes once round a region. Where the outline comes back to a vertex, as where a hole touches the
  /// shell, the loop between becomes a ring of its own, since a valid ring may not touch itself.
  void follow(HalfEdge half) {
    while (!traced_[half]) {
      ticker_.tick();
      traced_[half] = true;
      place_in_path_[graph_.tail(half)] = static_cast<std::uint32_t>(path_.size());
      path_.push_back(half);
      if (const std::uint32_t place = place_in_path_[graph_.tail(twin(half))]; place != none) {
        add_ring(std::span(path_).subspan(place));
        for (const HalfEdge used : std::span(path_).subspan(place)) place_in_path_[graph_.tail(used)] = none;
        path_.resize(place);
      }
      half = graph_.next(half);
      while (!is_on_outline(half)) half = graph_.next(twin(half));
    }
  }

  void add_ring(std::span<const HalfEdge> loop) {
    HECTARE_ASSERT(graph_.tail(loop.front()) == graph_.tail(twin(loop.back())));
    ring_.clear();
    HalfEdge before = loop.back();
    for (const HalfEdge half : loop) {
      // Leave out a node that is not needed in the result, which restores the input segment exactly.
      const VertexId vertex = graph_.tail(half);
      if (noder_.is_input(vertex) || visits_[vertex] > 1 ||
          graph_.edge(before).input_segment != graph_.edge(half).input_segment) {
        ring_.push_back(vertex);
      }
      before = half;
    }
    if (ring_.size() < 3) return;
    ring_.push_back(ring_.front());
    const std::uint32_t root_face = regions_.find(graph_.face(before));
    std::uint32_t& index = polygon_of_[root_face];
    if (index == none) {
      index = static_cast<std::uint32_t>(traced_regions_.size());
      traced_regions_.push_back({{}, {}, root_face});
    }
    traced_regions_[index].rings.push_back(noder_.space().points(ring_));
    traced_regions_[index].ring_areas.push_back(noder_.space().signed_area(ring_));
  }

  /// The shell is the one ring with the region on its smaller side. A region without one is a complement, or
  /// else a sliver that has collapsed.
  void add_area(Region region, std::vector<Area>& areas) {
    const auto largest = std::ranges::max_element(region.ring_areas);
    if (*largest > 0) {
      const auto shell = region.rings.begin() + (largest - region.ring_areas.begin());
      std::rotate(region.rings.begin(), shell, shell + 1);
      areas.push_back({std::move(region.rings)});
    } else if (const double angle = solid_angle(region.root_face);
               angle > 0 && (*largest < -sliver_solid_angle || angle > 1)) {
      areas.push_back(Area::of_curves(std::move(region.rings), angle));
    }
  }

  /// Of a region of an ellipsoid; 0 on the plane.
  double solid_angle(std::uint32_t root_face) {
    if (graph_.face_areas().empty()) return 0;
    if (region_areas_.empty()) {
      region_areas_.resize(graph_.size());
      for (std::uint32_t face = 0; face < graph_.size(); ++face) {
        region_areas_[regions_.find(face)] += graph_.face_areas()[face];
      }
    }
    return region_areas_[root_face];
  }

  const Noder& noder_;
  const PlanarGraph& graph_;
  const std::vector<bool>& chosen_;
  DisjointSets regions_;                   ///< Chosen faces that adjoin are one region, named by a root face.
  std::vector<std::uint32_t> polygon_of_;  ///< For each root face, its index in `traced_regions_`.
  std::vector<std::uint32_t> visits_;      ///< For each vertex, how often outlines pass it.
  std::vector<std::uint32_t> place_in_path_;  ///< For each vertex, its index in `path_`, or `none`.
  std::vector<bool> traced_;
  std::vector<Region> traced_regions_;
  std::vector<double> region_areas_;
  std::vector<HalfEdge> path_;  ///< Scratch space, as is `ring_`.
  std::vector<VertexId> ring_;
  base::InterruptionTicker ticker_;
};

}  // namespace

std::vector<Area> build_areas(const PlanarGraph& graph, const std::vector<bool>& chosen) {
  return PolygonBuilder(graph, chosen).trace();
}

std::vector<Line> build_lines(const Noder& noder, const std::vector<NodedEdge>& edges) {
  const NodingSpace& space = noder.space();
  std::vector<std::tuple<std::uint32_t, double, std::size_t>> order;
  base::InterruptionTicker ticker;
  for (const NodedEdge& edge : edges) {
    ticker.tick();
    order.emplace_back(edge.input_segment, space.along(noder.input_segments()[edge.input_segment], edge.from),
                       order.size());
  }
  std::ranges::sort(order, base::interruptible());

  std::vector<Line> lines;
  const NodedEdge* before = nullptr;
  for (const auto& [input_segment, along, index] : order) {
    ticker.tick();
    const NodedEdge& edge = edges[index];
    if (before == nullptr || before->to != edge.from ||
        noder.input_segments()[before->input_segment].path != noder.input_segments()[input_segment].path) {
      lines.push_back({space.point(edge.from)});
    } else if (before->input_segment == input_segment) {
      lines.back().pop_back();
    }
    lines.back().push_back(space.point(edge.to));
    before = &edge;
  }
  return lines;
}

}  // namespace hectare::geom::overlay
