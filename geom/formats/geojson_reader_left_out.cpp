// Stands in for geojson_reader.cpp in the store alone, which has no JSON parser.
#include "base/left_out.hpp"
#include "geom/formats/formats.hpp"

namespace hectare::geom {

std::optional<GeometryView> read_geojson(std::string_view /*text*/, const ReadOptions& /*options*/,
                                         std::string& /*out*/, ReadNotes& /*notes*/) {
  throw base::left_out_of_store("GeoJSON reader");
}

}  // namespace hectare::geom
