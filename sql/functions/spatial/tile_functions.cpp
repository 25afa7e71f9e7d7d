// PostGIS's functions for vector tiles, on <hectare/tiles.hpp>.
#include <algorithm>

#include <hectare/operations.hpp>
#include <hectare/tiles.hpp>

#include "base/interruption.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/tiles/snap_rounding.hpp"
#include "geom/tiles/web_mercator.hpp"
#include "sql/functions/aggregate.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {
namespace {

bool has_tile_option(const Call& call, std::size_t index) {
  return index < call.args.size() && !call.args[index].is_null();
}

/// An optional length in tile units.
std::uint32_t tile_units_arg(const Call& call, std::size_t index, std::string_view what, std::int64_t least,
                             std::uint32_t otherwise) {
  if (!has_tile_option(call, index)) return otherwise;
  const std::int64_t units = integer_arg(call, index);
  if (units < least || static_cast<double>(units) > geom::tiles::max_tile_coordinate)
    refuse_arguments(
        call, "the " + std::string(what) + " must be from " + std::to_string(least) + " to 1073741823");
  return static_cast<std::uint32_t>(units);
}

Value tile_envelope(const Call& call) {
  Box world = tile_bounds(0, 0, 0);
  Srid srid = geom::tiles::web_mercator_srid;
  if (has_tile_option(call, 3)) {
    const GeometryArg bounds = GeometryArg::known(call, 3);
    world = geom::vertex_box(bounds);
    srid = bounds.srid();
    if (!(world.min_x < world.max_x && world.min_y < world.max_y))
      refuse_arguments(call, "the bounds must have a width and a height");
  }
  if (std::ranges::any_of(call.args.first(3), &ValueView::is_null)) return {};
  const double margin = has_tile_option(call, 4) ? real_arg(call, 4) : 0;
  if (!(margin >= -0.5)) refuse_arguments(call, "the margin must be at least -0.5");
  const Box tile =
      geom::tiles::tile_in(world, integer_arg(call, 0), integer_arg(call, 1), integer_arg(call, 2));
  const double dx = margin * (tile.max_x - tile.min_x), dy = margin * (tile.max_y - tile.min_y);
  return make_envelope({std::max(tile.min_x - dx, world.min_x), std::max(tile.min_y - dy, world.min_y),
                        std::min(tile.max_x + dx, world.max_x), std::min(tile.max_y + dy, world.max_y)},
                       srid);
}

/// A feature has one type, so of a collection only the highest dimension is kept, as in PostGIS.
Geometry highest_dimension_of(const Geometry& geometry) {
  if (geometry.type() != GeometryType::collection) return geometry;
  geom::Parts parts = geom::decode(geometry);
  if (!parts.polygons.empty()) parts.lines.clear();
  parts.points.clear();
  return geom::encode(parts, 0);
}

Value as_mvt_geometry(const Call& call) {
  if (call.args[0].is_null() || call.args[1].is_null()) return {};
  const GeometryArg geometry(call, 0), bounds(call, 1);
  TileOptions options;
  options.extent = tile_units_arg(call, 2, "extent", 1, options.extent);
  options.buffer = tile_units_arg(call, 3, "buffer", 0, *options.buffer);
  if (has_tile_option(call, 4) && real_arg(call, 4) == 0) options.buffer.reset();

  const bool geographic = geom::srs_or_plane(geometry.srid()).geographic;
  const bool projects = geographic && bounds.srid() == geom::tiles::web_mercator_srid;
  if (!projects && geometry.srid() != 0 && bounds.srid() != 0)
    geom::common_srs(geometry.srid(), bounds.srid(), call.name);
  const Box box = geom::vertex_box(bounds);
  const Geometry result = geographic && !projects ? tile_geometry(with_srid(geometry, 0), box, options)
                                                  : tile_geometry(geometry, box, options);
  return result.empty() ? Value() : Value(highest_dimension_of(result));
}

/// The state of ST_AsMVT. The binder turns its arguments into the four options, and then the name and the
/// value of each column of the row (sql/bind/bind_row_argument.cpp).
class TileState : public ValueList {
 public:
  void add(const AggregateCall& call, std::span<const ValueView> args) {
    const bool first = constants_.empty();
    std::vector<ValueView> row;
    for (std::size_t i = 0; i < args.size(); ++i) {
      if (i >= option_count && i % 2 == 1) {
        row.push_back(args[i]);
      } else if (first) {
        constants_.emplace_back(args[i]);
      }
    }
    ValueList::add(call, row);
  }

