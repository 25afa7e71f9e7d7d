// Takes points, lines and rings into tile units, before they are clipped and rounded.
//
// Planar coordinates are only scaled. Geographic ones go through Web Mercator, which takes three more steps:
//
// 1. Longitudes are unwrapped, so that a line that crosses the antimeridian goes on past 180 degrees. The
//    line is then given once for each turn of the globe that brings it into the window.
// 2. An edge is bisected along its geodesic until it is within half a unit of straight, where that shows.
// 3. A ring whose longitudes make a full turn holds a pole, and is closed along the top or bottom of the map.
#pragma once

#include <cstdint>
#include <functional>

#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom::tiles {

enum class PathKind : std::uint8_t { line, ring };

class TileProjection {
 public:
  /// `window` is the part of the plane of tile units that matters.
  TileProjection(const Srs& srs, const Box& bounds, double extent, const Box& window);

  [[nodiscard]] Point project(Point point) const;
  /// Calls `visit` with each image of the line or ring whose box meets the window.
  void project(PointSpan points, PathKind kind, const std::function<void(Line&&)>& visit) const;

 private:
  /// A vertex in degrees, with its longitude unwrapped, and in tile units.
  struct Vertex {
    Point degrees;
    Point projected;
  };

  [[nodiscard]] Point scale(Point metres) const;
  [[nodiscard]] Vertex vertex_at(Point degrees) const;
  /// The first and last whole turns by which a range of x can be moved to meet the window.
  [[nodiscard]] std::pair<double, double> turns_in_window(double min_x, double max_x) const;
  void append_geodesic(const Vertex& from, const Vertex& to, int depth, Line& out) const;
  [[nodiscard]] Line project_geographic(PointSpan points, PathKind kind) const;

  const Srs& srs_;
  Point origin_;
  Point units_per_metre_;
  Box window_;
};

}  // namespace hectare::geom::tiles
