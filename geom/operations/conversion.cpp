// Conversions between geometry types. Those of `cast` are MySQL's, and never lose a coordinate.
#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>

#include <hectare/operations.hpp>

#include "base/os/floating_point.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/segment.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/writer.hpp"

namespace hectare::geom {
namespace {

using enum GeometryType;

bool is_single(GeometryType type) { return type == point || type == line_string || type == polygon; }

std::string cast_name(GeometryView geometry, GeometryType type) {
  return "Invalid cast from " + std::string(type_name(geometry.type())) + " to " +
         std::string(type_name(type));
}

/// Whether a geometry is, or has as its direct members, nothing but one or more of a single type.
bool consists_of(Node node, GeometryType single) {
  if (!has_members(node.type())) return node.type() == single;
  for (const Node member : node.members()) {
    if (member.type() != single) return false;
  }
  return node.members().size() != 0;
}

/// Closed lines as the rings of one polygon, or each as a polygon of its own.
std::optional<Parts> lines_as_polygons(GeometryView geometry, Parts parts, GeometryType type) {
  const auto is_ring = [](const Line& line) { return line.size() >= 4 && line.front() == line.back(); };
  if (!std::ranges::all_of(parts.lines, is_ring)) return std::nullopt;
  Parts result;
  for (Line& ring : parts.lines) {
    const bool is_shell = type == multi_polygon || result.polygons.empty();
    const int orientation = ring_orientation(srs_or_plane(geometry.srid()), ring);
    if (is_shell ? orientation < 0 : orientation > 0) {
      throw Error(
          ErrorCode::wrong_ring_direction,
          cast_name(geometry, type) +
              ": a shell must run counter-clockwise and a hole clockwise. ST_Reverse turns a line round");
    }
    if (is_shell) result.polygons.emplace_back();
    result.polygons.back().push_back(std::move(ring));
  }
  return result;
}

/// The parts of a result whose dimension is not that of the geometry; none if there is no such cast.
std::optional<Parts> parts_of_other_dimension(GeometryView geometry, GeometryType type) {
  const GeometryType from = geometry.type();
  Parts parts = decode(geometry);
  if (from == line_string && type == multi_point) return Parts{std::move(parts.lines[0]), {}, {}};
  if (from == multi_point && type == line_string && parts.points.size() >= 2)
    return Parts{{}, {parts.points}, {}};
  if ((from == line_string && type == polygon) ||
      (from == multi_line_string && (type == polygon || type == multi_polygon))) {
    return lines_as_polygons(geometry, std::move(parts), type);
  }
  const bool has_holes =
      std::ranges::any_of(parts.polygons, [](const Polygon& each) { return each.size() > 1; });
  if ((from == polygon && (type == multi_line_string || (type == line_string && !has_holes))) ||
      (from == multi_polygon && type == multi_line_string && !has_holes)) {
    Parts result;
    for (const Polygon& each : parts.polygons)
      result.lines.insert(result.lines.end(), each.begin(), each.end());
    return result;
  }
  return std::nullopt;
}

/// The members of a geometry, or the geometry itself if it has none, as those of another type.
Geometry regroup(GeometryView geometry, GeometryType type) {
  const Node node(geometry);
  return build(geometry.srid(), [&](Writer& out) {
    if (has_members(type)) out.members(type, has_members(node.type()) ? node.members().size() : 1);
    if (!has_members(node.type())) return out.copy(node);
    for (const Node member : node.members()) out.copy(member);
  });
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry cast(GeometryView geometry, GeometryType type) {
  const base::DefaultFloatingPoint arithmetic;
  if (!geom::is_single(type) && !geom::has_members(type)) {
    throw Error(ErrorCode::wrong_arguments, "There is no such geometry type to cast to");
  }
  const geom::Node node(geometry);
  if (type == node.type()) return Geometry(geometry);
  const bool same_members =
      geom::has_members(type)
          ? type == GeometryType::collection || geom::consists_of(node, geom::single_of(type))
          : geom::consists_of(node, type) && node.members().size() == 1;
  if (same_members) return geom::regroup(geometry, type);
  if (const auto parts = geom::parts_of_other_dimension(geometry, type))
    return geom::encode(*parts, geometry.srid(), type);
  throw Error(ErrorCode::invalid_cast, geom::cast_name(geometry, type));
}

Geometry to_multi(GeometryView geometry) {
  return geom::has_members(geometry.type()) ? Geometry(geometry)
                                            : geom::regroup(geometry, geom::multi_of(geometry.type()));
}

Geometry collection_extract(GeometryView geometry, int dimension) {
  if (dimension < 0 || dimension > 2) throw Error(ErrorCode::wrong_arguments, "A dimension is 0, 1 or 2");
  geom::Parts parts = geom::decode(geometry);
  if (dimension != 0) parts.points.clear();
  if (dimension != 1) parts.lines.clear();
  if (dimension != 2) parts.polygons.clear();
  const Geometry found = geom::encode(parts, geometry.srid());
  return geom::has_members(geometry.type()) ? to_multi(found) : found;
}

}  // namespace hectare
