// The features of a collection, as GeoJSON.
//
// Pages are in the order of row ids, and the link to the next page names its first id (keyset paging). So the
// last page costs no more than the first, and rows that change meanwhile make no other row repeat or go
// missing.
#include <algorithm>

#include <hectare/io.hpp>

#include "base/interruption.hpp"
#include "base/text/text.hpp"
#include "tools/serve/features/item_query.hpp"
#include "tools/serve/http/json.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {
namespace {

/// A superset of the rows that a query wants, in the order of their ids.
struct Candidates {
  Rows rows;
  std::optional<std::size_t> id_column = {};  ///< Set if the rows come from SQL, and so have no `id()`.
};

/// What DESCRIBE says of a table's keys.
struct TableKeys {
  TableKeys(const ReadTransaction& snapshot, const Layer& layer) {
    std::vector<std::size_t> primary;
    for (const Row& column : snapshot.query("DESCRIBE " + base::quote_identifier(layer.name))) {
      const std::size_t position = indexed.size();
      if (column.text("Key") == "PRI") primary.push_back(position);
      if (column.text("Extra") == "auto_increment") id_column = position;
      indexed.push_back(!column.text("Key").empty());
    }
    if (!id_column && primary.size() == 1 && layer.columns[primary[0]].type == Type::integer)
      id_column = primary[0];
  }

  std::optional<std::size_t> id_column;  ///< The column that holds the row's id, if one does.
  std::vector<bool> indexed;             ///< For each column, whether an index begins with it.
};

/// Finds the rows through SQL, so that an index on a property is used. None if no filter has an index, or if
/// SQL cannot give the rows' ids.
std::optional<Candidates> look_up_by_property(const ReadTransaction& snapshot, const Layer& layer,
                                              const ItemQuery& query) {
  if (query.filters.empty()) return std::nullopt;
  const TableKeys keys(snapshot, layer);
  const auto filter = std::ranges::find_if(
      query.filters, [&](const auto& each) -> bool { return keys.indexed[each.column]; });
  if (!keys.id_column || filter == query.filters.end()) return std::nullopt;
  const std::string id = base::quote_identifier(layer.columns[*keys.id_column].name);
  const std::string sql = "SELECT * FROM " + base::quote_identifier(layer.name) + " WHERE " +
                          base::quote_identifier(layer.columns[filter->column].name) + " = ? AND " + id +
                          " >= ? ORDER BY " + id;
  try {
    return Candidates{snapshot.query(sql, filter->value, query.start), keys.id_column};
  } catch (const Error& error) {
    if (error.code() != ErrorCode::wrong_date) throw;
    throw HttpError(Status::bad_request, error.what());
  }
}

Candidates find_candidates(const ReadTransaction& snapshot, const Layer& layer, const ItemQuery& query) {
  if (auto found = look_up_by_property(snapshot, layer, query)) return std::move(*found);
  if (!query.box || !layer.index_extent()) return {layer.table.scan_from(query.start)};
  return {layer.table.scan_from(query.start, layer.search_window(*query.box))};
}

/// Empty if the row has none, or one that has no place in WGS 84.
Geometry feature_geometry(const Layer& layer, const Row& row) {
  const ValueView stored = row[layer.geometry_column];
  return stored.is_null() ? Geometry() : in_map_coordinates(stored.geometry()).value_or(Geometry());
}

/// The request's own URL, with `start` replaced if it is given.
std::string items_url(const Exchange& exchange, const Layer& layer, std::optional<RowId> start) {
  NamedValues parameters = exchange.request.query;
  if (start) {
    std::erase_if(parameters, [](const auto& parameter) { return parameter.first == "start"; });
    parameters.emplace_back("start", std::to_string(*start));
  }
  std::string url = exchange.collection_url(layer.name) + "/items";
  for (const auto& parameter : parameters) {
    url += &parameter == &parameters.front() ? '?' : '&';
    url += percent_encoded(parameter.first) + "=" + percent_encoded(parameter.second);
  }
  return url;
}

/// Adds the members of `more` to the text of an object.
void append_members(std::string& object, const Json& more) {
  object.back() = ',';
  object += std::string_view(json_text(more)).substr(1);
}

}  // namespace

Response items(const Exchange& exchange) {
  const ReadTransaction snapshot = exchange.database.read();
  const Layer layer = Layer::named(snapshot, exchange.request.path[1]);
  ItemQuery query(exchange.request, layer);
  const Candidates candidates = find_candidates(snapshot, layer, query);

  FeatureWriter writer(layer.columns, layer.geometry_column);
  std::string body = R"({"type":"FeatureCollection","features":[)";
  std::size_t count = 0;
  std::optional<RowId> next;
  for (const Row& row : candidates.rows) {
    base::check_interruption();
    if (!query.matches_properties(row.views())) continue;
    const Geometry geometry = feature_geometry(layer, row);
    if (!query.matches_box(geometry)) continue;
    const RowId id = candidates.id_column ? row.integer(*candidates.id_column) : row.id();
    if (count == query.limit || body.size() > page_bytes) {
      next = id;
      break;
    }
    body += count == 0 ? "\n" : ",\n";
    writer.append(body, id, geometry, row.views());
    ++count;
  }
  body += "\n]}";

  Json rest = {{"numberReturned", count}};
  // The number of all matches is given only where it is known without reading further.
  if (!query.box && query.filters.empty()) {
    rest["numberMatched"] = layer.table.size();
  } else if (!next && !exchange.request.parameter("start")) {
    rest["numberMatched"] = count;
  }
  rest["links"].push_back(json_link("self", geojson_type, items_url(exchange, layer, std::nullopt)));
  if (next) rest["links"].push_back(json_link("next", geojson_type, items_url(exchange, layer, next)));
  append_members(body, rest);
  return {Status::ok, geojson_type, std::move(body)};
}

Response item(const Exchange& exchange) {
  const ReadTransaction snapshot = exchange.database.read();
  const Layer layer = Layer::named(snapshot, exchange.request.path[1]);
  const std::optional<RowId> id = parse_number<RowId>(exchange.request.path[3]);
  const std::optional<Row> row = id ? layer.table.get(*id) : std::nullopt;
  if (!row) {
    throw HttpError(Status::not_found, "The table " + base::in_quotes(layer.name) + " has no feature " +
                                           base::in_quotes(exchange.request.path[3]));
  }
  std::string body;
  FeatureWriter(layer.columns, layer.geometry_column)
      .append(body, *id, feature_geometry(layer, *row), row->views());
  const std::string url = exchange.collection_url(layer.name);
  append_members(body, {{"links",
                         {json_link("self", geojson_type, url + "/items/" + std::to_string(*id)),
                          json_link("collection", json_type, url)}}});
  return {Status::ok, geojson_type, std::move(body)};
}

}  // namespace hectare::tools::serve
