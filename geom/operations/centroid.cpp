// The centroid: the centre of mass of a geometry's areas, or else of its lines, or else of its points.
//
// The moments of the three dimensions are summed separately, so that a polygon without area falls back on its
// rings and a line without length on its first point. On an ellipsoid the moments are taken in three
// dimensions, and the centroid is the point of the surface whose vertical passes through the centre of mass.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <GeographicLib/Geocentric.hpp>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/geodesy/ring_area.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/planar/planar.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom {
namespace {

/// The sums of the moments in each dimension, on the plane.
class PlanarMoments {
 public:
  void add_point(Point point) { add(0, {1, point.x, point.y}); }
  void add_line(PointSpan line) { add(1, planar::line_moments(line)); }
  /// The sign is 1 for a shell and -1 for a hole, whichever way it runs.
  void add_ring(PointSpan ring, int sign) {
    const planar::Moments part = planar::ring_moments(ring);
    add(2, part.mass.sign() == sign ? part : planar::Moments{-part.mass, -part.x, -part.y});
  }

  [[nodiscard]] bool has_mass(std::size_t dimension) const { return sums_[dimension].mass.sign() != 0; }
  [[nodiscard]] Point centroid(std::size_t dimension) const {
    const planar::Moments& sum = sums_[dimension];
    // Adding zero turns a negative zero into a positive one.
    return {require_finite((sum.x / sum.mass).to_double(), "ST_Centroid") + 0.0,
            require_finite((sum.y / sum.mass).to_double(), "ST_Centroid") + 0.0};
  }

 private:
  void add(std::size_t dimension, const planar::Moments& part) {
    base::check_interruption();
    if (part.mass.sign() == 0) return;
    planar::Moments& sum = sums_[dimension];
    sum = {sum.mass + part.mass, sum.x + part.x, sum.y + part.y};
  }

  std::array<planar::Moments, 3> sums_;
};

/// A mass and its first moment about the centre of the ellipsoid.
struct Moment {
  double mass = 0;
  Vector3 moment;

  void add(double weight, Vector3 position) {
    mass += weight;
    moment = moment + position * weight;
  }
};

/// Gauss-Legendre rules on [0, 1], as nodes and weights.
constexpr std::array<std::array<double, 2>, 2> gauss2{
    {{0.21132486540518713, 0.5}, {0.7886751345948129, 0.5}}};
constexpr std::array<std::array<double, 2>, 5> gauss5{{{0.046910077030668, 0.11846344252809454},
                                                       {0.23076534494715845, 0.23931433524968324},
                                                       {0.5, 0.28444444444444444},
                                                       {0.7692346550528415, 0.23931433524968324},
                                                       {0.953089922969332, 0.11846344252809454}}};

/// Lambert's azimuthal equal-area projection of the unit sphere. Projected points lie in its tangent plane at
/// `centre`, and are given as vectors from there.
struct AzimuthalPlane {
  Vector3 centre;

  [[nodiscard]] Vector3 project(Vector3 point) const {
    const Vector3 chord = point - centre;
    return (chord - centre * chord.dot(centre)) * (1 / std::sqrt(std::max(1e-18, 1 - chord.dot(chord) / 4)));
  }
  [[nodiscard]] Vector3 unproject(Vector3 projected) const {
    const double square = projected.dot(projected);
    return centre * (1 - square / 2) + projected * std::sqrt(std::max(0.0, 1 - square / 4));
  }
};

/// It works on the ellipsoid stretched along its axis to the unit sphere, which moves the centre of mass in
/// the same way. Masses are those on the ellipsoid itself, in equatorial radii.
class EllipsoidalMoments {
 public:
  explicit EllipsoidalMoments(const Srs& srs) : srs_(srs), axis_ratio_(1 - srs.ellipsoid.flattening) {}

  void add_point(Point point) { sums_[0].add(1, on_sphere(srs_.to_degrees(point))); }

  void add_line(PointSpan line) {
    for_each_chord(line, [&](Vector3 from, Vector3 to) {
      const Vector3 step = to - from;
      sums_[1].add(Vector3{step.x, step.y, step.z * axis_ratio_}.size(), (from + to) * 0.5);
    });
  }

  /// Integrates over a fan of triangles in an equal-area projection. Unlike Green's theorem in longitude and
  /// latitude, that keeps its precision for a ring of any size, and has no trouble at the poles.
  void add_ring(PointSpan ring, int sign) {
    Vector3 sum;
    for (std::size_t i = 1; i < ring.size(); ++i) sum = sum + on_sphere(srs_.to_degrees(ring[i]));
    const AzimuthalPlane plane{sum.size() > 1e-3 ? sum.unit() : Vector3{0, 0, 1}};
    Moment inside;
    double area_error = 0;
    for_each_chord(ring, [&](Vector3 from, Vector3 to) {
      const Vector3 a = plane.project(from), b = plane.project(to);
      add_triangle(plane, a, b, inside);
      // The image of a geodesic is slightly curved, and its ends are rounded.
      const double length = (to - from).size();
      area_error += length * (length * length * (std::min(a.size(), 1.0) + 0.01) / 4 + 1e-15);
    });
    const double area = std::fabs(inside.mass);
    if (area <= area_error) return;
    // If that was the ring's larger side, the smaller has the opposite moment, as the whole surface has none.
    const double whole = ellipsoid_area(srs_.ellipsoid) / std::pow(srs_.ellipsoid.radius_m, 2);
    const bool complement = area > whole / 2;
    sums_[2].mass += sign * (complement ? whole - area : area);
    sums_[2].moment = sums_[2].moment + inside.moment * ((inside.mass > 0) != complement ? sign : -sign);
  }

