// An area as overlay takes and gives it: closed rings, and a rule that says which winding numbers are inside.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "geom/values/parts.hpp"

namespace hectare::geom::overlay {

enum class FillRule : std::uint8_t { nonzero, positive, odd };

/// `Area{polygon}` is a polygon as it is stored, valid or not.
struct Area {
  Polygon rings;
  /// For each ring, by how much the winding number is greater on its left than on its right. If there are
  /// none, the first ring is a shell and the others are holes, whichever way they run.
  std::vector<int> windings{};
  FillRule fill = FillRule::nonzero;
  /// An ellipsoid has no outside from which to count, so rings give winding numbers only up to a constant.
  /// This fixes it: the integral of the winding number over the globe, to within 2 pi. If it is absent, each
  /// ring winds round its smaller side.
  std::optional<double> solid_angle{};

  /// Curves that may cross themselves and one another, and have the area on their left. The plane ignores the
  /// angle.
  static Area of_curves(std::vector<Line> curves, double solid_angle) {
    std::vector<int> windings(curves.size(), 1);
    return {std::move(curves), std::move(windings), FillRule::positive, solid_angle};
  }

  /// Whether an area that overlay gave is no polygon, because it is on the larger side of all its rings. It
  /// is then the complement of what they enclose, as the oceans are, or a belt round the equator.
  [[nodiscard]] bool is_complement() const { return solid_angle.has_value(); }
};

inline std::vector<Area> areas_of(std::vector<Polygon> polygons) {
  std::vector<Area> areas;
  areas.reserve(polygons.size());
  for (Polygon& polygon : polygons) areas.push_back({std::move(polygon)});
  return areas;
}

}  // namespace hectare::geom::overlay
