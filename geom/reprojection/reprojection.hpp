// Reprojection, and the other questions that only PROJ can answer. ST_Transform and the loader's --to-srid
// both go through CoordinateTransform.
//
// PROJ is opened on first use, because linking it would add about 24 ms to every start of a host program.
// If it is not installed, these functions throw `cannot_open`.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include <hectare/geometry.hpp>

namespace hectare::geom {

/// The SRID of the horizontal part of a system given as WKT of any dialect, a URN or "EPSG:n"; none unless
/// it matches one EPSG system beyond doubt. The commonest spellings are answered without opening PROJ.
std::optional<Srid> identify_system(const std::string& definition);

/// The WKT of a known SRID other than 0: version 1 if that can express the system, and otherwise version 2.
std::string system_wkt(Srid srid);

/// Converts coordinates, longitude or easting first, between two systems. For one thread at a time.
class CoordinateTransform {
 public:
  /// `from` is a definition as for `identify_system`. Throws `bad_input` if PROJ knows no conversion.
  CoordinateTransform(const std::string& from, Srid to);
  ~CoordinateTransform();
  /// Throws `bad_input` for a point that has no place in the target system.
  [[nodiscard]] Point operator()(Point point) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hectare::geom
