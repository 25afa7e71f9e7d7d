#include "geom/operations/validity.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/formats/formats.hpp"
#include "geom/operations/ring_nesting.hpp"
#include "geom/overlay/disjoint_sets.hpp"
#include "geom/overlay/noder.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom {
namespace {

constexpr std::string_view too_few_points = "Too few points in geometry component";

class PolygonValidator {
 public:
  PolygonValidator(std::span<const Polygon> polygons, const Srs& srs)
      : polygons_(polygons), srs_(srs), noder_(srs, overlay::Snapping::off) {}

  std::optional<Invalidity> run() {
    if (const auto fault = add_rings()) return fault;
    if (const auto place = noder_.node_touches()) return Invalidity{"Self-intersection", *place};
    if (const auto fault = find_nodes()) return fault;
    overlay::DisjointSets touching(polygon_of_.size());
    for (auto first = ends_.begin(); first != ends_.end();) {
      const auto last =
          std::find_if(first, ends_.end(), [&](const RingEnd& end) { return end.hub != first->hub; });
      if (const auto fault = check_node({first, last}, touching)) return fault;
      first = last;
    }
    if (is_cut_ || (polygon_of_.size() > 1 && !is_clearly_nested(polygons_, free_vertices_, srs_))) {
      if (const auto fault = find_bad_nesting(polygons_, srs_)) return fault;
    }
    return disconnection_;
  }

 private:
  /// An edge of a ring that leaves a node.
  struct RingEnd {
    overlay::VertexId hub;
    std::uint32_t ring;
    overlay::VertexId far_end;
    auto operator<=>(const RingEnd&) const = default;
  };

  std::optional<Invalidity> add_rings() {
    std::size_t points = 0;
    for (const Polygon& polygon : polygons_) {
      for (const Line& ring : polygon) points += ring.size();
    }
    noder_.reserve(points);
    for (std::size_t i = 0; i < polygons_.size(); ++i) {
      for (const Line& ring : polygons_[i]) {
        if (noder_.add_path(ring).size() < 4) return Invalidity{too_few_points, ring[0]};
        polygon_of_.push_back(i);
      }
    }
    return std::nullopt;
  }

  /// Collects the edges at each vertex that rings pass more than once, and for each ring a vertex that is not
  /// such a node. The ends of a cut along the antimeridian are not nodes once it is joined.
  std::optional<Invalidity> find_nodes() {
    enum Passes : std::uint8_t { never, once, often, on_cut };
    std::vector<Passes> passes(noder_.space().size(), never);
    std::vector<bool> has_edge(polygon_of_.size());
    for (const overlay::NodedEdge& edge : noder_.edges()) {
      noder_.for_each_path(edge, [&](std::uint32_t ring, int /*direction*/) { has_edge[ring] = true; });
      if (passes[edge.from] == never) {
        passes[edge.from] = once;
      } else if (passes[edge.from] == once) {
        passes[edge.from] = often;
      }
      if (edge.duplicates == 0) continue;
      passes[edge.from] = passes[edge.to] = on_cut;
      is_cut_ = true;
    }
    std::size_t number = 0;
    for (const Polygon& polygon : polygons_) {
      for (const Line& ring : polygon) {
        base::check_interruption();
        if (!has_edge[number++]) return Invalidity{too_few_points, ring[0]};
        const auto free =
            std::ranges::find(ring, once, [&](Point point) { return passes[noder_.vertex(point)]; });
        free_vertices_.push_back(free == ring.end() ? std::nullopt : std::optional(*free));
      }
    }
    for (const overlay::NodedEdge& edge : noder_.edges()) {
      if (passes[edge.from] == often)
        ends_.push_back({edge.from, noder_.input_segments()[edge.input_segment].path, edge.to});
      if (passes[edge.to] == often)
        ends_.push_back({edge.to, noder_.input_segments()[edge.input_segment].path, edge.from});
    }
    std::ranges::sort(ends_, base::interruptible());
    return std::nullopt;
  }

  /// No ring may touch itself or cross another. Rings of one polygon that touch in a cycle cut it in two.
  std::optional<Invalidity> check_node(std::span<const RingEnd> ends, overlay::DisjointSets& touching) {
    base::check_interruption();
    const Point place = noder_.space().point(ends[0].hub);
    for (std::size_t i = 2; i < ends.size(); i += 2) {
      const std::uint32_t ring = ends[i].ring, before = ends[i - 1].ring;
      if (ring == before) return Invalidity{"Ring Self-intersection", place};
      if (polygon_of_[ring] == polygon_of_[before] && !touching.join(before, ring)) {
        disconnection_ = {"Interior is disconnected", place};
      }
    }
    // Round the node, the two edges of rings that do not cross pair up like brackets.
    std::vector<overlay::EdgeEnd> edge_ends;
    for (const RingEnd& end : ends) edge_ends.push_back({end.far_end, end.ring});
    noder_.space().sort_around(ends[0].hub, edge_ends);
    std::vector<std::uint32_t> open;
    for (const overlay::EdgeEnd edge_end : edge_ends) {
      if (!open.empty() && open.back() == edge_end.id) {
        open.pop_back();
      } else {
        open.push_back(edge_end.id);
      }
    }
    return open.empty() ? std::nullopt : std::optional(Invalidity{"Self-intersection", place});
  }

  std::span<const Polygon> polygons_;
  const Srs& srs_;
  overlay::Noder noder_;
  std::vector<std::size_t> polygon_of_;              ///< For each ring.
  std::vector<std::optional<Point>> free_vertices_;  ///< For each ring, a vertex that is no node.
  std::vector<RingEnd> ends_;
  bool is_cut_ = false;  ///< Whether two rings run along the antimeridian together.
  std::optional<Invalidity> disconnection_;
};

std::optional<Invalidity> first_invalidity(Node node, const Srs& srs) {
  switch (node.type()) {
    case GeometryType::point:
      return std::nullopt;
    case GeometryType::line_string:
      return is_collapsed(srs, node.line()) ? std::optional(Invalidity{too_few_points, node.line()[0]})
                                            : std::nullopt;
    case GeometryType::polygon:
    case GeometryType::multi_polygon:
      return find_invalidity(decode(node).polygons, srs);
    default:
      for (const Node member : node.members()) {
        if (const auto fault = first_invalidity(member, srs)) return fault;
      }
      return std::nullopt;
  }
}

}  // namespace

std::optional<Invalidity> find_invalidity(std::span<const Polygon> polygons, const Srs& srs) {
  return PolygonValidator(polygons, srs).run();
}

}  // namespace hectare::geom

namespace hectare {

bool is_valid(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  return !geom::first_invalidity(geometry, geom::srs_of(geometry.srid()));
}

std::string is_valid_reason(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const auto fault = geom::first_invalidity(geometry, geom::srs_of(geometry.srid()));
  if (!fault) return "Valid Geometry";
  std::string text = std::string(fault->reason) + '[';
  geom::write_number(fault->place.x, text);
  text += ' ';
  geom::write_number(fault->place.y, text);
  return text + ']';
}

}  // namespace hectare
