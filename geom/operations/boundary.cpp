// The boundary as OGC defines it: the rings of polygons, and the ends of lines under the mod-2 rule.
#include <map>
#include <utility>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/parts.hpp"

namespace hectare {

Geometry boundary(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  // The polygons of a collection may cover one another's rings, and its lines, so they are dissolved first.
  const bool overlapping = geometry.type() == GeometryType::collection && dimension(geometry) == 2;
  geom::Parts parts = overlapping ? geom::decode(union_of(geometry, geometry)) : geom::decode(geometry);
  std::map<geom::CanonicalPoint, int> lines_ending;
  for (const geom::Line& line : parts.lines) {
    base::check_interruption();
    for (const Point end : {line.front(), line.back()}) ++lines_ending[{srs, end}];
  }
  geom::Parts result;
  for (const geom::Line& line : parts.lines) {
    base::check_interruption();
    for (const Point end : {line.front(), line.back()}) {
      int& count = lines_ending[{srs, end}];
      if (count % 2 != 0) result.points.push_back(end);
      count = 0;  // So that each place is given once.
    }
  }
  for (geom::Polygon& polygon : parts.polygons) {
    for (geom::Line& ring : polygon) result.lines.push_back(std::move(ring));
  }
  return geom::encode(result, geometry.srid());
}

}  // namespace hectare
