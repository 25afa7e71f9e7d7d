#include "geom/srs/coordinates.hpp"

#include <algorithm>
#include <utility>

#include "base/interruptible_loops.hpp"

namespace hectare::geom {

void remove_repeated_places(const Srs& srs, std::vector<Point>& points) {
  if (points.size() < 2) return;
  std::vector<std::pair<CanonicalPoint, std::size_t>> places;
  places.reserve(points.size());
  for (const Point point : points) places.emplace_back(CanonicalPoint(srs, point), places.size());
  std::ranges::sort(places, base::interruptible());
  std::vector<bool> is_repeat(points.size());
  for (std::size_t i = 1; i < places.size(); ++i)
    is_repeat[places[i].second] = places[i].first == places[i - 1].first;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_repeat[i]) points[kept++] = points[i];
  }
  points.resize(kept);
}

}  // namespace hectare::geom
