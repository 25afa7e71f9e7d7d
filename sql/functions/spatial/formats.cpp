// Geometry from and to WKT, WKB and GeoJSON.
#include <cstdint>
#include <optional>
#include <string>

#include <hectare/operations.hpp>

#include "geom/flat_maps/drawn_region.hpp"
#include "geom/formats/formats.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {
namespace {

using enum GeometryType;

enum class Format : std::uint8_t { wkt, wkb };

/// From the arguments (data [, srid [, options]]).
Geometry parse(const Call& call, Format format) {
  const ValueView data = call.args[0];
  const Srid srid = srid_arg(call, 1);
  const geom::ReadOptions options{.srid = srid, .swap_axes = latitude_first(call, 2, srid)};
  if (data.type() == Type::geometry) {
    // In MySQL 5.1 the constructors gave WKB, so its scripts pass their results here. So do queries written
    // for a column of WKT, which the loader has already made geometry.
    return with_srid(data.geometry(), call.args.size() > 1 ? srid : data.geometry().srid());
  }
  if (data.type() != Type::text && data.type() != Type::blob) refuse_geometry(call, "Expected a string");
  std::string bytes;
  geom::ReadNotes notes;
  const auto read = format == Format::wkt ? geom::read_wkt : geom::read_wkb;
  naming_function(call, [&] { return read(text_arg(call, 0), options, bytes, notes); });
  return geom::trusted_geometry(std::move(bytes));
}

/// The multi types are collections too.
Value parse_typed(const Call& call, Format format, GeometryType type) {
  if (any_null(call)) return {};
  const Geometry geometry = parse(call, format);
  if (type == collection ? geom::has_members(geometry.type()) : geometry.type() == type) return geometry;
  refuse_type(call, geometry, geom::type_name(type));
}

Value parse_bounded(const Call& call, Format format, GeometryType type) {
  if (any_null(call)) return {};
  const Geometry lines = parse(call, format);
  if (lines.type() != multi_line_string) refuse_type(call, lines, "MULTILINESTRING");
  const Geometry known = geom::find_srs(lines.srid()) != nullptr ? lines : with_srid(lines, 0);
  const geom::Parts parts = geom::decode(naming_function(call, [&] { return build_area(known); }));
  if (parts.polygons.empty()) refuse_geometry(call, "The lines bound no area");
  if (type == polygon && parts.polygons.size() > 1) refuse_geometry(call, "The lines bound several polygons");
  return geom::encode(parts, lines.srid(), type);
}

template <Format Input>
Value from_any(const Call& call) {
  return any_null(call) ? Value() : parse(call, Input);
}

template <Format Input, GeometryType Wanted>
Value from(const Call& call) {
  return parse_typed(call, Input, Wanted);
}

template <Format Input, GeometryType Wanted>
Value bounded_by(const Call& call) {
  return parse_bounded(call, Input, Wanted);
}

Value as_text(const Call& call) {
  const GeometryArg geometry(call, 0);
  std::string text;
  geom::write_wkt(geometry, text,
                  {.swap_axes = latitude_first(call, 1, geometry.srid()), .empty_parentheses = true});
  return text;
}

Value as_binary(const Call& call) {
  const GeometryArg geometry(call, 0);
  if (!latitude_first(call, 1, geometry.srid())) return Blob{geometry.wkb()};
  std::string bytes(geom::bytes_of(geometry));
  geom::swap_axes(bytes.data(), bytes.size());
  return Blob{std::string_view(bytes).substr(geom::srid_bytes)};
}

int option_arg(const Call& call, std::size_t index, const char* what, int least, int most) {
  const std::int64_t number = integer_arg(call, index);
  if (call.args[index].type() == Type::real || number < least || number > most) {
    refuse_arguments(call, std::string(what) + " must be an integer from " + std::to_string(least) + " to " +
                               std::to_string(most));
  }
  return static_cast<int>(number);
}

Value from_geojson(const Call& call) {
  geom::ReadOptions options;
  if (call.args.size() > 1) options.drop_heights = option_arg(call, 1, "the option", 1, 4) > 1;
  if (call.args.size() > 2) options.srid = srid_arg(call, 2);
  std::string bytes;
  geom::ReadNotes notes;
  const auto found =
      naming_function(call, [&] { return geom::read_geojson(text_arg(call, 0), options, bytes, notes); });
  if (!found) return {};
  if (notes.closed_ring) refuse_geometry(call, "A GeoJSON ring must end with its first position");
  if (const std::optional<Geometry> region = geom::drawn_region(*found)) return *region;
  return geom::trusted_geometry(std::move(bytes));
}

Value as_geojson(const Call& call) {
  constexpr int bbox = 1, short_crs = 2, long_crs = 4;
  const GeometryArg geometry(call, 0);
  geom::GeoJsonStyle style{.spaced = true};
  if (call.args.size() > 1) style.decimals = option_arg(call, 1, "the number of decimals", 0, INT32_MAX);
  const int flags = call.args.size() > 2 ? option_arg(call, 2, "the options", 0, 7) : 0;
  style.bbox = (flags & bbox) != 0;
  const std::string crs =
      ((flags & long_crs) != 0 ? "urn:ogc:def:crs:EPSG::" : "EPSG:") + std::to_string(geometry.srid());
  if ((flags & (short_crs | long_crs)) != 0 && geometry.srid() != 0) style.crs = crs;
  std::string text;
  geom::write_geojson(geometry, text, style);
  return text;
}

constexpr Function text_reader(std::string_view name, std::string_view aliases, std::string_view summary,
                               Value (*body)(const Call&)) {
  return {name, aliases, 1, 3, Type::geometry, "wkt [, srid [, options]]", summary, body};
}

constexpr Function wkb_reader(std::string_view name, std::string_view aliases, std::string_view summary,
                              Value (*body)(const Call&)) {
  return {name, aliases, 1, 3, Type::geometry, "wkb [, srid [, options]]", summary, body};
}

constexpr Function spatial_format_rows[] = {
    text_reader("ST_GeomFromText", "GeomFromText ST_GeometryFromText GeometryFromText",
                "Any geometry from WKT. Coordinates come in the system's axis order, which for 4326 is "
                "latitude first, unless axis_order or the option 'axis-order=long-lat' says otherwise.",
                from_any<Format::wkt>),
    text_reader("ST_PointFromText", "PointFromText", "A point from WKT.", from<Format::wkt, point>),
    text_reader("ST_LineFromText", "LineFromText ST_LineStringFromText LineStringFromText",
                "A line from WKT.", from<Format::wkt, line_string>),
    text_reader("ST_PolyFromText", "PolyFromText ST_PolygonFromText PolygonFromText", "A polygon from WKT.",
                from<Format::wkt, polygon>),
    text_reader("ST_MPointFromText", "MPointFromText ST_MultiPointFromText MultiPointFromText",
                "A multi point from WKT.", from<Format::wkt, multi_point>),
    text_reader("ST_MLineFromText", "MLineFromText ST_MultiLineStringFromText MultiLineStringFromText",
                "A multi line from WKT.", from<Format::wkt, multi_line_string>),
    text_reader("ST_MPolyFromText", "MPolyFromText ST_MultiPolygonFromText MultiPolygonFromText",
                "A multi polygon from WKT.", from<Format::wkt, multi_polygon>),
    text_reader(
        "ST_GeomCollFromText",
        "GeomCollFromText ST_GeometryCollectionFromText GeometryCollectionFromText ST_GeomCollFromTxt",
        "A collection or a multi type from WKT.", from<Format::wkt, collection>),
    text_reader("ST_BdPolyFromText", "BdPolyFromText",
                "The polygon bounded by the closed lines of a multi line in WKT.",
                bounded_by<Format::wkt, polygon>),
    text_reader("ST_BdMPolyFromText", "BdMPolyFromText",
                "The multi polygon bounded by the closed lines of a multi line in WKT.",
                bounded_by<Format::wkt, multi_polygon>),
    wkb_reader("ST_GeomFromWKB", "GeomFromWKB ST_GeometryFromWKB GeometryFromWKB",
               "Any geometry from WKB, in the axis order of ST_GeomFromText. Given a geometry, it only sets "
               "the SRID.",
               from_any<Format::wkb>),
    wkb_reader("ST_PointFromWKB", "PointFromWKB", "A point from WKB.", from<Format::wkb, point>),
    wkb_reader("ST_LineFromWKB", "LineFromWKB ST_LineStringFromWKB LineStringFromWKB", "A line from WKB.",
               from<Format::wkb, line_string>),
    wkb_reader("ST_PolyFromWKB", "PolyFromWKB ST_PolygonFromWKB PolygonFromWKB", "A polygon from WKB.",
               from<Format::wkb, polygon>),
    wkb_reader("ST_MPointFromWKB", "MPointFromWKB ST_MultiPointFromWKB MultiPointFromWKB",
               "A multi point from WKB.", from<Format::wkb, multi_point>),
    wkb_reader("ST_MLineFromWKB", "MLineFromWKB ST_MultiLineStringFromWKB MultiLineStringFromWKB",
               "A multi line from WKB.", from<Format::wkb, multi_line_string>),
    wkb_reader("ST_MPolyFromWKB", "MPolyFromWKB ST_MultiPolygonFromWKB MultiPolygonFromWKB",
               "A multi polygon from WKB.", from<Format::wkb, multi_polygon>),
    wkb_reader("ST_GeomCollFromWKB", "GeomCollFromWKB ST_GeometryCollectionFromWKB GeometryCollectionFromWKB",
               "A collection or a multi type from WKB.", from<Format::wkb, collection>),
    wkb_reader("ST_BdPolyFromWKB", "BdPolyFromWKB",
               "The polygon bounded by the closed lines of a multi line in WKB.",
               bounded_by<Format::wkb, polygon>),
    wkb_reader("ST_BdMPolyFromWKB", "BdMPolyFromWKB",
               "The multi polygon bounded by the closed lines of a multi line in WKB.",
               bounded_by<Format::wkb, multi_polygon>),
    {"ST_GeomFromGeoJSON", "GeomFromGeoJSON", 1, 3, Type::geometry, "json [, option [, srid]]",
     "The geometry of a GeoJSON object, in SRID 4326 unless it names another. Option 1 refuses heights; 2, 3 "
     "and 4 drop them.",
     unless_null<from_geojson>},
    {"ST_AsText", "AsText ST_AsWKT AsWKT", 1, 2, Type::text, "g [, options]",
     "WKT, in the axis order of ST_GeomFromText.", unless_null<as_text>},
    {"ST_AsBinary", "AsBinary ST_AsWKB AsWKB", 1, 2, Type::blob, "g [, options]",
     "Little-endian WKB, in the axis order of ST_AsText.", unless_null<as_binary>},
    {"ST_AsGeoJSON", "AsGeoJSON", 1, 3, Type::text, "g [, decimals [, options]]",
     "GeoJSON, longitude first. The options are a sum of 1 for a bounding box, 2 for a short name of the "
     "system and 4 for a long one.",
     unless_null<as_geojson>},
};

}  // namespace

FunctionGroup format_functions() { return {"Geometry formats", spatial_format_rows}; }

}  // namespace hectare::sql
