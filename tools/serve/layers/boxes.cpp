#include "tools/serve/layers/boxes.hpp"

#include <algorithm>
#include <cmath>

#include <hectare/database.hpp>
#include <hectare/operations.hpp>

namespace hectare::tools::serve {
namespace {

constexpr int box_grid_steps = 10;
/// The worst case is a parallel that goes all round a pole, which the grid misses by 2.5% of its width.
constexpr double box_margin = 0.04;

double width_of(const Box& box) { return box.max_x - box.min_x + (box.min_x > box.max_x ? 360 : 0); }

void extend(std::optional<Box>& all, const Box& box) {
  const Box old = all.value_or(box);
  all = {std::min(old.min_x, box.min_x), std::min(old.min_y, box.min_y), std::max(old.max_x, box.max_x),
         std::max(old.max_y, box.max_y)};
}

std::optional<Point> reproject_point(Point point, Srid from, Srid to) {
  try {
    return coordinates(transform(Geometry::point(point.x, point.y, from), to)).front();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::cannot_transform_to) throw;
    return std::nullopt;
  }
}

bool holds_pole(const Box& box, Srid srid, double latitude) {
  const std::optional<Point> pole = reproject_point({0, latitude}, wgs84, srid);
  return pole && holds_point(box, *pole);
}

}  // namespace

std::vector<Box> split_at_antimeridian(const Box& box) {
  if (box.min_x <= box.max_x) return {box};
  return {{box.min_x, box.min_y, std::max(box.min_x, 180.0), box.max_y},
          {std::min(box.max_x, -180.0), box.min_y, box.max_x, box.max_y}};
}

std::optional<Box> common_part(const Box& a, const Box& b) {
  const Box part{std::max(a.min_x, b.min_x), std::max(a.min_y, b.min_y), std::min(a.max_x, b.max_x),
                 std::min(a.max_y, b.max_y)};
  return part.min_x <= part.max_x && part.min_y <= part.max_y ? std::optional(part) : std::nullopt;
}

bool holds_point(const Box& box, Point point) {
  return common_part(box, {point.x, point.y, point.x, point.y}).has_value();
}

BoxUnion::BoxUnion(Srid srid) : geographic_(is_geographic(srid)) {}

void BoxUnion::add(const Box& box) {
  if (box.min_x > box.max_x) {
    for (const Box& part : split_at_antimeridian(box)) add(part);
    return;
  }
  extend(plain_, box);
  if (box.min_x < 0 && box.max_x >= 0) {
    // It crosses the prime meridian, and so touches both ends of the eastward range.
    extend(eastward_, {0, box.min_y, 360, box.max_y});
    return;
  }
  const double turn = box.min_x < 0 ? 360 : 0;
  extend(eastward_, {box.min_x + turn, box.min_y, box.max_x + turn, box.max_y});
}

bool BoxUnion::is_wide() const {
  return geographic_ && plain_ && width_of(*plain_) > 180 && width_of(*eastward_) > 180;
}

std::optional<Box> BoxUnion::result() const {
  if (!geographic_ || !plain_ || width_of(*plain_) <= 180 || is_wide()) return plain_;
  return Box{eastward_->min_x, eastward_->min_y, eastward_->max_x - 360, eastward_->max_y};
}

std::optional<Box> reproject_box(const Box& box, Srid from, Srid to) {
  BoxUnion image(to);
  for (const Box& part : split_at_antimeridian(box)) {
    for (int column = 0; column <= box_grid_steps; ++column) {
      for (int row = 0; row <= box_grid_steps; ++row) {
        const auto point = reproject_point({std::lerp(part.min_x, part.max_x, 1.0 * column / box_grid_steps),
                                            std::lerp(part.min_y, part.max_y, 1.0 * row / box_grid_steps)},
                                           from, to);
        if (!point) return std::nullopt;
        image.add({point->x, point->y, point->x, point->y});
      }
    }
  }
  if (to == wgs84 && !is_geographic(from)) {
    // A projected box may hold a pole between the points of the grid. It then takes in every longitude.
    for (const double pole : {-90.0, 90.0}) {
      if (holds_pole(box, from, pole)) image.add({-180, pole, 180, pole});
    }
  }
  const Box result = *image.result();
  if (!image.is_wide()) return result;
  return Box{std::min(result.min_x, -180.0), result.min_y, std::max(result.max_x, 180.0), result.max_y};
}

Box with_margin(const Box& box, Srid srid) {
  const double least = is_geographic(srid) ? 1e-6 : 0.1;  // About 10 cm in either.
  double dx = least + box_margin * width_of(box);
  const double dy = least + box_margin * (box.max_y - box.min_y);
  // The sides of a box that crosses the antimeridian must not grow past each other.
  if (box.min_x > box.max_x) dx = std::min(dx, (box.min_x - box.max_x) / 3);
  return {box.min_x - dx, box.min_y - dy, box.max_x + dx, box.max_y + dy};
}

}  // namespace hectare::tools::serve
