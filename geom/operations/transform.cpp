// ST_Transform: reprojection of a geometry's vertices, by geom/reprojection/reprojection.hpp.
#include <cstddef>
#include <map>
#include <string>
#include <utility>

#include <hectare/operations.hpp>

#include "base/bytes.hpp"
#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/flat_maps/drawn_region.hpp"
#include "geom/formats/formats.hpp"
#include "geom/reprojection/reprojection.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"

namespace hectare {
namespace {

/// PROJ takes milliseconds to choose a conversion, so each thread keeps those that it has used. There is room
/// for a query that sends each row to its own UTM zone and back.
const geom::CoordinateTransform& cached_transform(Srid from, Srid to) {
  constexpr std::size_t capacity = 256;
  thread_local std::map<std::pair<Srid, Srid>, geom::CoordinateTransform> cache;
  if (const auto found = cache.find({from, to}); found != cache.end()) return found->second;
  if (cache.size() == capacity) cache.clear();
  return cache.try_emplace({from, to}, "EPSG:" + std::to_string(from), to).first->second;
}

}  // namespace

Geometry transform(GeometryView geometry, Srid to) {
  const base::DefaultFloatingPoint arithmetic;
  const Srid from = geometry.srid();
  geom::srs_of(from);
  geom::srs_of(to);
  if (from == to) return Geometry(geometry);
  if (from == 0) {
    throw Error(
        ErrorCode::cannot_transform_from,
        "ST_Transform cannot convert from SRID 0, which has no place on the Earth. First say which system "
        "the coordinates are in, as with ST_SRID(g, 4326)");
  }
  if (to == 0) {
    throw Error(
        ErrorCode::cannot_transform_to,
        "ST_Transform cannot convert to SRID 0, which has no place on the Earth. ST_SRID(g, 0) keeps the "
        "coordinates and drops their system");
  }
  std::string bytes(geom::bytes_of(geometry));
  base::store<Srid>(bytes.data(), to);
  try {
    const geom::CoordinateTransform& convert = cached_transform(from, to);
    geom::change_points(bytes.data(), bytes.size(), [&](Point point) {
      base::check_interruption();
      return convert(point);
    });
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input) throw;
    throw Error(ErrorCode::cannot_transform_to,
                "ST_Transform from " + geom::srid_label(from) + ": " + error.what());
  }
  geom::ReadNotes clamping;  // PROJ may put a longitude a rounding error past the antimeridian.
  // The outline of a world map, such as the top tile of Web Mercator, becomes a ring from -180 to 180.
  if (const auto region = geom::drawn_region(geom::check_coordinates(bytes, 0, &clamping))) return *region;
  return geom::trusted_geometry(std::move(bytes));
}

}  // namespace hectare
