#include "tools/serve/layers/layer.hpp"

#include <algorithm>

#include <hectare/operations.hpp>
#include <hectare/tiles.hpp>

#include "base/interruption.hpp"
#include "base/text/text.hpp"
#include "tools/serve/http/http.hpp"
#include "tools/serve/layers/boxes.hpp"

namespace hectare::tools::serve {
namespace {

constexpr Box whole_globe{-180, -90, 180, 90};
constexpr Box whole_plane{-1e300, -1e300, 1e300, 1e300};
/// An R-tree cannot tell a table that lies across the antimeridian from one that spans the globe. Tables up
/// to this size are read to find out.
constexpr std::uint64_t rows_worth_reading = 100'000;

bool is_geometry_column(const ColumnInfo& column) { return column.type == Type::geometry; }

/// The column of the first spatial index, or else the first geometry column. Past the last if there is none.
std::size_t searched_column(const ReadTransaction& snapshot, const Layer& layer) {
  auto found = std::ranges::find_if(layer.columns, is_geometry_column);
  if (std::ranges::count_if(layer.columns, is_geometry_column) > 1) {
    for (const Row& part : snapshot.query("SHOW INDEX FROM " + base::quote_identifier(layer.name))) {
      if (part.text("Index_type") != "SPATIAL") continue;
      found = std::ranges::find(layer.columns, part.text("Column_name"), &ColumnInfo::name);
      break;
    }
  }
  return static_cast<std::size_t>(found - layer.columns.begin());
}

Srid srid_of_rows(const Rows& rows, std::size_t column) {
  for (const Row& row : rows) {
    if (!row[column].is_null()) return row.geometry(column).srid();
  }
  return 0;
}

/// A longitude of 200 is out of range in degrees, but not in grads, which are the only other unit.
bool is_in_grads(Srid geographic) {
  try {
    return !Geometry::point(200, 0, geographic).empty();
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

bool is_on_earth(Srid srid) { return !srid_name(srid).empty(); }

std::optional<Geometry> in_map_coordinates(GeometryView geometry) {
  try {
    return is_on_earth(geometry.srid()) ? transform(geometry, wgs84) : with_srid(geometry, 0);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::cannot_transform_to) throw;
    return std::nullopt;
  }
}

bool is_boolean(const ColumnInfo& column) {
  return column.declared_type == "boolean" || column.declared_type == "tinyint(1)";
}

std::optional<Layer> Layer::open(const ReadTransaction& snapshot, const std::string& name) {
  Layer layer(name, snapshot.table(name));
  const Rows rows = layer.table.scan();
  layer.columns = rows.columns();
  layer.geometry_column = searched_column(snapshot, layer);
  if (layer.geometry_column == layer.columns.size()) return std::nullopt;
  const std::optional<Srid> declared = layer.columns[layer.geometry_column].srid;
  layer.srid = declared ? *declared : srid_of_rows(rows, layer.geometry_column);
  return layer;
}

Layer Layer::named(const ReadTransaction& snapshot, const std::string& name) {
  try {
    if (std::optional<Layer> layer = open(snapshot, name)) return std::move(*layer);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::unknown_table && error.code() != ErrorCode::wrong_kind_of_table) throw;
  }
  throw HttpError(Status::not_found, "There is no table " + base::in_quotes(name) +
                                         " with a geometry column; /collections lists them");
}

std::vector<Layer> Layer::all(const ReadTransaction& snapshot) {
  std::vector<Layer> layers;
  for (const std::string& name : snapshot.table_names()) {
    if (std::optional<Layer> layer = open(snapshot, name)) layers.push_back(std::move(*layer));
  }
  return layers;
}

Box Layer::from_index_units(const Box& box) const {
  if (!is_geographic(srid)) return box;
  Box own{std::max(box.min_x, -180.0), std::max(box.min_y, -90.0), box.max_x, std::min(box.max_y, 90.0)};
  if (own.max_x - own.min_x >= 360) own = {-180, own.min_y, 180, own.max_y};
  if (own.max_x > 180) own.max_x -= 360;
  constexpr double degrees_per_grad = 0.9;
  const double unit = srid != wgs84 && is_in_grads(srid) ? degrees_per_grad : 1;
  return {own.min_x / unit, own.min_y / unit, own.max_x / unit, own.max_y / unit};
}

std::optional<Box> Layer::index_extent() const {
  std::optional<Box> root;
  try {
    table.visit_index([&](unsigned /*level*/, const Box& box) {
      root = from_index_units(box);
      return false;  // Visit none of its children.
    });
  } catch (const Error& error) {
    if (error.code() != ErrorCode::unknown_index) throw;
  }
  return root;
}

std::optional<Box> Layer::own_extent() const {
  const std::optional<Box> root = index_extent();
  const bool may_wrap = root && is_geographic(srid) && root->max_x - root->min_x > 180;
  if (root && !(may_wrap && table.size() <= rows_worth_reading)) return root;
  BoxUnion all(srid);
  for (const Row& row : table.scan()) {
    base::check_interruption();
    if (row[geometry_column].is_null()) continue;
    const GeometryView geometry = row.geometry(geometry_column);
    if (geometry.srid() != srid) continue;
    const auto box = is_on_earth(srid) ? bounding_box(geometry) : bounding_box(with_srid(geometry, 0));
    if (box) all.add(*box);
    if (root && all.is_wide()) return root;
  }
  return all.result();
}

std::optional<Box> Layer::extent() const {
  const std::optional<Box> own = own_extent();
  if (!own || srid == wgs84 || !is_on_earth(srid)) return own;
  return reproject_box(*own, srid, wgs84).value_or(whole_globe);
}

std::optional<Box> Layer::extent_on_tiles() const {
  const std::optional<Box> box = extent();
  if (!box || is_on_earth(srid)) return box;
  const Point low = from_web_mercator({box->min_x, box->min_y}),
              high = from_web_mercator({box->max_x, box->max_y});
  return common_part({low.x, low.y, high.x, high.y}, whole_globe);
}

Box Layer::search_window(const Box& box) const {
  if (srid == wgs84 || !is_on_earth(srid)) return box;
  // A projection may give nonsense far from the area that it is meant for, so only the part of the box that
  // has rows is projected.
  BoxUnion window(srid);
  const Box rows = with_margin(extent().value_or(whole_globe), wgs84);
  for (const Box& wanted : split_at_antimeridian(box)) {
    for (const Box& occupied : split_at_antimeridian(rows)) {
      const std::optional<Box> part = common_part(wanted, occupied);
      const std::optional<Box> image = part ? reproject_box(*part, wgs84, srid) : std::nullopt;
      if (part && !image) return own_extent().value_or(whole_plane);
      if (image) window.add(*image);
    }
  }
  return window.result() ? with_margin(*window.result(), srid) : Box();
}

std::string Layer::description() const {
  return base::plural(table.size(), "row") +
         (is_on_earth(srid) ? " in " + std::string(srid_name(srid)) + " (EPSG:" + std::to_string(srid) + ")"
                            : " with no place on the Earth; coordinates are given as they are stored");
}

}  // namespace hectare::tools::serve
