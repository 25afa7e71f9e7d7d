#include "geom/overlay/overlay.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <utility>

#include "base/assert.hpp"
#include "geom/overlay/result_builder.hpp"

namespace hectare::geom::overlay {
namespace {

bool filled(FillRule fill, int winding) {
  if (fill == FillRule::positive) return winding > 0;
  if (fill == FillRule::odd) return winding % 2 != 0;
  return winding != 0;
}

/// What is known of a vertex from its edges.
struct Incidence {
  std::array<bool, 2> in_operand{};
  bool in_result = false;
};

/// Cuts an area that `is_complement` into the lunes between four meridians, each of which is much smaller
/// than a hemisphere.
void cut_into_lunes(const Area& area, const Srs& srs, std::vector<Polygon>& polygons) {
  const double quarter = srs.half_turn / 2;
  for (const double west : {-2 * quarter, -quarter, 0.0, quarter}) {
    const double east = west + quarter;
    const Area lune{{{{west, -quarter}, {east, 0}, {west, quarter}, {west, 0}, {west, -quarter}}}};
    Overlay overlay(srs);
    overlay.add_areas({&area, 1}, 0);
    overlay.add_areas({&lune, 1}, 1);
    for (Area& piece : overlay.result(SetOperation::intersection).areas)
      polygons.push_back(std::move(piece.rings));
  }
}

}  // namespace

Geometry encode(OverlayResult result, Srid srid) {
  Parts parts{std::move(result.points), std::move(result.lines), {}};
  bool was_cut = false;
  for (Area& area : result.areas) {
    was_cut |= area.is_complement();
    if (area.is_complement()) {
      cut_into_lunes(area, srs_of(srid), parts.polygons);
    } else {
      parts.polygons.push_back(std::move(area.rings));
    }
  }
  return was_cut ? geom::encode(parts, srid, GeometryType::collection) : geom::encode(parts, srid);
}

void Overlay::add_line(PointSpan line, std::size_t operand) {
  noder_.add_path(line);
  paths_.push_back({no_area, static_cast<std::uint8_t>(operand), 0});
}

void Overlay::add_areas(std::span<const Area> areas, std::size_t operand) {
  std::size_t points = noder_.edges().size();
  for (const Area& area : areas) {
    for (const Line& ring : area.rings) points += ring.size();
  }
  noder_.reserve(points + points / 8);
  for (const Area& area : areas) add_area(area, static_cast<std::uint8_t>(operand));
}

void Overlay::add_area(const Area& area, std::uint8_t operand) {
  WideFloat size;
  for (std::size_t i = 0; i < area.rings.size(); ++i) {
    const std::span<const VertexId> ring = noder_.add_path(area.rings[i]);
    const WideFloat ring_area =
        area.solid_angle || ring.size() < 4 ? WideFloat() : noder_.space().signed_area(ring);
    // Without given windings, the first ring counts 1 inside itself and the others -1, however they run.
    const int as_stored = (ring_area.sign() >= 0) == (i == 0) ? 1 : -1;
    const int winding = area.windings.empty() ? as_stored : area.windings[i];
    paths_.push_back({static_cast<std::uint32_t>(areas_.size()), operand, winding});
    size += winding * ring_area;
  }
  areas_.push_back({operand, area.fill, area.solid_angle ? WideFloat(*area.solid_angle) : size,
                    area.rings.empty() ? Point() : area.rings[0][0]});
}

bool Overlay::try_node() {
  constexpr std::size_t splits_per_edge = 4, splits_allowed_anyway = 1000;
  noded_ = noder_.try_node(splits_per_edge * noder_.edges().size() + splits_allowed_anyway);
  return noded_;
}

/// None if there are no edges.
std::optional<PlanarGraph> Overlay::build_graph() {
  if (!noded_) noder_.node();
  noder_.connect();
  if (noder_.edges().empty()) return std::nullopt;
  return PlanarGraph(noder_);
}

/// The winding number of each area in the outer face, which on the plane is zero. On an ellipsoid the winding
/// numbers, weighted by the faces' areas, must add up to the area's size, and each unit of error adds the
/// whole globe.
std::vector<int> Overlay::outer_windings(const PlanarGraph& graph, std::span<const HalfEdge> tour) const {
  std::vector<int> windings(areas_.size());
  const double globe = noder_.space().total_area();
  if (globe == 0) return windings;
  // A change of winding number applies to all the faces that the tour has yet to reach.
  std::vector<double> unreached = graph.face_areas(), integrals(areas_.size());
  unreached[graph.outer_face()] = 0;
  double ahead = std::accumulate(unreached.begin(), unreached.end(), 0.0);
  for (const HalfEdge half : tour) {
    noder_.for_each_path(graph.edge(half), [&](std::uint32_t path, int direction) {
      if (paths_[path].area == no_area) return;
      integrals[paths_[path].area] += ahead * (half % 2 == 0 ? -direction : direction) * paths_[path].winding;
    });
    double& entered = unreached[graph.face(twin(half))];
    ahead -= entered;
    entered = 0;
  }
  for (std::size_t area = 0; area < areas_.size(); ++area) {
    windings[area] = static_cast<int>(std::lround((areas_[area].size.to_double() - integrals[area]) / globe));
  }
  return windings;
}

/// The Depth of each face, from a tour that updates the winding numbers at each edge that it crosses. It also
/// sets `fills_a_face`, and tells the observer of each winding number that changes on the way.
std::vector<Overlay::Depth> Overlay::face_depths(const PlanarGraph& graph, const WindingObserver& observer) {
  const std::vector<HalfEdge> tour = graph.tour();
  std::vector<int> windings = outer_windings(graph, tour);
  Depth depth{};
  for (std::size_t i = 0; i < areas_.size(); ++i) {
    areas_[i].fills_a_face = filled(areas_[i].fill, windings[i]);
    depth[areas_[i].operand] += areas_[i].fills_a_face;
  }
  std::vector<Depth> depths(graph.size(), depth);
  for (const HalfEdge half : tour) {
    noder_.for_each_path(graph.edge(half), [&](std::uint32_t path, int direction) {
      const PathLabel& label = paths_[path];
      if (label.area == no_area) return;
      int& winding = windings[label.area];
      depth[label.operand] -= filled(areas_[label.area].fill, winding);
      winding += (half % 2 == 0 ? -direction : direction) * label.winding;
      depth[label.operand] += filled(areas_[label.area].fill, winding);
    });
    // Only now, because a ring that runs along the edge twice may have cancelled itself.
    noder_.for_each_path(graph.edge(half), [&](std::uint32_t path, int /*direction*/) {
      const std::uint32_t area = paths_[path].area;
      if (area == no_area) return;
      areas_[area].fills_a_face |= filled(areas_[area].fill, windings[area]);
      if (observer) observer(half, area, windings[area]);
    });
    depths[graph.face(twin(half))] = depth;
  }
  return depths;
}

/// Whether a polygon has an area, but snapping has left it none.
bool Overlay::is_sliver(const AreaLabel& area) {
  return !area.fills_a_face && area.fill == FillRule::nonzero && area.size.sign() != 0;
}

/// Chooses the faces, edges and vertices that the operation keeps, and builds the result from them.
OverlayResult Overlay::select(const PlanarGraph& graph, std::span<const Depth> depths, SetOperation operation,
                              Spikes spikes) const {
  std::vector<bool> chosen(graph.size());
  for (std::uint32_t face = 0; face < graph.size(); ++face) {
    chosen[face] = keeps(operation, depths[face][0] > 0, depths[face][1] > 0);
  }

  // An edge or a vertex is in an operand if anything next to it is. It appears in the result by itself
  // only where nothing larger covers it.
  std::vector<NodedEdge> line_edges;
  std::vector<Incidence> vertices(noder_.space().size());
  for (HalfEdge half = 0; half < graph.half_edges(); half += 2) {
    const NodedEdge& edge = graph.edge(half);
    const std::uint32_t left = graph.face(half), right = graph.face(twin(half));
    std::array<bool, 2> in{depths[left][0] + depths[right][0] > 0, depths[left][1] + depths[right][1] > 0};
    noder_.for_each_path(edge, [&](std::uint32_t path, int /*direction*/) {
      const PathLabel& label = paths_[path];
      in[label.operand] |= label.area == no_area || spikes == Spikes::kept || is_sliver(areas_[label.area]);
    });
    const bool covered = chosen[left] || chosen[right];
    const bool kept = keeps(operation, in[0], in[1]);
    if (kept && !covered) line_edges.push_back(edge);
    for (Incidence* end : {&vertices[edge.from], &vertices[edge.to]}) {
      *end = {{end->in_operand[0] || in[0], end->in_operand[1] || in[1]}, end->in_result || covered || kept};
    }
  }
  for (const AreaLabel& area : areas_) {
    if (is_sliver(area)) vertices[noder_.vertex(area.first_point)].in_operand[area.operand] = true;
  }

  OverlayResult result{{}, build_lines(noder_, line_edges), build_areas(graph, chosen)};
  for (VertexId id = 0; id < vertices.size(); ++id) {
    const Incidence& vertex = vertices[id];
    if (!vertex.in_result && keeps(operation, vertex.in_operand[0], vertex.in_operand[1])) {
      result.points.push_back(noder_.space().point(id));
    }
  }
  return result;
}

OverlayResult Overlay::result(SetOperation operation) {
  const std::optional<PlanarGraph> graph = build_graph();
  if (!graph) return without_edges(operation);
  const std::vector<Depth> depths = face_depths(*graph);
  OverlayResult result = select(*graph, depths, operation, Spikes::dropped);
  // Shapes that meet have an intersection, even if they meet only where one is thinner than the tolerance.
  const bool empty = result.points.empty() && result.lines.empty() && result.areas.empty();
  return empty && operation == SetOperation::intersection ? select(*graph, depths, operation, Spikes::kept)
                                                          : result;
}

/// The whole globe, or nothing.
OverlayResult Overlay::without_edges(SetOperation operation) const {
  const double globe = noder_.space().total_area();
  std::array<bool, 2> in{};
  for (const AreaLabel& area : areas_) in[area.operand] |= globe != 0 && area.size > globe / 2;
  if (!keeps(operation, in[0], in[1])) return {};
  return {{}, {}, {Area::of_curves({}, globe)}};
}

OverlayResult Overlay::linework() {
  const std::optional<PlanarGraph> graph = build_graph();
  if (!graph) return {};
  // Neither a bridge nor the cut of a map along the antimeridian separates anything.
  const auto is_wall = [&](const NodedEdge& edge) {
    int paths = 0;
    noder_.for_each_path(edge, [&](std::uint32_t /*path*/, int /*direction*/) { ++paths; });
    return paths != 0 && !(paths == 2 && noder_.space().on_antimeridian(edge));
  };
  // On an ellipsoid the outside is the largest face that no area fills, or failing that the largest.
  std::uint32_t outside = graph->outer_face();
  if (!graph->face_areas().empty()) {
    const std::vector<Depth> depths = face_depths(*graph);
    const auto rank = [&](std::uint32_t face) {
      return std::pair{depths[face][0] == 0, graph->face_areas()[face]};
    };
    for (std::uint32_t face = 0; face < graph->size(); ++face)
      outside = rank(face) > rank(outside) ? face : outside;
  }

  // A breadth-first search, in which only crossing a wall counts as a step.
  std::vector<std::uint32_t> walls(graph->size(), UINT32_MAX);
  walls[outside] = 0;
  for (std::deque<std::uint32_t> pending{outside}; !pending.empty();) {
    const std::uint32_t face = pending.front();
    pending.pop_front();
    graph->for_each_around(face, [&](HalfEdge half) {
      const std::uint32_t beyond = graph->face(twin(half)), step = is_wall(graph->edge(half)) ? 1 : 0;
      if (walls[face] + step >= walls[beyond]) return;
      walls[beyond] = walls[face] + step;
      if (step == 0) {
        pending.push_front(beyond);
      } else {
        pending.push_back(beyond);
      }
    });
  }
  std::vector<bool> chosen(graph->size());
  for (std::uint32_t face = 0; face < graph->size(); ++face) chosen[face] = walls[face] % 2 == 1;
  std::vector<NodedEdge> line_edges;
  for (HalfEdge half = 0; half < graph->half_edges(); half += 2) {
    const bool bounds_nothing = chosen[graph->face(half)] == chosen[graph->face(twin(half))];
    if (bounds_nothing && is_wall(graph->edge(half))) line_edges.push_back(graph->edge(half));
  }
  return {{}, build_lines(noder_, line_edges), build_areas(*graph, chosen)};
}

std::optional<Overlay::Misnesting> Overlay::find_misnesting() {
  using enum Misnesting::Kind;
  const std::optional<PlanarGraph> graph = build_graph();
  if (!graph) return std::nullopt;
  const auto place_of = [&](HalfEdge half) {
    return noder_.space().point(noder_.input_segments()[graph->edge(half).input_segment].from);
  };
  std::optional<Misnesting> found;
  const std::vector<Depth> depths = face_depths(*graph, [&](HalfEdge half, std::uint32_t area, int winding) {
    if (!found && winding != 0 && winding != 1) found = {negative_winding, area, place_of(half)};
  });
  for (HalfEdge half = 0; !found && half < graph->half_edges(); ++half) {
    const int left = depths[graph->face(half)][0], right = depths[graph->face(twin(half))][0];
    if (left > 1 && right < left) found = {overlapping_polygons, 0, place_of(half)};
    if (!noder_.space().on_antimeridian(graph->edge(half))) continue;
    int paths = 0;
    noder_.for_each_path(graph->edge(half), [&](std::uint32_t /*path*/, int /*direction*/) { ++paths; });
    if (paths > 2 || (paths == 2 && left == 0)) found = {collapsed, 0, place_of(half)};
  }
  return found;
}

}  // namespace hectare::geom::overlay
