// The files of the map page, which the build embeds from assets/ and from Leaflet's package, and the facts
// about the database that the page asks for.
#include <algorithm>

#include <hectare/operations.hpp>

#include "base/text/text.hpp"
#include "tools/serve/http/access.hpp"
#include "tools/serve/http/json.hpp"
#include "tools/serve/layers/layer.hpp"
#include "tools/serve/optional_parts.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {
namespace {

struct PageFile {
  std::string_view name;
  std::string_view media_type;
  std::string_view content;
};

constexpr PageFile page_files[] = {
#include "page_files.inc"
};

/// Lets the page run no script but its own files, and reach no host but this one and the base map's.
std::string content_security_policy(const ServeOptions& options) {
  return "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
         "img-src 'self' data: " +
         std::string(origin_of(options.basemap).value_or(""));
}

Response embedded_file(const Exchange& exchange, std::string_view name) {
  const PageFile* const file = std::ranges::find(page_files, name, &PageFile::name);
  if (file == std::end(page_files))
    throw HttpError(Status::not_found, "The map has no file " + base::in_quotes(name));
  require_map_page();
  return {Status::ok,
          file->media_type,
          std::string(file->content),
          {{"Content-Security-Policy", content_security_policy(exchange.site.options)}}};
}

/// The dimension of the first geometry. The page draws points over lines, and lines over polygons.
int layer_dimension(const Layer& layer) {
  const std::optional<Row> first = layer.table.scan().next();
  const ValueView value = first ? (*first)[layer.geometry_column] : ValueView();
  return value.is_null() ? 0 : std::max(0, dimension(value.geometry()));
}

Json describe_for_page(const Layer& layer) {
  Json fields = Json::array();
  for (const ColumnInfo& column : layer.columns) {
    if (column.type != Type::geometry) fields.push_back(column.name);
  }
  const std::optional<Box> extent = layer.extent_on_tiles();
  return {{"name", layer.name},
          {"rows", layer.table.size()},
          {"description", layer.description()},
          {"onEarth", is_on_earth(layer.srid)},
          {"dimension", layer_dimension(layer)},
          {"indexed", layer.index_extent().has_value()},
          {"fields", fields},
          {"extent", extent ? json_box(*extent) : Json()}};
}

}  // namespace

Response map_page(const Exchange& exchange) { return embedded_file(exchange, "index.html"); }

Response page_file(const Exchange& exchange) { return embedded_file(exchange, exchange.request.path[1]); }

Response map_layers(const Exchange& exchange) {
  const ReadTransaction snapshot = exchange.database.read();
  Json layers = Json::array();
  for (const Layer& layer : Layer::all(snapshot)) layers.push_back(describe_for_page(layer));
  const std::string& basemap = exchange.site.options.basemap;
  return json_response(
      {{"title", exchange.title()},
       {"sql", exchange.site.runs_sql},
       {"basemap", basemap},
       {"basemapCredit", basemap == ServeOptions::default_basemap ? "© OpenStreetMap contributors" : ""},
       {"layers", layers}});
}

Response last_commit(const Exchange& exchange) {
  return {Status::ok, json_type, std::to_string(exchange.database.statistics().last_commit)};
}

}  // namespace hectare::tools::serve