  void merge(const AggregateCall& call, const TileState& other) {
    if (constants_.empty()) constants_ = other.constants_;
    ValueList::merge(call, other);
  }

  [[nodiscard]] Value result(const AggregateCall& aggregate) const {
    if (constants_.empty()) return Blob{};
    const std::vector<ValueView> constants(constants_.begin(), constants_.end());
    const Call call{aggregate.name, constants};
    const std::vector<ValueView> all = values();
    const std::optional<std::size_t> geometry = geometry_column(call, all);
    const std::optional<std::size_t> id = named_column(call, id_option);
    if (!geometry) return Blob{};

    std::vector<std::size_t> attributes;
    std::vector<TileField> fields;
    for (std::size_t column = 0; column < width(); ++column) {
      if (column == geometry || column == id) continue;
      attributes.push_back(column);
      fields.push_back({std::string(constants[option_count + column].text())});
    }
    TileLayer layer(std::string(has_tile_option(call, name_option) ? text_arg(call, name_option) : "default"),
                    std::move(fields),
                    tile_units_arg(call, extent_option, "extent", 1, TileOptions().extent));
    std::vector<ValueView> feature(attributes.size());
    for (std::size_t start = 0; start < all.size(); start += width()) {
      base::check_interruption();
      const Call row{call.name, std::span(all).subspan(start, width())};
      if (row.args[*geometry].is_null()) continue;
      std::ranges::transform(attributes, feature.begin(),
                             [&](std::size_t column) { return row.args[column]; });
      layer.add(GeometryArg(row, *geometry), feature, id ? feature_id(call, row.args[*id]) : std::nullopt);
    }
    return Blob{layer.encode()};
  }

 private:
  enum Option : std::size_t { name_option, extent_option, geometry_option, id_option, option_count };

  /// The format has no negative ids, so such a feature gets none.
  static std::optional<std::uint64_t> feature_id(const Call& call, ValueView value) {
    if (value.is_null()) return std::nullopt;
    if (value.type() != Type::integer) refuse_arguments(call, "the column of ids must hold integers");
    return value.integer() < 0 ? std::nullopt : std::optional(static_cast<std::uint64_t>(value.integer()));
  }

  [[nodiscard]] std::optional<std::size_t> named_column(const Call& call, Option option) const {
    if (!has_tile_option(call, option)) return std::nullopt;
    const std::string_view name = text_arg(call, option);
    for (std::size_t column = 0; column < width(); ++column) {
      if (base::equals_ignoring_case(call.args[option_count + column].text(), name)) return column;
    }
    refuse_arguments(call, "the row has no column " + base::in_quotes(name));
  }

  /// The one named, or else the first that holds a geometry. None if it could be a column that is all NULL.
  [[nodiscard]] std::optional<std::size_t> geometry_column(const Call& call,
                                                           std::span<const ValueView> all) const {
    if (const auto named = named_column(call, geometry_option)) return named;
    bool any_is_all_null = false;
    for (std::size_t column = 0; column < width(); ++column) {
      std::size_t at = column;
      while (at < all.size() && all[at].is_null()) at += width();
      if (at < all.size() && all[at].type() == Type::geometry) return column;
      any_is_all_null |= at >= all.size();
    }
    if (!any_is_all_null) refuse_arguments(call, "the row has no geometry column");
    return std::nullopt;
  }

  std::vector<Value> constants_;  ///< The options, and then the names of the columns.
};

constexpr AggregateFunction tile_aggregate = {
    .make = make_accumulator<TileState>, .ordered = true, .takes_nulls = true, .takes_row = true};

constexpr Function tile_rows[] = {
    {"ST_TileEnvelope", "", 3, 5, Type::geometry, "zoom, x, y [, bounds [, margin]]",
     "The square of a map tile, in Web Mercator (SRID 3857) or within `bounds`. The margin is a fraction of "
     "its "
     "side.",
     tile_envelope},
    {"ST_AsMVTGeom", "", 2, 5, Type::geometry, "g, bounds [, extent [, buffer [, clip]]]",
     "The geometry in the units of a vector tile (extent 4096, buffer 256), clipped and valid; NULL if "
     "nothing "
     "is left. A geographic geometry may be given bounds in Web Mercator.",
     as_mvt_geometry},
    {"ST_AsMVT", "", 1, 5, Type::blob, "row [, layer [, extent [, geometry_column [, id_column]]]]",
     "An aggregate: the rows of the table or subquery named `row`, as a Mapbox Vector Tile.", nullptr,
     &tile_aggregate},
};

}  // namespace

FunctionGroup tile_functions() { return {"Vector tiles", tile_rows}; }

}  // namespace hectare::sql