  [[nodiscard]] bool has_mass(std::size_t dimension) const { return sums_[dimension].mass > 0; }
  [[nodiscard]] Point centroid(std::size_t dimension) const {
    const Ellipsoid& ellipsoid = srs_.ellipsoid;
    const Vector3 centre = sums_[dimension].moment * (ellipsoid.radius_m / sums_[dimension].mass);
    Point degrees;
    double height = 0;
    GeographicLib::Geocentric(ellipsoid.radius_m, ellipsoid.flattening)
        .Reverse(centre.x, centre.y, centre.z * axis_ratio_, degrees.y, degrees.x, height);
    return srs_.from_degrees({degrees.x + 0.0, degrees.y + 0.0});
  }

 private:
  /// Geodesics are followed in chords of at most this many radians, which is 10 km on the Earth.
  static constexpr double max_chord = 1.6e-3;

  [[nodiscard]] Vector3 on_sphere(Point degrees) const {
    base::check_interruption();
    const Vector3 normal = surface_normal(degrees);
    return Vector3{normal.x, normal.y, normal.z * axis_ratio_}.unit();
  }

  template <class Visit>
  void for_each_chord(PointSpan path, const Visit& visit) const {
    Vector3 from = on_sphere(srs_.to_degrees(path.front()));
    for (std::size_t i = 1; i < path.size(); ++i) {
      const Point start = srs_.to_degrees(path[i - 1]), end = srs_.to_degrees(path[i]);
      const Vector3 to = on_sphere(end);
      if ((to - from).size() > max_chord) {
        const GeodesicSegment segment = geodesic_inverse(srs_.ellipsoid, start, end);
        const GeodesicLine line(srs_.ellipsoid, start, segment.departure);
        const int chords = static_cast<int>(segment.metres / srs_.ellipsoid.radius_m / max_chord) + 1;
        for (int chord = 1; chord < chords; ++chord) {
          const Vector3 next = on_sphere(line.at(segment.metres * chord / chords).point);
          visit(from, next);
          from = next;
        }
      }
      visit(from, to);
      from = to;
    }
  }

  /// Adds the signed triangle between the centre of the projection and two projected points.
  void add_triangle(const AzimuthalPlane& plane, Vector3 a, Vector3 b, Moment& sum) const {
    const double twice_area = plane.centre.dot(a.cross(b - a));
    for (const auto& [along, along_weight] : gauss2) {
      for (const auto& [outward, outward_weight] : gauss5) {
        const Vector3 p = plane.unproject((a + (b - a) * along) * outward);
        const double area_scale = std::sqrt(axis_ratio_ * axis_ratio_ * (p.x * p.x + p.y * p.y) + p.z * p.z);
        sum.add(twice_area * outward * along_weight * outward_weight * area_scale, p);
      }
    }
  }

  const Srs& srs_;
  double axis_ratio_;
  std::array<Moment, 3> sums_;
};

/// Sums each dimension only if all higher ones have turned out to have no mass.
template <class Moments>
Point centre_of_mass(GeometryView geometry, Moments moments) {
  const auto ignore = [](auto) {};
  walk(geometry, ignore, ignore, [&](Rings polygon) {
    int sign = 1;  // The shell adds, and the holes subtract.
    for (const PointSpan ring : polygon) {
      moments.add_ring(ring, sign);
      sign = -1;
    }
  });
  if (moments.has_mass(2)) return moments.centroid(2);
  walk_spans(geometry, [&](PointSpan path) {
    if (path.size() > 1) moments.add_line(path);
  });
  if (moments.has_mass(1)) return moments.centroid(1);
  walk_spans(geometry, [&](PointSpan path) { moments.add_point(path.front()); });
  return moments.centroid(0);
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry centroid(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (geometry.empty()) return geom::empty_geometry(geometry.srid());
  Point first;
  geom::walk_points(geometry, [&](Point point) {
    first = point;
    return false;
  });
  if (geom::is_point(geom::vertex_box(geometry))) return geom::point_geometry(first, geometry.srid());
  return geom::point_geometry(srs.geographic ? geom::centre_of_mass(geometry, geom::EllipsoidalMoments(srs))
                                             : geom::centre_of_mass(geometry, geom::PlanarMoments()),
                              geometry.srid());
}

}  // namespace hectare
