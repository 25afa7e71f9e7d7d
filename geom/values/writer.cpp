#include "geom/values/writer.hpp"

#include <algorithm>

#include "geom/values/limits.hpp"

namespace hectare::geom {

void check_geometry_size(std::size_t bytes) {
  if (bytes <= max_geometry_bytes) return;
  throw Error(ErrorCode::too_large,
              "A geometry may take at most " + std::to_string(max_geometry_bytes >> 20) + " MiB");
}

void Writer::grow(std::size_t bytes) {
  const std::size_t needed = end_ - start_ + bytes;
  check_geometry_size(needed);
  // Room for a small polygon at once, then a quarter more each time; the string's capacity doubles.
  out_.resize(start_ + std::min(needed + needed / 4 + 96, max_geometry_bytes));
}

bool has_normal_structure(Node node) {
  if (node.type() == GeometryType::point) return true;
  if (node.type() == GeometryType::line_string) return node.line().size() >= 2;
  if (node.type() == GeometryType::polygon) {
    for (const PointSpan ring : node.rings()) {
      if (ring.size() < 4 || ring.front() != ring.back()) return false;
    }
    return node.rings().size() != 0;
  }
  const bool multi = node.type() != GeometryType::collection;
  for (const Node member : node.members()) {
    if ((multi && member.type() != single_of(node.type())) || !has_normal_structure(member)) return false;
  }
  return !multi || node.members().size() != 0;
}

void check_nesting(int depth) {
  if (depth >= max_nesting) {
    throw Error(ErrorCode::too_large,
                "Geometry collections may be nested at most " + std::to_string(max_nesting) + " deep");
  }
}

}  // namespace hectare::geom
