#include "geom/tiles/web_mercator.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include <hectare/tiles.hpp>

#include "base/os/floating_point.hpp"
#include "geom/values/computed_here.hpp"

namespace hectare {
namespace {

constexpr std::int64_t max_tile_zoom = 32;
constexpr double max_mercator_latitude = 89.9;
constexpr double radians_per_degree = std::numbers::pi / 180;

}  // namespace

Box geom::tiles::tile_in(const Box& world, std::int64_t zoom, std::int64_t x, std::int64_t y) {
  if (zoom < 0 || zoom > max_tile_zoom) {
    throw Error(ErrorCode::wrong_arguments, "There is no zoom " + std::to_string(zoom) +
                                                "; tiles have zooms from 0 to " +
                                                std::to_string(max_tile_zoom));
  }
  const std::int64_t count = std::int64_t{1} << zoom;
  if (x < 0 || x >= count || y < 0 || y >= count) {
    throw Error(ErrorCode::wrong_arguments, "There is no tile " + std::to_string(x) + ", " +
                                                std::to_string(y) + " at zoom " + std::to_string(zoom) +
                                                "; x and y run from 0 to " + std::to_string(count - 1));
  }
  const auto side_at = [&](double from, double to, std::int64_t step) {
    return std::lerp(from, to, static_cast<double>(step) / static_cast<double>(count));
  };
  return {side_at(world.min_x, world.max_x, x), side_at(world.max_y, world.min_y, y + 1),
          side_at(world.min_x, world.max_x, x + 1), side_at(world.max_y, world.min_y, y)};
}

Box tile_bounds(std::int64_t zoom, std::int64_t x, std::int64_t y) {
  const base::DefaultFloatingPoint arithmetic;
  constexpr double half = geom::tiles::world_width_m / 2;
  return geom::computed_here(geom::tiles::tile_in({-half, -half, half, half}, zoom, x, y));
}

Point to_web_mercator(Point degrees) noexcept {
  const base::DefaultFloatingPoint arithmetic;
  degrees = geom::computed_here(degrees);
  const double latitude = std::clamp(degrees.y, -max_mercator_latitude, max_mercator_latitude);
  const double sine = std::sin(latitude * radians_per_degree);
  return geom::computed_here(Point{degrees.x / 360 * geom::tiles::world_width_m,
                                   geom::tiles::mercator_radius_m / 2 * std::log((1 + sine) / (1 - sine))});
}

Point from_web_mercator(Point metres) noexcept {
  const base::DefaultFloatingPoint arithmetic;
  metres = geom::computed_here(metres);
  return geom::computed_here(
      Point{metres.x / geom::tiles::world_width_m * 360,
            std::atan(std::sinh(metres.y / geom::tiles::mercator_radius_m)) / radians_per_degree});
}

}  // namespace hectare
