#include "geom/operations/thinning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "geom/operations/ring_area.hpp"
#include "geom/operations/systems.hpp"
#include "geom/writer.hpp"

namespace hectare::geom {
namespace {

/// Wide, so that no square overflows.
long double squared_distance(Point p, Point a, Point b) {
  using Wide = long double;
  const Wide dx = Wide{b.x} - a.x, dy = Wide{b.y} - a.y, px = Wide{p.x} - a.x, py = Wide{p.y} - a.y;
  const Wide along = px * dx + py * dy, whole = dx * dx + dy * dy;
  if (along <= 0) return px * px + py * py;
  if (along >= whole) return (px - dx) * (px - dx) + (py - dy) * (py - dy);
  return (px * dy - py * dx) * (px * dy - py * dx) / whole;
}

/// The first of the vertices in [first, last) that are farthest from a segment, and its squared distance.
std::pair<std::size_t, long double> farthest(const Line& line, std::size_t first, std::size_t last, Point a,
                                             Point b) {
  std::pair<std::size_t, long double> found{first, 0};
  for (std::size_t i = first; i < last; ++i) {
    if (const long double squared = squared_distance(line[i], a, b); squared > found.second)
      found = {i, squared};
  }
  return found;
}

/// Empty if it collapses. As in MySQL the ring is wound one way first, and then starts from the vertex
/// farthest from its first; if that leaves no area, three other starts are tried.
Line thinned_ring(Line ring, bool shell, double tolerance) {
  if ((planar_ring_area(ring) > 0) != shell) std::reverse(ring.begin(), ring.end());
  std::size_t start = 0;
  for (const std::size_t step : {std::size_t{0}, ring.size() / 4, ring.size() / 8, ring.size() / 4}) {
    const Point from = ring[(start + step) % ring.size()];
    start = farthest(ring, 0, ring.size(), from, from).first;
    Line turned(ring.size());
    std::rotate_copy(ring.begin(), ring.begin() + static_cast<std::ptrdiff_t>(start), ring.end(),
                     turned.begin());
    turned.push_back(turned.front());
    turned = thinned(turned, tolerance);
    if (const long double area = planar_ring_area(turned); shell ? area > 0 : area < 0) return turned;
  }
  return {};
}

/// False if the node collapsed, and so was not written.
bool write_thinned(Node node, double tolerance, Writer& out) {
  if (node.type() == GeometryType::point) {
    out.copy(node);
    return true;
  }
  if (node.type() == GeometryType::line_string) {
    const Line line = thinned(decode(node.line()), tolerance);
    if (line.size() == 2 && line[0] == line[1]) return false;
    out.line(line);
    return true;
  }
  const std::size_t start = out.place();
  out.header(node.type());
  const std::size_t count = out.count();
  std::size_t kept = 0;
  if (node.type() == GeometryType::polygon) {
    for (const PointSpan given : node.rings()) {
      const Line ring = thinned_ring(decode(given), kept == 0, tolerance);
      if (ring.empty() && kept == 0) break;
      if (ring.empty()) continue;
      out.ring(ring);
      ++kept;
    }
  } else {
    for (const Node member : node.members()) kept += write_thinned(member, tolerance, out);
  }
  kept == 0 ? out.rewind(start) : out.set_count(count, kept);
  return kept != 0;
}

}  // namespace

Line thinned(const Line& line, double tolerance) {
  Line kept{line.front()};
  std::size_t from = 0;
  for (std::vector<std::size_t> ends{line.size() - 1}; !ends.empty();) {
    const auto [index, squared] = farthest(line, from + 1, ends.back(), line[from], line[ends.back()]);
    if (std::sqrt(squared) > tolerance) {
      ends.push_back(index);
      continue;
    }
    from = ends.back();
    ends.pop_back();
    kept.push_back(line[from]);
  }
  return kept;
}

}  // namespace hectare::geom

namespace hectare {

Geometry simplify(GeometryView geometry, double tolerance) {
  geom::require_planar(geometry, "ST_Simplify");
  if (!(tolerance > 0))
    throw Error(ErrorCode::wrong_arguments, "The tolerance of ST_Simplify must be positive");
  return geom::build(geometry.srid(), [&](geom::Writer& out) {
    if (!geom::write_thinned(geometry, tolerance, out)) out.members(GeometryType::collection, 0);
  });
}

}  // namespace hectare
