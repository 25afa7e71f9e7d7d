// Geometry to and from WKT, WKB and GeoJSON.
//
// A reader appends bytes in normal form (see bytes.hpp) to `out` and returns a view of them, which lives
// until the string changes. It allocates nothing once the string has grown. It throws `invalid_geometry`
// naming the position, `too_large`, or a coordinate's range error, and then leaves `out` as it was.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <hectare/geometry.hpp>

namespace simdjson::dom {
class element;
}

namespace hectare::geom {

struct ReadOptions {
  /// The SRID of the result, against which coordinates are checked. None: the one that the input names,
  /// else 0 (4326 for GeoJSON).
  std::optional<Srid> srid{};
  /// Also accept what files hold: the SRID of EWKT and EWKB, Z and M values (dropped), empty forms of WKB
  /// and GeoJSON, and longitudes and latitudes a rounding error out of range (clamped).
  bool lenient = false;
  /// Drop further coordinates of GeoJSON positions, even if not lenient.
  bool drop_heights = false;
  /// The input has y before x.
  bool swap_axes = false;
  /// The loader's mode, on top of `lenient`. Curves become segments, and collapsed parts and points of NaN
  /// are left out. Longitudes up to a full turn from zero pass the range check, and the caller must then wrap
  /// them.
  bool repair = false;
};

/// What a reader found in its input or repaired. It never clears a field, so one value can sum up many reads.
struct ReadNotes {
  std::optional<Srid> srid;      ///< Named by the input.
  bool dropped_heights = false;  ///< Z or M values.
  bool closed_ring = false;
  bool clamped = false;
  bool empty_form = false;  ///< `POINT EMPTY` or the like became the empty collection, or left a multi type.
  /// A line of under two points, or a ring of under three corners, was left out.
  bool collapsed_part = false;
  bool linearized = false;      ///< A curve type became the type with straight segments.
  bool needs_wrapping = false;  ///< A longitude is beyond the antimeridian.
};

GeometryView read_wkt(std::string_view text, const ReadOptions& options, std::string& out, ReadNotes& notes);
GeometryView read_wkb(std::string_view wkb, const ReadOptions& options, std::string& out, ReadNotes& notes);

/// A geometry object with its members in any order; a Feature gives its geometry and a FeatureCollection a
/// collection. None for JSON null and for a Feature without a geometry.
std::optional<GeometryView> read_geojson(const simdjson::dom::element& value, const ReadOptions& options,
                                         std::string& out, ReadNotes& notes);
/// The same from text. This sets up a JSON parser on each call; for many, keep one and use the form above.
std::optional<GeometryView> read_geojson(std::string_view text, const ReadOptions& options, std::string& out,
                                         ReadNotes& notes);

/// Checks that the coordinates of the geometry that `out` holds from `start` on, fresh from a Writer or
/// changed in place, are finite and in the range of its SRID. Given `clamping`, those a rounding error out
/// of range are clamped and noted there.
GeometryView check_coordinates(std::string& out, std::size_t start = 0, ReadNotes* clamping = nullptr);

/// The same check as a reader with these options makes.
GeometryView check_coordinates(std::string& out, std::size_t start, const ReadOptions& options,
                               ReadNotes& notes);

/// Whether untrusted bytes in the internal form (SRID, then WKB) are in normal form, and so may be viewed
/// in place.
bool is_normal(std::string_view bytes);
/// Reads the internal form in either byte order, closing rings. Throws as a reader does.
Geometry from_internal(std::string_view bytes);

struct WktStyle {
  bool swap_axes = false;
  /// Write `GEOMETRYCOLLECTION()`, as ST_AsText does, rather than `GEOMETRYCOLLECTION EMPTY`.
  bool empty_parentheses = false;
};
void write_wkt(GeometryView geometry, std::string& out, WktStyle style = {});

struct GeoJsonStyle {
  /// A space after each comma and colon, and `.0` after whole numbers, as MySQL prints JSON.
  bool spaced = false;
  /// Round to this many decimal places.
  std::optional<int> decimals{};
  /// Give each geometry object a "bbox".
  bool bbox = false;
  /// If not empty, the name in a "crs" member; it must need no escaping.
  std::string_view crs{};
};
void write_geojson(GeometryView geometry, std::string& out, const GeoJsonStyle& style = {});

/// Appends the shortest text that reads back as the same finite double, with an exponent only from 1e15 up
/// and below 1e-15, as MySQL does.
void write_number(double number, std::string& out);

/// As in WKT, such as "MULTIPOINT".
std::string_view type_name(GeometryType type) noexcept;

}  // namespace hectare::geom
