// Vector tiles of a table and of its R-tree, and the TileJSON that describes them.
//
// A tile is made afresh for each request. Table::sample finds its rows in the R-tree, and thins them if there
// are too many. If the result is still too large, it is made again on a coarser grid.
#include <algorithm>
#include <cmath>

#include <hectare/operations.hpp>
#include <hectare/tiles.hpp>

#include "base/interruption.hpp"
#include "base/text/text.hpp"
#include "tools/serve/http/json.hpp"
#include "tools/serve/layers/boxes.hpp"
#include "tools/serve/layers/layer.hpp"
#include "tools/serve/limits.hpp"
#include "tools/serve/optional_parts.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {
namespace {

/// On a tile of 256 pixels, the buffer is 4 pixels and the tolerance an eighth of one.
constexpr TileOptions served_tiles{.extent = 4096, .buffer = 64, .tolerance = 2, .keep_small = true};
/// Clients magnify the tiles of this zoom, whose unit is about 2 mm, rather than ask for deeper ones.
constexpr int advertised_max_zoom = 22;
/// A table that has no place on the Earth may have units of any size.
constexpr int advertised_max_zoom_off_earth = 30;

/// The square of the tile that a path such as /tiles/T/Z/X/Y.mvt names.
Box requested_bounds(const Request& request) {
  const std::string_view last = request.path[4];
  const auto zoom = parse_number<std::int64_t>(request.path[2]),
             x = parse_number<std::int64_t>(request.path[3]),
             y = parse_number<std::int64_t>(last.substr(0, last.rfind('.')));
  if (!zoom || !x || !y) throw HttpError(Status::not_found, "A tile's zoom, x and y are whole numbers");
  try {
    return tile_bounds(*zoom, *x, *y);
  } catch (const Error& error) {
    throw HttpError(Status::not_found, error.what());
  }
}

bool is_drawn_as_stored(Srid srid) { return srid == web_mercator || !is_on_earth(srid); }

/// A box in the layer's own system that holds the tile and its buffer.
Box tile_window(const Layer& layer, const Box& bounds) {
  const double buffer = (bounds.max_x - bounds.min_x) * (*served_tiles.buffer + 0.5) / served_tiles.extent;
  const Box metres{bounds.min_x - buffer, bounds.min_y - buffer, bounds.max_x + buffer,
                   bounds.max_y + buffer};
  if (is_drawn_as_stored(layer.srid)) return metres;
  const Point low = from_web_mercator({metres.min_x, metres.min_y}),
              high = from_web_mercator({metres.max_x, metres.max_y});
  return layer.search_window({std::max(low.x, -180.0), low.y, std::min(high.x, 180.0), high.y});
}

Geometry in_tile_units(GeometryView geometry, const Box& bounds) {
  if (geometry.srid() == wgs84 || is_drawn_as_stored(geometry.srid()))
    return tile_geometry(geometry, bounds, served_tiles);
  return tile_geometry(in_map_coordinates(geometry).value_or(Geometry()), bounds, served_tiles);
}

/// The columns that `field` parameters name, or without any, all that are not geometries.
std::vector<std::size_t> requested_columns(const Request& request, const Layer& layer) {
  std::vector<std::size_t> chosen;
  if (request.query.empty()) {
    for (std::size_t column = 0; column < layer.columns.size(); ++column) {
      if (layer.columns[column].type != Type::geometry) chosen.push_back(column);
    }
  }
  for (const auto& [parameter, name] : request.query) {
    if (name.empty()) continue;  // "?field=" asks for no attribute at all.
    const auto found = std::ranges::find(layer.columns, name, &ColumnInfo::name);
    if (found == layer.columns.end() || found->type == Type::geometry) {
      throw HttpError(Status::bad_request, "The table " + base::in_quotes(layer.name) + " has no attribute " +
                                               base::in_quotes(name));
    }
    const auto column = static_cast<std::size_t>(found - layer.columns.begin());
    if (std::ranges::count(chosen, column) == 0) chosen.push_back(column);
  }
  return chosen;
}

/// None if the tile would be too large.
std::optional<std::string> encode_rows(const Layer& layer, const Rows& rows,
                                       const std::vector<std::size_t>& columns, const Box& bounds) {
  std::vector<TileField> fields;
  for (const std::size_t column : columns)
    fields.push_back({layer.columns[column].name, is_boolean(layer.columns[column])});
  TileLayer tile(layer.name, std::move(fields), served_tiles.extent);
  std::vector<ValueView> attributes(columns.size());
  for (const Row& row : rows) {
    base::check_interruption();
    const std::span<const ValueView> values = row.views();
    for (std::size_t i = 0; i < columns.size(); ++i) attributes[i] = values[columns[i]];
    tile.add(in_tile_units(values[layer.geometry_column].geometry(), bounds), attributes,
             static_cast<std::uint64_t>(row.id()));
    if (tile.bytes() > max_tile_bytes) return std::nullopt;
  }
  return tile.encode();
}

Response tile_response(std::string tile) {
  return {tile.empty() ? Status::no_content : Status::ok, tile_type, std::move(tile)};
}

/// For a tile that leaves out some of what lies in it.
Response thinned_tile_response(std::string tile) {
  Response response = tile_response(std::move(tile));
  response.headers.emplace_back("Hectare-Thinned", "true");
  return response;
}

std::string_view tile_json_type(const ColumnInfo& column) {
  if (is_boolean(column)) return "Boolean";
  return column.type == Type::integer || column.type == Type::real ? "Number" : "String";
}

/// The outline of a box of the R-tree, in a system that `tile_geometry` takes. In degrees its sides are
/// parallels and meridians, which are straight in Web Mercator.
Geometry index_box_outline(const Layer& layer, const Box& box) {
  std::vector<Point> corners{{box.min_x, box.min_y},
                             {box.max_x, box.min_y},
                             {box.max_x, box.max_y},
                             {box.min_x, box.max_y},
                             {box.min_x, box.min_y}};
  if (is_drawn_as_stored(layer.srid)) return Geometry::line_string(corners, 0);
  if (layer.srid != wgs84) {
    constexpr int steps = 8;
    std::vector<Point> outline;
    for (std::size_t side = 1; side < corners.size(); ++side) {
      for (int step = 0; step <= steps; ++step) {
        outline.push_back({std::lerp(corners[side - 1].x, corners[side].x, 1.0 * step / steps),
                           std::lerp(corners[side - 1].y, corners[side].y, 1.0 * step / steps)});
      }
    }
    return in_map_coordinates(Geometry::line_string(outline, layer.srid)).value_or(Geometry());
  }
  std::ranges::transform(corners, corners.begin(), to_web_mercator);
  return Geometry::line_string(corners, 0);
}

}  // namespace

