// The reference systems: SRID 0 and every geographic and projected system of the EPSG registry.
#pragma once

#include <optional>
#include <string_view>

#include <hectare/geometry.hpp>

namespace hectare::geom {

struct Ellipsoid {
  double radius_m = 0;  ///< At the equator.
  double flattening = 0;
  friend bool operator==(const Ellipsoid&, const Ellipsoid&) = default;
};

/// What computations need to know of a system. Many SRIDs share one, and it lives for ever.
struct Srs {
  bool geographic = false;
  /// Whether a geographic system officially puts latitude first. Stored coordinates never do.
  bool latitude_first = false;
  /// 180 in degrees and 200 in grads; 0 unless geographic.
  double half_turn = 0;
  /// Of a projected system's coordinates; 1 if geographic (results are metres), 0 for the unitless SRID 0.
  double metres_per_unit = 0;
  /// Of a geographic system, or the one that a projected system is based on.
  Ellipsoid ellipsoid;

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

/// The length of one of EPSG's linear units, named in any letter case, such as "US survey foot".
std::optional<double> metres_per(std::string_view unit) noexcept;

[[noreturn]] void refuse_range(const Srs& srs, Point p, std::string_view function);

/// Throws `longitude_out_of_range` or `latitude_out_of_range`, naming the function unless that is empty,
/// for a point (longitude first) outside a geographic system. Other systems have no limits.
inline void check_range(const Srs& srs, Point p, std::string_view function) {
  if (srs.geographic && !(__builtin_fabs(p.x) <= srs.half_turn && __builtin_fabs(p.y) <= srs.half_turn / 2)) {
    refuse_range(srs, p, function);
  }
}

}  // namespace hectare::geom
