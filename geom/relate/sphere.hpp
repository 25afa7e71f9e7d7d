// Chooses the metric of a reference system, and checks the arguments of ST_Distance_Sphere.
#pragma once

#include <optional>

#include "geom/relate/metric.hpp"

namespace hectare::geom {

/// The radius that ST_Distance_Sphere takes unless given one: the mean radius of a geographic system's
/// ellipsoid, and otherwise MySQL's 6,370,986 m.
double default_sphere_radius(Srid srid) noexcept;

/// The metric of ST_Distance or, given a radius, of ST_Distance_Sphere, which reads SRID 0 as degrees.
Metric metric_of(const Srs& srs, std::optional<double> sphere_radius);

/// Whether ST_Distance_Sphere takes a geometry in a known system: any in a geographic one, and in SRID 0
/// points and multipoints within the range of longitude and latitude.
bool fits_sphere(GeometryView geometry, const Srs& srs);

/// Throws an Error that says why, unless `fits_sphere` holds for both geometries.
void check_sphere(GeometryView first, GeometryView second, const Srs& srs);

/// The longitudes and latitudes that SRID 0 may hold on the sphere.
inline constexpr Box degree_range{-180, -90, 180, 90};

}  // namespace hectare::geom
