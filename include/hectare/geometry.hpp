// Geometry values: the seven OGC types, in two dimensions, each with an SRID.
//
// Coordinates are x then y, which is longitude then latitude in a geographic system, whatever the
// system's official axis order. Values are immutable, so any number of threads may read one.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/error.hpp>

namespace hectare {

/// An EPSG code, or 0 for the unitless plane.
using Srid = std::uint32_t;

/// Numbered as in WKB.
enum class GeometryType : std::uint8_t {
  point = 1,
  line_string = 2,
  polygon = 3,
  multi_point = 4,
  multi_line_string = 5,
  multi_polygon = 6,
  collection = 7,
};

struct Point {
  double x = 0;
  double y = 0;
  friend bool operator==(const Point&, const Point&) = default;
};

/// A closed range of coordinates. In a geographic system min_x > max_x crosses the antimeridian.
struct Box {
  double min_x = 0;
  double min_y = 0;
  double max_x = 0;
  double max_y = 0;
  friend bool operator==(const Box&, const Box&) = default;
};

/// The named relations. Those that begin with `mbr_` compare bounding boxes, the others exact shapes.
enum class Relation : std::uint8_t {
  contains,
  within,
  covers,
  covered_by,
  crosses,
  disjoint,
  equals,
  intersects,
  overlaps,
  touches,
  mbr_contains,
  mbr_within,
  mbr_covers,
  mbr_covered_by,
  mbr_disjoint,
  mbr_equals,
  mbr_intersects,
  mbr_overlaps,
  mbr_touches,
};

namespace detail {
struct GeometryAccess;
}
class ValueView;

/// A well-formed geometry in bytes that something else owns: a Geometry, a Value or a Row. Like a
/// string_view it must not outlive its owner. The default is the empty collection in SRID 0.
class HECTARE_API GeometryView {
 public:
  GeometryView() noexcept = default;

  [[nodiscard]] GeometryType type() const noexcept { return static_cast<GeometryType>(bytes_[5]); }
  [[nodiscard]] Srid srid() const noexcept {
    Srid srid = 0;
    __builtin_memcpy(&srid, bytes_.data(), sizeof srid);
    return srid;
  }
  /// Whether it holds no point at all.
  [[nodiscard]] bool empty() const noexcept;
  /// Little-endian WKB, which lives as long as the owner.
  [[nodiscard]] std::string_view wkb() const noexcept { return {bytes_.data() + 4, bytes_.size() - 4}; }
  /// WKT with the shortest numbers that read back exactly.
  [[nodiscard]] std::string wkt() const;
  /// A GeoJSON geometry object, with the coordinates as they are and no "crs".
  [[nodiscard]] std::string geojson() const;

  /// Same SRID, type and coordinates in the same order. For the same point set see `equals`.
  friend bool operator==(GeometryView a, GeometryView b) noexcept { return a.bytes_ == b.bytes_; }

 private:
  friend struct detail::GeometryAccess;
  friend class ValueView;
  std::string_view bytes_{"\0\0\0\0\1\7\0\0\0\0\0\0\0", 13};
};

/// A geometry that owns its bytes. Copies share them, so copying is cheap; a view lives while any copy does.
/// The factories keep nothing of their arguments, close unclosed rings and accept any SRID. They throw Error:
/// `invalid_geometry` for malformed input or a coordinate that is not finite, `too_large` past the limits in
/// docs/geometry.md, and `longitude_out_of_range` or `latitude_out_of_range` in a geographic system. Those
/// that parse drop Z and M values, and use `srid` unless the input (EWKT, EWKB, a "crs") names its own.
class HECTARE_API Geometry : public GeometryView {
 public:
  Geometry() noexcept = default;
  /// Copies the bytes.
  explicit Geometry(GeometryView view);
  // Declared so that a move copies: a moved-from value must keep the bytes it points at.
  Geometry(const Geometry&) = default;
  Geometry& operator=(const Geometry&) = default;

  static Geometry point(double x, double y, Srid srid = 0);
  static Geometry line_string(const std::vector<Point>& points, Srid srid = 0);
  /// The first ring is the shell and the others are holes.
  static Geometry polygon(const std::vector<std::vector<Point>>& rings, Srid srid = 0);
  /// A multi type or a collection; empty in SRID 0 if there are no members. Also throws `different_srids`.
  static Geometry collection(GeometryType type, const std::vector<Geometry>& members);
  static Geometry from_wkt(std::string_view text, Srid srid = 0);
  static Geometry from_wkb(std::string_view bytes, Srid srid = 0);
  static Geometry from_geojson(std::string_view text, Srid srid = 4326);

 private:
  friend struct detail::GeometryAccess;
  std::shared_ptr<const void> owner_;
};

}  // namespace hectare
