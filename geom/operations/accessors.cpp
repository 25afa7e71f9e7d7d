// Taking a geometry apart, and relabelling it.
#include <cstddef>
#include <cstring>
#include <string>
#include <utility>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/formats/formats.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/parts.hpp"
#include "geom/values/writer.hpp"

namespace hectare {
namespace {

Geometry checked(std::string bytes) {
  const base::DefaultFloatingPoint arithmetic;
  geom::check_coordinates(bytes);
  return geom::trusted_geometry(std::move(bytes));
}

}  // namespace

int dimension(GeometryView geometry) noexcept { return geom::dimension_of(geometry); }

std::size_t num_points(GeometryView geometry) noexcept {
  std::size_t count = 0;
  geom::walk_spans(geometry, [&](geom::PointSpan path) { count += path.size(); });
  return count;
}

std::vector<Point> coordinates(GeometryView geometry) {
  std::vector<Point> points;
  geom::walk_points(geometry, [&](Point point) { points.push_back(point); });
  return points;
}

std::vector<Geometry> members(GeometryView geometry) {
  if (!geom::has_members(geometry.type())) return {Geometry(geometry)};
  std::vector<Geometry> all;
  base::InterruptionTicker ticker;
  for (const geom::Node member : geom::Node(geometry).members()) {
    ticker.tick();
    all.push_back(geom::build(geometry.srid(), [&](geom::Writer& out) { out.copy(member); }));
  }
  return all;
}

std::vector<std::vector<Point>> rings(GeometryView polygon) {
  if (polygon.type() != GeometryType::polygon) return {};
  return geom::decode(geom::Node(polygon).rings());
}

bool is_closed(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  if (geometry.type() != GeometryType::line_string && geometry.type() != GeometryType::multi_line_string) {
    return false;
  }
  const geom::Srs& srs = geom::srs_or_plane(geometry.srid());
  return geom::walk_spans(geometry, [&](geom::PointSpan line) {
    return geom::CanonicalPoint(srs, line.front()) == geom::CanonicalPoint(srs, line.back());
  });
}

Geometry with_srid(GeometryView geometry, Srid srid) {
  std::string bytes(geom::bytes_of(geometry));
  std::memcpy(bytes.data(), &srid, geom::srid_bytes);
  return checked(std::move(bytes));
}

Geometry swap_xy(GeometryView geometry) {
  std::string bytes(geom::bytes_of(geometry));
  geom::swap_axes(bytes.data(), bytes.size());
  return checked(std::move(bytes));
}

}  // namespace hectare
