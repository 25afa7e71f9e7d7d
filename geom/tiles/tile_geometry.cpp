// Turns a geometry into the geometry of a vector tile, one line or ring at a time:
//
// 1. Project it into tile units (tile_projection.hpp).
// 2. Clip it to the tile and its buffer (box_clipping.hpp).
// 3. Round it to the grid, and simplify it by the Douglas-Peucker method.
// 4. Build valid polygons from all the rings that are left (snap_rounding.hpp).
//
// Shells are wound one way and holes the other from the start. The steps between keep winding numbers, so the
// last needs no record of which ring belonged to which polygon.
#include <algorithm>
#include <cmath>
#include <optional>

#include <hectare/tiles.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/planar/planar.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/tiles/box_clipping.hpp"
#include "geom/tiles/snap_rounding.hpp"
#include "geom/tiles/tile_projection.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom::tiles {
namespace {

/// Lines of no more points than this are not simplified: it would save little, and spoil small buildings.
constexpr std::size_t few_points = 8;

Box window_of(const TileOptions& options) {
  const double buffer = options.buffer ? *options.buffer : max_tile_coordinate;
  const double low = std::max(-buffer, -max_tile_coordinate);
  const double high = std::min(options.extent + buffer, max_tile_coordinate);
  return {low, low, high, high};
}

bool has_positive_area(const Line& ring) {
  double sum = 0;
  const Point origin = ring.front();
  for (std::size_t i = 2; i < ring.size(); ++i) {
    sum += (ring[i - 1].x - origin.x) * (ring[i].y - origin.y) -
           (ring[i - 1].y - origin.y) * (ring[i].x - origin.x);
  }
  return sum > 0;
}

class TileGeometryBuilder {
 public:
  TileGeometryBuilder(const Srs& srs, const Box& bounds, const TileOptions& options)
      : options_(options), window_(window_of(options)), projection_(srs, bounds, options.extent, window_) {}

  void add_point(Point point) {
    ticker_.tick();
    const Point on_grid = round_to_grid(projection_.project(point));
    if (box_covers(window_, box_at(on_grid))) parts_.points.push_back(on_grid);
  }

  void add_line(PointSpan points) {
    projection_.project(points, PathKind::line, [this](Line&& line) {
      note_place(line);
      for (Line& stretch : clip_line_to_box(std::move(line), window_)) {
        if (round_and_simplify(stretch) >= 2) parts_.lines.push_back(std::move(stretch));
      }
    });
  }

  void add_ring(PointSpan points, bool is_shell) {
    projection_.project(points, PathKind::ring, [this, is_shell](Line&& ring) {
      if (has_positive_area(ring) != is_shell) std::ranges::reverse(ring);
      if (!note_place(ring)) ring = clip_ring_to_box(std::move(ring), window_);
      if (round_and_simplify(ring) >= 4) rings_.push_back(std::move(ring));
    });
  }

  Geometry finish() {
    parts_.polygons = polygons_on_grid(std::move(rings_));
    const bool vanished = parts_.points.empty() && parts_.lines.empty() && parts_.polygons.empty();
    if (vanished && options_.keep_small && place_) return Geometry::point(place_->x, place_->y);
    return encode(parts_, 0);
  }

 private:
  /// Returns whether the line lies wholly in the window, and if so remembers where.
  bool note_place(const Line& line) {
    if (!std::ranges::all_of(line, [&](Point point) { return box_covers(window_, box_at(point)); }))
      return false;
    if (!place_) place_ = round_to_grid(line.front());
    return true;
  }

  /// Returns the number of points that are left.
  std::size_t round_and_simplify(Line& line) const {
    const auto drop_repeats = [&] { line.erase(std::unique(line.begin(), line.end()), line.end()); };
    for (Point& point : line) point = round_to_grid(point);
    drop_repeats();
    if (line.size() > few_points) {
      line = planar::simplify(line, options_.tolerance);
      drop_repeats();
    }
    return line.size();
  }

  const TileOptions& options_;
  Box window_;
  TileProjection projection_;
  Parts parts_;
  std::vector<Line> rings_;
  base::InterruptionTicker ticker_;
  std::optional<Point> place_;  ///< Stands for the geometry if all of it collapses.
};

}  // namespace
}  // namespace hectare::geom::tiles

namespace hectare {

Geometry tile_geometry(GeometryView geometry, const Box& bounds, const TileOptions& options) {
  const base::DefaultFloatingPoint arithmetic;
  const auto is_usable = [&](double side) { return side > 0 && std::isnormal(options.extent / side); };
  if (options.extent == 0 || options.extent > geom::tiles::max_tile_coordinate)
    throw Error(ErrorCode::wrong_arguments, "The extent of a tile must be from 1 to 1073741823");
  if (!is_usable(bounds.max_x - bounds.min_x) || !is_usable(bounds.max_y - bounds.min_y))
    throw Error(ErrorCode::wrong_arguments, "The bounds of a tile must have a width and a height");

  geom::tiles::TileGeometryBuilder builder(geom::srs_or_plane(geometry.srid()), bounds, options);
  geom::walk(
      geometry, [&](Point point) { builder.add_point(point); },
      [&](geom::PointSpan line) { builder.add_line(line); },
      [&](geom::Rings rings) {
        bool is_shell = true;
        for (const geom::PointSpan ring : rings) {
          builder.add_ring(ring, is_shell);
          is_shell = false;
        }
      });
  return builder.finish();
}

}  // namespace hectare
