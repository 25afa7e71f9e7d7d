#pragma once

#include <string_view>

namespace hectare::geom {

/// GeoJSON's names of the types, in the order of GeometryType.
inline constexpr std::string_view geojson_names[] = {
    "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"};

}  // namespace hectare::geom
