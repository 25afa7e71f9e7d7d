#include "geom/relate/operand.hpp"

namespace hectare::geom {

Point first_vertex(Node geometry) {
  while (has_members(geometry.type())) geometry = Node(geometry.next());
  if (geometry.type() == GeometryType::point) return geometry.point();
  return (geometry.type() == GeometryType::polygon ? geometry.rings().front() : geometry.line()).front();
}

const Box& Operand::envelope() {
  if (!envelope_) envelope_ = surface_.geographic() ? geom::envelope(geometry_, surface_) : vertices_;
  return *envelope_;
}

const Figure& Operand::figure() {
  if (!index_) index_ = std::make_unique<Index>();
  if (!indexed_) index_->figure.assign(geometry_, surface_);
  indexed_ = true;
  return index_->figure;
}

Location Operand::locate_unprepared(Point place) {
  if (is_a_point()) {
    return surface_.place(place) == surface_.place(geometry_.point()) ? Location::interior
                                                                      : Location::exterior;
  }
  if (take_pass()) {
    if (const std::optional<Location> found = locate_in_bytes(geometry_, surface_, place)) return *found;
  }
  const Figure& indexed = figure();
  locator_ = &index_->locator.emplace(indexed);
  return locator_->locate(place);
}

}  // namespace hectare::geom
