#include "geom/operations/rewrite.hpp"

#include <cstddef>

#include "base/interruption.hpp"
#include "geom/values/writer.hpp"

namespace hectare::geom {
namespace {

/// Returns the number of rings written.
std::size_t write_rings(Rings rings, const PathRewriter& rewriter, Writer& out) {
  std::size_t written = 0;
  for (const PointSpan given : rings) {
    base::check_interruption();
    const Line ring = rewriter(given, written == 0 ? PathRole::shell : PathRole::hole);
    if (ring.empty() && written == 0) break;
    if (ring.empty()) continue;
    out.ring(ring);
    ++written;
  }
  return written;
}

/// False if the node collapsed, and so was not written.
bool write_node(Node node, EmptyMembers empty_members, const PathRewriter& rewriter, Writer& out) {
  base::check_interruption();
  if (node.type() == GeometryType::point) {
    const Line point = rewriter(Line{node.point()}, PathRole::point);
    if (!point.empty()) out.point(point.front());
    return !point.empty();
  }
  if (node.type() == GeometryType::line_string) {
    const Line line = rewriter(node.line(), PathRole::line);
    if (!line.empty()) out.line(line);
    return !line.empty();
  }
  const std::size_t start = out.place();
  out.header(node.type());
  const std::size_t count = out.count();
  std::size_t written = 0;
  if (node.type() == GeometryType::polygon) {
    written = write_rings(node.rings(), rewriter, out);
  } else {
    for (const Node member : node.members()) written += write_node(member, empty_members, rewriter, out);
  }
  out.set_count(count, written);
  if (written != 0 || (node.type() == GeometryType::collection && empty_members == EmptyMembers::keep))
    return true;
  out.rewind(start);
  return false;
}

}  // namespace

Geometry rewrite_paths(GeometryView geometry, EmptyMembers empty_members, const PathRewriter& rewriter) {
  return build(geometry.srid(), [&](Writer& out) {
    if (!write_node(geometry, empty_members, rewriter, out)) out.members(GeometryType::collection, 0);
  });
}

}  // namespace hectare::geom
