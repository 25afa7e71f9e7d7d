// The metadata of OGC API Features, Part 1: the landing page, the conformance classes and the collections.
#include "tools/serve/http/json.hpp"
#include "tools/serve/layers/layer.hpp"
#include "tools/serve/optional_parts.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {
namespace {

constexpr std::string_view crs84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

Json describe_collection(const Exchange& exchange, const Layer& layer) {
  const std::string url = exchange.collection_url(layer.name);
  Json description = {{"id", layer.name},
                      {"title", layer.name},
                      {"description", layer.description()},
                      {"itemType", "feature"},
                      {"crs", Json::array({crs84})}};
  if (const auto box = is_on_earth(layer.srid) ? layer.extent() : std::nullopt)
    description["extent"]["spatial"] = {{"bbox", Json::array({json_box(*box)})}, {"crs", crs84}};
  description["links"] = {json_link("self", json_type, url),
                          json_link("items", geojson_type, url + "/items")};
  if (has_tiles) {
    Json tiles = json_link("related", json_type,
                           exchange.base_url + "/tiles/" + percent_encoded(layer.name) + ".json");
    tiles["title"] = "Vector tiles (TileJSON)";
    description["links"].push_back(tiles);
  }
  return description;
}

}  // namespace

Response landing_page(const Exchange& exchange) {
  const std::string& base = exchange.base_url;
  Json links = Json::array({json_link("self", json_type, base + "/")});
  if (has_map_page) links.push_back(json_link("alternate", "text/html", base + "/?f=html"));
  links.push_back(json_link("service-desc", openapi_type, base + "/api"));
  links.push_back(json_link("service-doc", "text/html", base + "/api?f=html"));
  links.push_back(json_link("conformance", json_type, base + "/conformance"));
  links.push_back(json_link("data", json_type, base + "/collections"));
  return json_response(
      {{"title", exchange.title()}, {"description", "The tables of a Hectare database"}, {"links", links}});
}

Response conformance(const Exchange& /*exchange*/) {
  Json classes;
  for (const char* name : {"core", "oas30", "geojson"})
    classes.push_back(std::string("http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/") + name);
  return json_response({{"conformsTo", classes}});
}

Response collections(const Exchange& exchange) {
  const ReadTransaction snapshot = exchange.database.read();
  Json list = Json::array();
  for (const Layer& layer : Layer::all(snapshot)) list.push_back(describe_collection(exchange, layer));
  return json_response(
      {{"links", Json::array({json_link("self", json_type, exchange.base_url + "/collections")})},
       {"collections", list}});
}

Response collection(const Exchange& exchange) {
  const ReadTransaction snapshot = exchange.database.read();
  return json_response(describe_collection(exchange, Layer::named(snapshot, exchange.request.path[1])));
}

}  // namespace hectare::tools::serve
