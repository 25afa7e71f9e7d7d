// The definition of the API in OpenAPI 3.0, and the same as a page. Each table has paths of its own, because
// its columns are parameters.
#include "tools/serve/features/item_query.hpp"
#include "tools/serve/http/json.hpp"
#include "tools/serve/optional_parts.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {
namespace {

Json query_parameter(std::string_view name, std::string_view description, const Json& schema) {
  return {{"name", name},      {"in", "query"},   {"description", description},
          {"required", false}, {"style", "form"}, {"explode", false},
          {"schema", schema}};
}

Json path_parameter(std::string_view name, std::string_view description, std::string_view type) {
  return {{"name", name},
          {"in", "path"},
          {"description", description},
          {"required", true},
          {"schema", {{"type", type}}}};
}

Json format_parameter(const std::vector<std::string>& formats = {"json", "geojson"}) {
  return query_parameter("f", "The format, in place of an Accept header.",
                         {{"type", "string"}, {"enum", formats}});
}

Json operation(const std::string& id, const std::string& summary, std::string_view media_type,
               const std::vector<Json>& parameters) {
  const Json error = {{"$ref", "#/components/responses/Error"}};
  Json responses;
  responses["200"] = {{"description", summary}, {"content", {{media_type, Json::object()}}}};
  if (media_type == tile_type) responses["204"] = {{"description", "The tile is empty."}};
  for (const char* status : {"400", "403", "404", "422", "500", "503", "default"}) responses[status] = error;
  return {{"operationId", id}, {"summary", summary}, {"parameters", parameters}, {"responses", responses}};
}

std::string_view openapi_type_of(const ColumnInfo& column) {
  if (is_boolean(column)) return "boolean";
  if (column.type == Type::integer) return "integer";
  return column.type == Type::real ? "number" : "string";
}

std::vector<Json> item_parameters(const Layer& layer) {
  std::vector<Json> parameters = {
      format_parameter(),
      query_parameter("limit", "The most features on a page.",
                      {{"type", "integer"},
                       {"minimum", 1},
                       {"maximum", max_page_features},
                       {"default", default_page_features}}),
      query_parameter("start", "The least id on the page. The link to the next page sets it.",
                      {{"type", "integer"}, {"format", "int64"}}),
      query_parameter("bbox", "West, south, east and north. West above east crosses the antimeridian.",
                      {{"type", "array"}, {"minItems", 4}, {"maxItems", 6}, {"items", {{"type", "number"}}}}),
      query_parameter("datetime", "A time or an interval. Features have no time of their own, so all match.",
                      {{"type", "string"}})};
  for (const ColumnInfo& column : layer.columns) {
    if (!is_filterable(column)) continue;
    const std::string_view type = openapi_type_of(column);
    parameters.push_back(
        query_parameter(column.name, "Only features with exactly this value.", {{"type", type}}));
  }
  return parameters;
}

void add_table_paths(const Layer& layer, Json& paths) {
  const std::string name = percent_encoded(layer.name);
  const std::string collection = "/collections/" + name;
  paths[collection]["get"] =
      operation("collection." + name, "The table " + layer.name, json_type, {format_parameter()});
  paths[collection + "/items"]["get"] = operation("items." + name, "A page of the features of " + layer.name,
                                                  geojson_type, item_parameters(layer));
  paths[collection + "/items/{featureId}"]["get"] =
      operation("item." + name, "One feature of " + layer.name, geojson_type,
                {path_parameter("featureId", "The id of the row.", "string"), format_parameter()});
}

void add_tile_paths(Json& paths) {
  const Json table = path_parameter("table", "The name of a table.", "string");
  std::vector<Json> tile = {table, path_parameter("z", "The zoom, from 0 to 32.", "integer"),
                            path_parameter("x", "The column, from the west.", "integer"),
                            path_parameter("y", "The row, from the north.", "integer")};
  paths["/tiles/{table}.json"]["get"] =
      operation("tileJson", "The tiles of a table, as TileJSON", json_type, {table});
  paths["/index/{table}/{z}/{x}/{y}.mvt"]["get"] =
      operation("indexTile", "A vector tile of the boxes of a table's R-tree", tile_type, tile);
  tile.push_back(query_parameter("field", "The attributes to include; by default, all.",
                                 {{"type", "array"}, {"items", {{"type", "string"}}}}));
  tile.back()["explode"] = true;
  paths["/tiles/{table}/{z}/{x}/{y}.mvt"]["get"] =
      operation("tile", "A vector tile of a table", tile_type, tile);
}

Json sql_operation() {
  Json post = operation("sql", "The result of one SQL statement that only reads", json_type,
                        {query_parameter("download", "Gives the whole result as a file.",
                                         {{"type", "string"}, {"enum", Json::array({"csv", "geojson"})}})});
  post["requestBody"]["content"]["text/plain"]["schema"]["type"] = "string";
  for (const std::string_view type : {std::string_view("text/csv"), geojson_type})
    post["responses"]["200"]["content"][std::string(type)] = Json::object();
  return post;
}

/// An operation that gives a page to a browser, and JSON to all others.
Json operation_with_page(const std::string& id, const std::string& summary, std::string_view media_type) {
  Json get = operation(id, summary, media_type, {format_parameter({"json", "html"})});
  get["responses"]["200"]["content"]["text/html"] = Json::object();
  return get;
}

Json openapi_document(const Exchange& exchange) {
  Json paths;
  paths["/"]["get"] =
      has_map_page
          ? operation_with_page("landingPage", "Links to the rest; for a browser, the map", json_type)
          : operation("landingPage", "Links to the rest", json_type, {format_parameter()});
  paths["/api"]["get"] = operation_with_page("api", "This definition", openapi_type);
  paths["/conformance"]["get"] =
      operation("conformance", "The conformance classes", json_type, {format_parameter()});
  paths["/collections"]["get"] =
      operation("collections", "The tables that have geometry", json_type, {format_parameter()});
  const ReadTransaction snapshot = exchange.database.read();
  for (const Layer& layer : Layer::all(snapshot)) add_table_paths(layer, paths);
  if (has_tiles) add_tile_paths(paths);
  if (exchange.site.runs_sql) paths["/sql"]["post"] = sql_operation();

  Json document = {{"openapi", "3.0.3"},
                   {"info", {{"title", exchange.title()}, {"version", version()}}},
                   {"servers", Json::array({Json{{"url", exchange.base_url}}})},
                   {"paths", paths}};
  Json& error = document["components"]["responses"]["Error"];
  error["description"] = "The request was refused, or it failed.";
  error["content"][std::string(json_type)]["schema"] = {
      {"type", "object"},
      {"required", Json::array({"code"})},
      {"properties", {{"code", {{"type", "string"}}}, {"description", {{"type", "string"}}}}}};
  return document;
}

/// Escapes text for the content of an element. It is not enough for an attribute.
std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '&') {
      escaped += "&amp;";
    } else if (c == '<') {
      escaped += "&lt;";
    } else if (c == '>') {
      escaped += "&gt;";
    } else {
      escaped += c;
    }
  }
  return escaped;
}

}  // namespace

Response api_definition(const Exchange& exchange) {
  return json_response(openapi_document(exchange), openapi_type);
}

Response api_page(const Exchange& exchange) {
  const Json document = openapi_document(exchange);
  const auto text_of = [](const Json& value) { return html_text(value.get<std::string>()); };
  const std::string title = "The API of " + html_text(exchange.title());
  std::string page =
      "<!doctype html>\n<html lang=\"en\">\n<title>" + title + "</title>\n<h1>" + title + "</h1>\n";
  for (const auto& path : document["paths"].items()) {
    const Json& described = path.value().front();
    page += std::string("<h2>") + (path.value().contains("get") ? "GET " : "POST ") + html_text(path.key()) +
            "</h2>\n<p>" + text_of(described["summary"]) + "</p>\n<dl>\n";
    for (const Json& parameter : described["parameters"]) {
      page += "<dt><code>" + text_of(parameter["name"]) + "</code> (" + text_of(parameter["schema"]["type"]) +
              ")</dt><dd>" + text_of(parameter["description"]) + "</dd>\n";
    }
    page += "</dl>\n";
  }
  return {Status::ok, html_type, page + "</html>\n", {{"Content-Security-Policy", "default-src 'none'"}}};
}

}  // namespace hectare::tools::serve
