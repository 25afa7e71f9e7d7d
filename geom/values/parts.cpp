#include "geom/values/parts.hpp"

#include "base/interruptible_loops.hpp"
#include "geom/values/writer.hpp"

namespace hectare::geom {

Line decode(PointSpan points) {
  Line line(points.size());
  if (!line.empty()) std::memcpy(line.data(), points.data(), points.size() * point_bytes);
  return line;
}

Polygon decode(Rings rings) {
  Polygon polygon;
  polygon.reserve(rings.size());
  for (const PointSpan ring : rings) polygon.push_back(decode(ring));
  return polygon;
}

Parts decode(Node node) {
  Parts parts;
  base::InterruptionTicker ticker;
  walk(
      node, [&](Point point) { parts.points.push_back(point); },
      [&](PointSpan line) {
        ticker.tick(line.size());
        parts.lines.push_back(decode(line));
      },
      [&](Rings rings) {
        ticker.tick(rings.front().size());
        parts.polygons.push_back(decode(rings));
      });
  return parts;
}

Geometry encode(const Parts& parts, Srid srid, GeometryType type) {
  return build(srid, [&](Writer& writer) {
    if (has_members(type))
      writer.members(type, parts.points.size() + parts.lines.size() + parts.polygons.size());
    for (const Point point : parts.points) writer.point(point);
    for (const Line& line : parts.lines) writer.line(line);
    for (const Polygon& polygon : parts.polygons) writer.polygon(polygon);
  });
}

Geometry encode(const Parts& parts, Srid srid) {
  const std::size_t count = parts.points.size() + parts.lines.size() + parts.polygons.size();
  GeometryType type = GeometryType::collection;
  if (count != 0) {
    if (count == parts.points.size()) type = GeometryType::multi_point;
    if (count == parts.lines.size()) type = GeometryType::multi_line_string;
    if (count == parts.polygons.size()) type = GeometryType::multi_polygon;
  }
  return encode(parts, srid, count == 1 ? single_of(type) : type);
}

}  // namespace hectare::geom