Response feature_tile(const Exchange& exchange) {
  require_tiles();
  exchange.request.allow_parameters({"field"});
  const Box bounds = requested_bounds(exchange.request);
  const ReadTransaction snapshot = exchange.database.read();
  const Layer layer = Layer::named(snapshot, exchange.request.path[1]);
  const std::vector<std::size_t> columns = requested_columns(exchange.request, layer);
  const Box window = tile_window(layer, bounds);
  std::size_t most_unthinned_rows = std::size_t{thinning_grid_side} * thinning_grid_side;
  unsigned grid_side = thinning_grid_side;
  while (grid_side > 0) {
    const Table::Sample sample = layer.table.sample(window, most_unthinned_rows, grid_side);
    if (auto tile = encode_rows(layer, sample.rows, columns, bounds))
      return sample.thinned ? thinned_tile_response(std::move(*tile)) : tile_response(std::move(*tile));
    // The tile is too large. Thin it however few its rows are, and after that on ever coarser grids.
    most_unthinned_rows = 0;
    if (sample.thinned) grid_side /= 2;
  }
  throw HttpError(Status::unprocessable, "One feature takes this tile past " +
                                             base::format_bytes(max_tile_bytes) +
                                             "; ask for fewer attributes, as in ?field=name");
}

Response index_tile(const Exchange& exchange) {
  require_tiles();
  const Box bounds = requested_bounds(exchange.request);
  const ReadTransaction snapshot = exchange.database.read();
  const Layer layer = Layer::named(snapshot, exchange.request.path[1]);
  if (!layer.index_extent()) return tile_response({});
  const std::vector<Box> windows = split_at_antimeridian(tile_window(layer, bounds));
  // The children of a node that is this small would be a blur.
  const double least_size = (windows[0].max_x - windows[0].min_x) / 16;
  TileLayer tile("index", {{"level"}}, served_tiles.extent);
  layer.table.visit_index([&](unsigned level, const Box& node) {
    base::check_interruption();
    bool descends = false;
    for (const Box& box : split_at_antimeridian(layer.from_index_units(node))) {
      if (std::ranges::none_of(windows,
                               [&](const Box& window) { return common_part(box, window).has_value(); }))
        continue;
      if (tile.bytes() > max_tile_bytes) return false;
      const ValueView attribute(level);
      tile.add(tile_geometry(index_box_outline(layer, box), bounds, served_tiles), {&attribute, 1});
      if (std::max(box.max_x - box.min_x, box.max_y - box.min_y) > least_size) descends = true;
    }
    return descends;
  });
  return tile.bytes() > max_tile_bytes ? thinned_tile_response(tile.encode()) : tile_response(tile.encode());
}

Response tile_json(const Exchange& exchange) {
  require_tiles();
  const std::string& file = exchange.request.path[1];
  const ReadTransaction snapshot = exchange.database.read();
  const Layer layer = Layer::named(snapshot, file.substr(0, file.rfind('.')));
  Json fields = Json::object();
  for (const ColumnInfo& column : layer.columns) {
    if (column.type != Type::geometry) fields[column.name] = tile_json_type(column);
  }
  Json document = {{"tilejson", "3.0.0"},
                   {"name", layer.name},
                   {"description", layer.description()},
                   {"tiles", Json::array({exchange.base_url + "/tiles/" + percent_encoded(layer.name) +
                                          "/{z}/{x}/{y}.mvt"})},
                   {"minzoom", 0},
                   {"maxzoom", is_on_earth(layer.srid) ? advertised_max_zoom : advertised_max_zoom_off_earth},
                   {"vector_layers", Json::array({Json{{"id", layer.name}, {"fields", fields}}})}};
  if (std::optional<Box> box = layer.extent_on_tiles()) {
    // TileJSON's bounds may not cross the antimeridian.
    if (box->min_x > box->max_x) box = {-180, box->min_y, 180, box->max_y};
    document["bounds"] = json_box(*box);
  }
  return json_response(document);
}

}  // namespace hectare::tools::serve
