#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "geom/geodesic.hpp"
#include "geom/limits.hpp"
#include "geom/operations/offset_curves.hpp"
#include "geom/operations/systems.hpp"
#include "geom/overlay/overlay.hpp"

namespace hectare {
namespace {

using geom::Curves;
using geom::overlay::Fill;
using geom::overlay::Overlay;
using geom::overlay::SetOperation;

/// How many areas one overlay unites. All at once, each would be cut by every other that it overlaps.
constexpr std::size_t fan_in = 8;

BufferStyle checked(BufferStyle style) {
  for (int* count : {&style.point_vertices, &style.join_vertices, &style.end_vertices}) {
    if (*count > geom::max_points_per_circle) {
      throw Error(ErrorCode::too_large, "A circle of a buffer may have at most " +
                                            std::to_string(geom::max_points_per_circle) + " vertices");
    }
    *count = std::max(*count, 4);
  }
  return style;
}

Geometry geodesic_circle(GeometryView centre, const geom::Srs& srs, double metres, int vertices) {
  if (metres >= std::numbers::pi / 2 * srs.ellipsoid.radius_m * (1 - srs.ellipsoid.flattening)) {
    throw Error(ErrorCode::out_of_range, "A buffer on an ellipsoid must be smaller than a hemisphere");
  }
  const Point from = srs.to_degrees(geom::Node(centre).point());
  geom::Line ring;
  for (int i = 0; i < vertices; ++i) {
    const auto azimuth = geom::Angle::from_degrees(-360.0 * i / vertices);
    ring.push_back(srs.from_degrees(geom::geodesic_direct(srs.ellipsoid, from, azimuth, metres).point));
  }
  return Geometry::polygon({ring}, centre.srid());
}

void add_curves(std::span<const Curves> areas, std::size_t operand, Overlay& overlay) {
  for (const Curves& curves : areas) {
    for (const geom::Line& curve : curves) overlay.add_curve(curve, operand);
  }
}

/// The outlines of the union, which wind as the curves must.
Curves united(std::span<const Curves> areas, const geom::Srs& srs) {
  Overlay overlay(srs);
  add_curves(areas, 0, overlay);
  Curves outlines;
  for (geom::Polygon& polygon : overlay.result(SetOperation::either, Fill::positive).polygons) {
    for (geom::Line& ring : polygon) outlines.push_back(std::move(ring));
  }
  return outlines;
}

/// Unites neighbours, round by round, until few enough are left for one overlay.
void unite_neighbours(std::vector<Curves>& areas, const geom::Srs& srs) {
  if (areas.size() <= fan_in) return;
  std::vector<geom::overlay::BoxItem> places;
  for (std::uint32_t id = 0; id < areas.size(); ++id) {
    const geom::Line& curve = areas[id][0];
    const Point a = curve[0], b = curve[curve.size() / 2];  // On opposite sides of it.
    const std::array<double, 3> middle{a.x / 2 + b.x / 2, a.y / 2 + b.y / 2, 0};
    places.push_back({{middle, middle}, id});
  }
  geom::overlay::sort_by_place(places);
  std::vector<Curves> sorted;
  for (const auto& place : places) sorted.push_back(std::move(areas[place.id]));
  for (areas = std::move(sorted); areas.size() > fan_in;) {
    std::vector<Curves> fewer;
    for (std::size_t first = 0; first < areas.size(); first += fan_in) {
      fewer.push_back(united(std::span(areas).subspan(first, std::min(fan_in, areas.size() - first)), srs));
    }
    areas = std::move(fewer);
  }
}

Geometry planar_buffer(geom::Parts parts, Srid srid, double distance, const BufferStyle& style) {
  const geom::Srs& srs = geom::srs_of(srid);
  const double reach = std::fabs(distance);
  std::vector<Curves> band;
  for (const Point point : parts.points) band.push_back(geom::curves_round(point, reach, style));
  for (geom::Line& line : parts.lines) geom::add_curves_round(std::move(line), reach, style, band);
  for (const geom::Polygon& polygon : parts.polygons) {
    for (const geom::Line& ring : polygon) geom::add_curves_round(ring, reach, style, band);
  }
  unite_neighbours(band, srs);
  Overlay overlay(srs);
  for (const geom::Polygon& polygon : parts.polygons) overlay.add_polygon(polygon, 0);
  add_curves(band, 1, overlay);
  const SetOperation operation = distance > 0 ? SetOperation::either : SetOperation::first_only;
  return geom::encode({{}, {}, overlay.result(operation).polygons}, srid);
}

}  // namespace

Geometry buffer(GeometryView geometry, double distance, const BufferStyle& style) {
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  const BufferStyle used = checked(style);
  if (!std::isfinite(distance))
    throw Error(ErrorCode::wrong_arguments, "The distance of ST_Buffer must be finite");
  if (distance == 0) return Geometry(geometry);
  geom::Parts parts = geom::decode(geometry);
  if (distance < 0 && !(parts.points.empty() && parts.lines.empty())) {
    throw Error(ErrorCode::wrong_arguments, "ST_Buffer takes a negative distance only for polygons");
  }
  if (srs.geographic && geometry.type() == GeometryType::point && !used.square_points) {
    return geodesic_circle(geometry, srs, distance, used.point_vertices);
  }
  if (!geometry.empty()) geom::require_planar(geometry, "ST_Buffer of anything but a point");
  // A collection shrinks as a whole, not along the edges that its members share.
  if (distance < 0 && geometry.type() == GeometryType::collection)
    parts = geom::decode(union_of(geometry, geometry));
  return planar_buffer(std::move(parts), geometry.srid(), distance, used);
}

}  // namespace hectare
