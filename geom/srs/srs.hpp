// Spatial reference systems (SRS): SRID 0, and every geographic and projected system of the EPSG registry.
//
// The few facts that computations need of each system are compiled in, from epsg_table.inc. That table is
// kept in the repository, so that every build of one version agrees about a stored index; make_epsg_table.py
// brings it up to date. Conversions between systems are in reprojection/.
#pragma once

#include <numbers>
#include <optional>
#include <string>
#include <string_view>

#include <hectare/geometry.hpp>

namespace hectare::geom {

struct Ellipsoid {
  double radius_m = 0;  ///< The equatorial radius, or semi-major axis.
  double flattening = 0;
  friend bool operator==(const Ellipsoid&, const Ellipsoid&) = default;
};

/// The properties of a system that computations need. Many SRIDs share one Srs, which is static.
struct Srs {
  bool geographic = false;
  /// Whether a geographic system officially puts latitude first. Stored coordinates never do.
  bool latitude_first = false;
  /// 180 in degrees and 200 in grads; 0 unless geographic.
  double half_turn = 0;
  /// The unit of lengths: that of a projected system's coordinates, 1 if geographic, and 0 for SRID 0.
  double metres_per_unit = 0;
  /// The ellipsoid of a geographic system, or of the one that a projected system is based on.
  Ellipsoid ellipsoid;

  /// An angle that is given in the system's unit.
  [[nodiscard]] double to_radians(double angle) const noexcept {
    return angle * std::numbers::pi / half_turn;
  }
  /// The same place in degrees. Poles and the antimeridian convert exactly.
  [[nodiscard]] Point to_degrees(Point p) const noexcept {
    return half_turn == 180 ? p : Point{p.x * 180 / half_turn, p.y * 180 / half_turn};
  }
  [[nodiscard]] Point from_degrees(Point p) const noexcept {
    return half_turn == 180 ? p : Point{p.x * half_turn / 180, p.y * half_turn / 180};
  }
};

/// Null for an unknown SRID. SRID 0 is known.
const Srs* find_srs(Srid srid) noexcept;

/// Throws Error (`unknown_srid`) for an unknown SRID.
const Srs& srs_of(Srid srid);

/// The system that two arguments share. Throws `different_srids`, naming the function, or `unknown_srid`.
const Srs& common_srs(Srid first, Srid second, std::string_view function);

/// Such as "WGS 84"; empty for 0 and for an unknown SRID.
std::string_view srs_name(Srid srid) noexcept;

/// For messages, such as "SRID 4326 (WGS 84)".
std::string srid_label(Srid srid);

/// The length of one of EPSG's linear units, named in any letter case, such as "US survey foot".
std::optional<double> metres_per(std::string_view unit) noexcept;

/// The failing branch of `check_range`, kept out of line.
[[noreturn]] void throw_out_of_range(const Srs& srs, Point p, std::string_view function);

/// Throws `longitude_out_of_range` or `latitude_out_of_range`, naming the function unless that is empty,
/// for a point (longitude first) outside a geographic system. Other systems have no limits.
inline void check_range(const Srs& srs, Point p, std::string_view function) {
  if (srs.geographic && !(__builtin_fabs(p.x) <= srs.half_turn && __builtin_fabs(p.y) <= srs.half_turn / 2)) {
    throw_out_of_range(srs, p, function);
  }
}

}  // namespace hectare::geom
