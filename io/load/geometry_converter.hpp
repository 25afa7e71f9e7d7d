// Turns a geometry as it was read into the one that is stored: edges are densified if asked for, longitudes
// are wrapped, and coordinates are reprojected, in that order. Most geometries need none of it and are not
// copied.
#pragma once

#include <optional>
#include <string>

#include "geom/formats/formats.hpp"
#include "geom/reprojection/reprojection.hpp"
#include "io/load/load_counts.hpp"
#include "io/load/map_edges.hpp"
#include "io/load/table_mapping.hpp"

namespace hectare::io {

/// What happened to the geometries of one row.
struct GeometryChanges {
  bool densified = false;  ///< Edges got vertices, to keep them straight on the map.
  bool split = false;      ///< A polygon that spans the globe became the region that it draws on the map.
  bool short_way = false;  ///< An edge over half a turn wide on the map goes the other way round the globe.
  double deviation_m = 0;  ///< The furthest that a geodesic strays from its line on the map, if that is far.
};

/// For one thread at a time.
class GeometryConverter {
 public:
  GeometryConverter(const TableMapping& mapping, Edges edges);
  GeometryConverter(const GeometryConverter&) = delete;

  /// `geometry` is in the file's system, and `notes` are its reader's. The result views it or `buffer`.
  GeometryView convert(GeometryView geometry, geom::ReadNotes& notes, GeometryChanges& changes,
                       std::string& buffer) const;

 private:
  // These two return none if the geometry stays as it is.

  /// For --edges geodesic. It keeps the edges and measures how far they stray, except that a polygon which
  /// spans the globe is taken as the map draws it.
  [[nodiscard]] std::optional<Geometry> follow_geodesics(GeometryView geometry, const geom::ReadNotes& notes,
                                                         GeometryChanges& changes) const;
  /// For --edges straight. It densifies the edges, and splits a polygon that covers a hemisphere.
  [[nodiscard]] std::optional<Geometry> follow_map(GeometryView geometry, GeometryChanges& changes) const;

  const geom::Srs& file_srs_;
  const geom::Srs& table_srs_;
  Srid table_srid_;
  Edges edges_;
  std::optional<geom::CoordinateTransform> projection_;
  std::optional<MapEdges> map_edges_;  ///< None if neither system is geographic.
};

}  // namespace hectare::io
