// SourceCrs::defined_by: the names of reference systems that files use and PROJ does not match by itself.
#include <algorithm>
#include <sstream>
#include <utility>

#include "base/os/floating_point.hpp"
#include "geom/reprojection/reprojection.hpp"
#include "io/input/source.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// Names and numbers from before EPSG had its own, or from other registries.
std::optional<Srid> srid_of_alias(const std::string& lower) {
  constexpr std::pair<std::string_view, Srid> aliases[] = {
      {"wgs84", 4326},  {"wgs 84", 4326}, {"wgs-84", 4326}, {"wgs_1984", 4326}, {"gcs_wgs_1984", 4326},
      {"crs:84", 4326}, {"crs83", 4269},  {"crs:83", 4269}, {"crs27", 4267},    {"crs:27", 4267},
      {"900913", 3857}, {"102100", 3857}, {"102113", 3857}, {"3785", 3857}};
  const std::string_view last = std::string_view(lower).substr(lower.find_last_of(":/") + 1);
  for (const auto& [alias, srid] : aliases) {
    if (lower == alias || last == alias) return srid;
  }
  if (lower.ends_with(R"(id["ogc","crs84"]])") || lower.ends_with(R"(authority["ogc","crs84"]])"))
    return 4326;
  return {};
}

/// The code in such forms as "4326", "EPSG 4326", Parquet's "srid:4326", ".../epsg.xml#4326",
/// ".../epsg/4326/proj4/" and "+init=epsg:4326".
std::string epsg_code_in(const std::string& lower) {
  constexpr const char* digits = "0123456789";
  if (lower.find_first_not_of(digits) == std::string::npos) return lower;
  if (lower.starts_with("srid:")) return lower.substr(5);
  if (lower.find("epsg") == std::string::npos || lower.find_first_of("[(") != std::string::npos) return {};
  std::size_t at = lower.find_first_of(digits, lower.find("epsg"));
  while (at != std::string::npos) {
    const std::size_t end = std::min(lower.find_first_not_of(digits, at), lower.size());
    if (end - at >= 4) return lower.substr(at, end - at);  // Shorter numbers are versions of the registry.
    at = lower.find_first_of(digits, end);
  }
  return {};
}

/// WKT 1 without its AXIS nodes. Files put x first whatever those say, and they keep PROJ from finding a
/// match.
std::string without_axes(std::string wkt) {
  for (;;) {
    const std::size_t axis = lowercase(wkt).find("axis[");
    if (axis == std::string::npos) break;
    const std::size_t comma = wkt.rfind(',', axis);
    const std::size_t close = wkt.find(']', axis);
    if (comma == std::string::npos || close == std::string::npos) break;
    wkt.erase(comma, close + 1 - comma);
  }
  return wkt;
}

/// The commonest of ArcInfo's .prj files, which have a keyword and a value on each line.
std::optional<Srid> srid_of_arcinfo(const std::string& lower) {
  std::string projection, datum, units;
  int zone = 0;
  std::istringstream words(lower);
  for (std::string word; words >> word;) {
    if (word == "projection") words >> projection;
    if (word == "datum") words >> datum;
    if (word == "units") words >> units;
    if (word == "zone") words >> zone;
    if (double shift = 0; word.ends_with("shift") && words >> shift && shift != 0) return {};
  }
  struct Datum {
    std::string_view name;
    Srid geographic;
    Srid utm_zone_0;
    int zones;
  };
  for (const Datum& known :
       {Datum{"wgs84", 4326, 32600, 60}, Datum{"nad83", 4269, 26900, 23}, Datum{"nad27", 4267, 26700, 22}}) {
    if (datum != known.name) continue;
    if (projection == "geographic" && units == "dd") return known.geographic;
    if (projection == "utm" && units == "meters" && zone >= 1 && zone <= known.zones)
      return known.utm_zone_0 + zone;
  }
  return {};
}

}  // namespace

SourceCrs SourceCrs::defined_by(const std::string& definition) {
  constexpr std::size_t longest = 64 << 10;
  std::string text(trimmed(std::string_view(definition).substr(0, longest)));
  const std::string lower = lowercase(text);
  if (lower.starts_with('+') && lower.find("+type=crs") == std::string::npos) text += " +type=crs";
  std::optional<Srid> srid = srid_of_alias(lower);
  if (!srid) srid = geom::identify_system(text);
  if (const std::string code = epsg_code_in(lower); !srid && !code.empty())
    srid = geom::identify_system("EPSG:" + code);
  if (!srid && lower.find("axis[") != std::string::npos) srid = geom::identify_system(without_axes(text));
  if (!srid && lower.starts_with("projection")) srid = srid_of_arcinfo(lower);
  return srid ? SourceCrs{.stated = srid} : SourceCrs{.stated = 0, .unidentified = text};
}

}  // namespace hectare::io

hectare::Srid hectare::identify_srid(const std::string& definition) {
  const base::DefaultFloatingPoint arithmetic;
  return io::SourceCrs::defined_by(definition).stated.value_or(0);
}
