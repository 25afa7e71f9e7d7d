#include "geom/relate/index_box.hpp"

#include "geom/relate/envelope.hpp"

namespace hectare::geom {

std::optional<Box> index_box(GeometryView geometry) {
  if (geometry.type() == GeometryType::point) return box_at(Node(geometry).point());
  if (geometry.type() == GeometryType::collection && geometry.empty()) return std::nullopt;
  const Srs* srs = find_srs(geometry.srid());
  if (srs == nullptr || !srs->geographic) return vertex_box(geometry);
  Box box = loose_envelope(geometry, Surface(*srs));
  if (box.min_x <= box.max_x) return box;
  // A stored box never extends past 360 degrees, so only western query windows need a copy one turn east.
  if (box.max_x > 0) return Box{-srs->half_turn, box.min_y, srs->half_turn, box.max_y};
  box.max_x += 2 * srs->half_turn;
  return box;
}

}  // namespace hectare::geom
