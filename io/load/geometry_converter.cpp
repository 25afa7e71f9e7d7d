#include "io/load/geometry_converter.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "geom/flat_maps/drawn_region.hpp"

namespace hectare::io {
namespace {

/// Whether a shell is a full turn wide on the map, as a world box from 0 to 360 is. Wrapping would fold it
/// up.
bool has_full_turn_shell(const geom::Srs& srs, GeometryView geometry) {
  const auto is_narrower = [&](geom::Rings rings) {
    double west = rings.front().front().x;
    double east = west;
    for (const Point point : rings.front()) {
      west = std::min(west, point.x);
      east = std::max(east, point.x);
    }
    return east - west != 2 * srs.half_turn;
  };
  return !geom::walk(geometry, [](Point) {}, [](geom::PointSpan) {}, is_narrower);
}

}  // namespace

GeometryConverter::GeometryConverter(const TableMapping& mapping, Edges edges)
    : file_srs_(geom::srs_of(mapping.file_srid)),
      table_srs_(geom::srs_of(mapping.table_srid)),
      table_srid_(mapping.table_srid),
      edges_(edges) {
  if (!mapping.project_from.empty()) projection_.emplace(mapping.project_from, mapping.table_srid);
  if (file_srs_.geographic) {
    map_edges_.emplace(file_srs_);
  } else if (table_srs_.geographic) {
    map_edges_.emplace(table_srs_, &*projection_,
                       file_srs_.metres_per_unit != 0 ? file_srs_.metres_per_unit : 1);
  }
}

std::optional<Geometry> GeometryConverter::follow_map(GeometryView geometry, GeometryChanges& changes) const {
  std::optional<Geometry> densified = map_edges_->densified(geometry);
  changes.densified |= densified.has_value();
  if (densified) geometry = *densified;
  if (!file_srs_.geographic || !table_srs_.geographic || !covers_hemisphere(file_srs_, geometry))
    return densified;
  changes.split = true;
  return split_hemispheres(file_srs_, geometry);
}

std::optional<Geometry> GeometryConverter::follow_geodesics(GeometryView geometry,
                                                            const geom::ReadNotes& notes,
                                                            GeometryChanges& changes) const {
  std::optional<Geometry> region;
  // Nearly every geometry is far too narrow to span the globe, and one pass over its vertices shows that.
  const Box box = geom::vertex_box(geometry);
  const bool wide = file_srs_.geographic && box.max_x - box.min_x > file_srs_.half_turn / 2;
  if (wide && notes.needs_wrapping && has_full_turn_shell(file_srs_, geometry))
    return follow_map(geometry, changes);
  if (wide && !notes.needs_wrapping) region = geom::drawn_region(geometry);
  if (!map_edges_->may_deviate({box.min_x, box.min_y}, {box.max_x, box.max_y},
                               MapEdges::reported_deviation_m))
    return {};
  const MapEdges::Deviation deviation = map_edges_->deviation(region ? *region : geometry);
  // With geodesic edges this outline would stand for the rest of the globe, which no file means.
  if (wide && !region && !deviation.short_way && covers_hemisphere(file_srs_, geometry))
    return follow_map(geometry, changes);
  changes.split |= region.has_value();
  changes.short_way |= deviation.short_way && !region;
  changes.deviation_m = std::max(changes.deviation_m, deviation.metres);
  return region;
}

GeometryView GeometryConverter::convert(GeometryView geometry, geom::ReadNotes& notes,
                                        GeometryChanges& changes, std::string& buffer) const {
  std::optional<Geometry> redrawn;
  if (map_edges_ && geometry.type() != GeometryType::point) {
    if (edges_ == Edges::straight) {
      redrawn = follow_map(geometry, changes);
    } else if (table_srs_.geographic) {
      redrawn = follow_geodesics(geometry, notes, changes);
    }
  }
  if (!redrawn && !projection_ && !notes.needs_wrapping && geometry.srid() == table_srid_) return geometry;
  buffer = geom::bytes_of(redrawn ? *redrawn : geometry);
  std::memcpy(buffer.data(), &table_srid_, geom::srid_bytes);
  if (notes.needs_wrapping) {
    geom::change_points(buffer.data(), buffer.size(), [half_turn = file_srs_.half_turn](Point p) {
      return Point{std::fabs(p.x) <= half_turn ? p.x : p.x - std::copysign(2 * half_turn, p.x), p.y};
    });
  }
  if (projection_) geom::change_points(buffer.data(), buffer.size(), *projection_);
  return geom::check_coordinates(buffer, 0, &notes);
}

}  // namespace hectare::io
