#include "geom/overlay/overlay.hpp"

#include "geom/overlay/faces.hpp"
#include "geom/overlay/outlines.hpp"

namespace hectare::geom::overlay {
namespace {

/// Without the vertices that lie, with both their neighbours, beyond one side of the box. No point of the
/// box can tell the difference.
Line cut_short(PointSpan ring, const Box& box) {
  const auto beyond = [&](Point p) {
    return (p.x < box.min_x ? 1 : 0) | (p.x > box.max_x ? 2 : 0) | (p.y < box.min_y ? 4 : 0) |
           (p.y > box.max_y ? 8 : 0);
  };
  Line kept{ring.front()};
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    if ((beyond(kept.back()) & beyond(ring[i]) & beyond(ring[i + 1])) == 0) kept.push_back(ring[i]);
  }
  kept.push_back(ring.back());
  return kept;
}

bool filled(Fill fill, int winding) {
  return fill == Fill::positive ? winding > 0 : (fill == Fill::odd ? winding % 2 : winding) != 0;
}

/// What is known of a vertex from its edges.
struct Incidence {
  std::array<bool, 2> in_operand{};
  bool in_result = false;
};

}  // namespace

void Overlay::add_line(PointSpan line, std::size_t operand) {
  EdgeLabel label;
  label.line[operand] = true;
  network_.add_path(line, label);
}

void Overlay::add_polygon(const Polygon& polygon, std::size_t operand) {
  for (const Line& ring : polygon) {
    const long double area = network_.surface().signed_area(ring);
    add_ring(ring, operand, (area >= 0) == (&ring == &polygon.front()) ? 1 : -1, area);
  }
}

void Overlay::add_curve(PointSpan curve, std::size_t operand) {
  add_ring(curve, operand, 1, network_.surface().signed_area(curve));
}

void Overlay::add_ring(PointSpan ring, std::size_t operand, int winding, long double signed_area) {
  EdgeLabel label;
  label.winding[operand] = winding;
  ring_areas_[operand] += winding * signed_area;
  window_ ? network_.add_path(cut_short(ring, *window_), label) : network_.add_path(ring, label);
}

bool Overlay::winds_once() {
  network_.cut();
  network_.connect();
  if (network_.edges().empty()) return true;
  const Faces faces(network_, ring_areas_);
  for (std::uint32_t face = 0; face < faces.size(); ++face) {
    if (faces.winding(face)[0] != 0 && faces.winding(face)[0] != 1) return false;
  }
  return true;
}

Parts Overlay::result(SetOperation operation, Fill fill) {
  network_.cut();
  network_.connect();
  if (network_.edges().empty()) return {};
  const Faces faces(network_, ring_areas_);
  const auto inside = [&](std::uint32_t face, std::size_t operand) {
    return filled(fill, faces.winding(face)[operand]);
  };
  std::vector<bool> chosen(faces.size());
  for (std::uint32_t face = 0; face < faces.size(); ++face) {
    chosen[face] = keeps(operation, inside(face, 0), inside(face, 1));
  }

  // An edge or a vertex is in an operand if anything next to it is. It appears in the result by itself
  // only where nothing larger covers it.
  std::vector<Edge> line_edges;
  std::vector<Incidence> vertices(network_.surface().size());
  for (HalfEdge half = 0; half < faces.half_edges(); half += 2) {
    const Edge& edge = faces.edge(half);
    const std::uint32_t left = faces.face(half);
    const std::uint32_t right = faces.face(twin(half));
    const auto in = [&](std::size_t k) { return edge.label.line[k] || inside(left, k) || inside(right, k); };
    const bool covered = chosen[left] || chosen[right];
    const bool kept = keeps(operation, in(0), in(1));
    if (kept && !covered) line_edges.push_back(edge);
    for (Incidence* end : {&vertices[edge.from], &vertices[edge.to]}) {
      *end = {{end->in_operand[0] || in(0), end->in_operand[1] || in(1)}, end->in_result || covered || kept};
    }
  }

  Parts parts{{}, trace_lines(network_, line_edges), trace_polygons(network_, faces, chosen)};
  for (VertexId id = 0; id < vertices.size(); ++id) {
    const Incidence& vertex = vertices[id];
    if (!vertex.in_result && keeps(operation, vertex.in_operand[0], vertex.in_operand[1])) {
      parts.points.push_back(network_.surface().point(id));
    }
  }
  return parts;
}

}  // namespace hectare::geom::overlay
