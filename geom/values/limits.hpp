// The stated limits on a geometry. Readers and writers refuse input past them with `too_large`.
#pragma once

#include <cstddef>

namespace hectare::geom {

/// Collections within collections, in any format. This bounds every recursion over a geometry.
inline constexpr int max_nesting = 100;

/// The size of one geometry in the internal form, where a point takes 16 bytes.
inline constexpr std::size_t max_geometry_bytes = std::size_t{256} << 20;

/// The points that fit in that size.
inline constexpr std::size_t max_points = max_geometry_bytes / 16;

/// Arrays and objects within one another in GeoJSON text. A collection takes two levels.
inline constexpr std::size_t max_json_nesting = 256;

/// The edges of an overlay, a buffer or a validity check after noding.
inline constexpr std::size_t max_overlay_edges = std::size_t{1} << 25;

/// The points on a full circle of a buffer.
inline constexpr int max_points_per_circle = 65536;

/// The product of the numbers of vertices in the two lines of a Frechet distance.
inline constexpr std::size_t max_frechet_pairs = 1'000'000'000;

/// The cells of a grid of squares or hexagons.
inline constexpr std::size_t max_grid_cells = 50'000'000;

}  // namespace hectare::geom
