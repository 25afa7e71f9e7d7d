#include "geom/srs/srs.hpp"

#include <charconv>
#include <cmath>
#include <string>

namespace hectare::geom {
namespace {

std::string number(double value) {
  char digits[32];
  return {digits, std::to_chars(std::begin(digits), std::end(digits), value).ptr};
}

}  // namespace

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

std::string srid_label(Srid srid) {
  const std::string_view name = srs_name(srid);
  return "SRID " + std::to_string(srid) + (name.empty() ? "" : " (" + std::string(name) + ")");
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
