#include "io/plot/canvas.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hectare::io {

Canvas::Canvas(const Box& extent, const geom::Srs* srs)
    : half_turn_(srs != nullptr ? srs->half_turn : 0),
      pacific_(half_turn_ != 0 && extent.max_x > half_turn_),
      middle_{extent.min_x / 2 + extent.max_x / 2, extent.min_y / 2 + extent.max_y / 2} {
  constexpr double room = width - 2 * margin;
  constexpr double least_height = 200;
  const double half_width = extent.max_x / 2 - extent.min_x / 2;
  const double half_height = extent.max_y / 2 - extent.min_y / 2;
  const bool regional = half_turn_ != 0 && half_width < half_turn_ * 0.9;
  const double narrowing = regional ? std::max(std::cos(middle_.y / half_turn_ * std::numbers::pi), 0.1) : 1;
  // The picture is at most 0.8 times as high as it is wide.
  const double longer = std::max(half_width * narrowing, half_height / 0.8);
  const double scale = longer > 1e-300 ? room / longer : 1;
  scale_ = {scale * narrowing, scale};
  height_ = static_cast<int>(std::ceil(std::clamp(half_height * scale, least_height, room))) + 2 * margin;
}

bool Canvas::trace(geom::PointSpan points, PathKind kind, std::vector<Point>& pixels) const {
  pixels.clear();
  double shift = 0;
  bool crossed = false;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (i != 0 && !pacific_ && crosses_antimeridian(points[i - 1], points[i], half_turn_)) {
      shift += std::copysign(2 * half_turn_, points[i - 1].x);
      crossed = true;
    }
    pixels.push_back(pixel({points[i].x + shift, points[i].y}));
  }
  if (kind == PathKind::ring && shift != 0) {  // It goes round a pole.
    const double pole = std::copysign(half_turn_ / 2, points.front().y);
    pixels.push_back(pixel({points.front().x + shift, pole}));
    pixels.push_back(pixel({points.front().x, pole}));
    pixels.push_back(pixels.front());
  }
  return crossed;
}

}  // namespace hectare::io
