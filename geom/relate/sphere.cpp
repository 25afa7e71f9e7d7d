#include "geom/relate/sphere.hpp"

#include "geom/values/walk.hpp"

namespace hectare::geom {
namespace {

constexpr Srs unit_sphere{.geographic = true, .half_turn = 180, .metres_per_unit = 1, .ellipsoid = {1, 0}};

bool only_points(GeometryView geometry) {
  return geometry.type() == GeometryType::point || geometry.type() == GeometryType::multi_point ||
         geometry.empty();
}

}  // namespace

double default_sphere_radius(Srid srid) noexcept {
  const Srs* srs = find_srs(srid);
  if (srs == nullptr || !srs->geographic) return 6370986;
  return srs->ellipsoid.radius_m * (1 - srs->ellipsoid.flattening / 3);
}

Metric metric_of(const Srs& srs, std::optional<double> sphere_radius) {
  if (!sphere_radius) return Metric(Surface(srs));
  Srs sphere = unit_sphere;
  if (srs.geographic) sphere.half_turn = srs.half_turn;
  return Metric(Surface(sphere), *sphere_radius);
}

bool fits_sphere(GeometryView geometry, const Srs& srs) {
  return srs.geographic ||
         (geometry.srid() == 0 && only_points(geometry) && box_covers(degree_range, vertex_box(geometry)));
}

void check_sphere(GeometryView first, GeometryView second, const Srs& srs) {
  if (fits_sphere(first, srs) && fits_sphere(second, srs)) return;
  if (first.srid() != 0) {
    throw Error(ErrorCode::not_geographic, "ST_Distance_Sphere needs longitudes and latitudes, but SRID " +
                                               std::to_string(first.srid()) +
                                               " is projected: use ST_Distance");
  }
  if (!only_points(first) || !only_points(second)) {
    throw Error(ErrorCode::unexpected_geometry_type,
                "ST_Distance_Sphere takes only points and multipoints in SRID 0: give other shapes a "
                "geographic SRID, such as 4326");
  }
  for (const GeometryView geometry : {first, second}) {
    walk_points(geometry, [](Point point) { check_range(unit_sphere, point, "ST_Distance_Sphere"); });
  }
}

}  // namespace hectare::geom
