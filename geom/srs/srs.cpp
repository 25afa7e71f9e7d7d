#include "geom/srs/srs.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string>

#include "base/text/ascii.hpp"

namespace hectare::geom {
namespace {

// epsg_table.inc is a list of calls of three macros. It is included once for each array below, with the other
// two macros defined as nothing.

// The distinct values of Srs, of which the first is that of SRID 0.
constexpr Srs kinds[] = {
#define EPSG_KIND(...) __VA_ARGS__,
#define EPSG_UNIT(name, metres)
#define EPSG_SYSTEM(srid, kind, name)
#include "geom/srs/epsg_table.inc"
#undef EPSG_KIND
#undef EPSG_UNIT
};
#define EPSG_KIND(...)

struct LengthUnit {
  std::string_view name;
  double metres;
};

constexpr LengthUnit units[] = {
#define EPSG_UNIT(name, metres) {name, metres},
#include "geom/srs/epsg_table.inc"
#undef EPSG_UNIT
#undef EPSG_SYSTEM
};
#define EPSG_UNIT(name, metres)

// The names of the systems, end to end. Thousands of pointers to them would each have to be relocated
// whenever the library is loaded.
constexpr char system_names[] =
#define EPSG_SYSTEM(srid, kind, name) name
#include "geom/srs/epsg_table.inc"
#undef EPSG_SYSTEM
    ;

struct SystemEntry {
  Srid srid;
  std::uint16_t kind;  ///< An index into `kinds`.
  std::uint16_t name_bytes;
  std::uint32_t name_start;  ///< An offset into `system_names`.
};

// By rising SRID.
constexpr auto systems = [] {
  constexpr SystemEntry listed[] = {
#define EPSG_SYSTEM(srid, kind, name) {srid, kind, sizeof name - 1, 0},
#include "geom/srs/epsg_table.inc"
#undef EPSG_SYSTEM
  };
  std::array<SystemEntry, std::size(listed)> entries = {};
  std::uint32_t start = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    entries[i] = listed[i];
    entries[i].name_start = start;
    start += listed[i].name_bytes;
  }
  return entries;
}();
#undef EPSG_KIND
#undef EPSG_UNIT

constexpr const SystemEntry* find_system(Srid srid) {
  const auto found = std::ranges::lower_bound(systems, srid, {}, &SystemEntry::srid);
  return found != systems.end() && found->srid == srid ? &*found : nullptr;
}

constexpr std::uint16_t wgs84_kind = find_system(4326)->kind;

std::string number(double value) {
  char digits[32];
  return {digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr};
}

}  // namespace

const Srs* find_srs(Srid srid) noexcept {
  // The two commonest systems are looked up for every row, so they skip the binary search.
  if (srid == 0) return &kinds[0];
  if (srid == 4326) return &kinds[wgs84_kind];
  const SystemEntry* system = find_system(srid);
  return system != nullptr ? &kinds[system->kind] : nullptr;
}

const Srs& srs_of(Srid srid) {
  if (const Srs* srs = find_srs(srid)) return *srs;
  throw Error(ErrorCode::unknown_srid, "There is no spatial reference system with SRID " +
                                           std::to_string(srid) +
                                           ": use 0, or a geographic or projected EPSG code");
}

const Srs& common_srs(Srid first, Srid second, std::string_view function) {
  if (first == second) return srs_of(first);
  const Srid wanted = second == 0 ? first : second;
  const std::string srid = std::to_string(wanted);
  const Srs* system = find_srs(wanted);
  const std::string point =
      system != nullptr && system->geographic ? "ST_Point(lon, lat, " : "ST_Point(x, y, ";
  const std::string cure = first == 0 || second == 0
                               ? "Give the " + std::string(first == 0 ? "first" : "second") +
                                     " its system, with " + point + srid + ") or ST_SRID(g, " + srid +
                                     "); ST_Transform converts from one system to another"
                               : "Convert the first with ST_Transform(g, " + srid + "), or use ST_SRID(g, " +
                                     srid + ") if it is only mislabelled";
  throw Error(ErrorCode::different_srids,
              std::string(function) + " was given geometries of different SRIDs: the first has " +
                  srid_label(first) + " and the second " + srid_label(second) + ". " + cure);
}

std::string_view srs_name(Srid srid) noexcept {
  const SystemEntry* system = find_system(srid);
  if (system == nullptr) return {};
  return {system_names + system->name_start, system->name_bytes};
}

std::string srid_label(Srid srid) {
  const std::string_view name = srs_name(srid);
  return "SRID " + std::to_string(srid) + (name.empty() ? "" : " (" + std::string(name) + ")");
}

std::optional<double> metres_per(std::string_view unit) noexcept {
  for (const LengthUnit& known : units) {
    if (base::equals_ignoring_case(known.name, unit)) return known.metres;
  }
  return std::nullopt;
}

void throw_out_of_range(const Srs& srs, Point p, std::string_view function) {
  const auto complaint = [&](const char* axis, double value, double limit) {
    return axis + number(value) + " is out of range" +
           (function.empty() ? "" : " in function " + std::string(function)) + ": it must be within [" +
           number(-limit) + ", " + number(limit) + "]";
  };
  if (!(std::fabs(p.x) <= srs.half_turn)) {
    throw Error(ErrorCode::longitude_out_of_range, complaint("Longitude ", p.x, srs.half_turn));
  }
  throw Error(
      ErrorCode::latitude_out_of_range,
      complaint("Latitude ", p.y, srs.half_turn / 2) +
          ". The axes may be swapped: WKT and WKB in SQL put latitude first in 4326, unless given the "
          "option 'axis-order=long-lat' or after SET axis_order = 'long-lat'; everything else puts "
          "longitude first");
}

}  // namespace hectare::geom
