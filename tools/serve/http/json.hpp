// The server's JSON documents. Features and tiles, whose speed matters, are written by the library instead.
#pragma once

#include <nlohmann/json.hpp>

#include <hectare/geometry.hpp>

#include "tools/serve/http/http.hpp"

namespace hectare::tools::serve {

using Json = nlohmann::ordered_json;

inline constexpr std::string_view json_type = "application/json";
inline constexpr std::string_view geojson_type = "application/geo+json";
inline constexpr std::string_view openapi_type = "application/vnd.oai.openapi+json;version=3.0";
inline constexpr std::string_view html_type = "text/html; charset=utf-8";
inline constexpr std::string_view tile_type = "application/vnd.mapbox-vector-tile";

/// A byte that is not UTF-8 becomes U+FFFD.
inline std::string json_text(const Json& document) {
  return document.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
}

inline Response json_response(const Json& document, std::string_view media_type = json_type) {
  return {Status::ok, media_type, json_text(document)};
}

inline Json json_link(std::string_view relation, std::string_view media_type, const std::string& url) {
  return {{"href", url}, {"rel", relation}, {"type", media_type}};
}

inline Json json_box(const Box& box) { return {box.min_x, box.min_y, box.max_x, box.max_y}; }

}  // namespace hectare::tools::serve
