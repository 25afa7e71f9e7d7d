#include "geom/srs/srs.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string>

#include "base/text/ascii.hpp"

namespace hectare::geom {
namespace {

// A name in the table `texts`. It holds an offset and not a pointer, so that loading the library relocates
// nothing.
struct StringRef {
  std::uint32_t start : 24;
  std::uint32_t size : 8;
};

struct SystemEntry {
  Srid srid;
  StringRef name;
  std::uint16_t kind;  ///< An index into `kinds`, the distinct values of Srs.
};

struct UnitEntry {
  StringRef name;
  double metres;
};

// Defines kinds, systems (by rising SRID), units, texts and wgs84_kind.
#include "epsg_table.inc"

std::string_view text_of(StringRef text) { return {texts + text.start, text.size}; }

const SystemEntry* find_system(Srid srid) {
  const SystemEntry* found = std::ranges::lower_bound(systems, srid, {}, &SystemEntry::srid);
  return found != std::end(systems) && found->srid == srid ? found : nullptr;
}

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
  return system != nullptr ? text_of(system->name) : std::string_view();
}

std::string srid_label(Srid srid) {
  const std::string_view name = srs_name(srid);
  return "SRID " + std::to_string(srid) + (name.empty() ? "" : " (" + std::string(name) + ")");
}

std::optional<double> metres_per(std::string_view unit) noexcept {
  for (const UnitEntry& known : units) {
    if (base::equals_ignoring_case(text_of(known.name), unit)) return known.metres;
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
