// Boxes across the antimeridian and between reference systems. A geographic box with min_x > max_x crosses
// the antimeridian.
#pragma once

#include <optional>
#include <vector>

#include <hectare/geometry.hpp>

namespace hectare::tools::serve {

inline constexpr Srid wgs84 = 4326;
inline constexpr Srid web_mercator = 3857;

/// The box itself, or its parts on each side of the antimeridian.
std::vector<Box> split_at_antimeridian(const Box& box);

/// The intersection of two boxes that do not cross the antimeridian; none if they do not meet.
std::optional<Box> common_part(const Box& a, const Box& b);

/// Whether a box that does not cross the antimeridian holds the point, inside it or on its outline.
bool holds_point(const Box& box, Point point);

/// The box round many. A geographic one crosses the antimeridian if that keeps it within half the globe.
class BoxUnion {
 public:
  /// `srid` is the system of all the boxes.
  explicit BoxUnion(Srid srid);

  void add(const Box& box);
  [[nodiscard]] std::optional<Box> result() const;
  /// Whether it is geographic and takes in more than half of the longitudes, either way round.
  [[nodiscard]] bool is_wide() const;

 private:
  bool geographic_;
  // The union is kept in two ways, of which one is narrow if the boxes lie within half the globe.
  std::optional<Box> plain_;     ///< With longitudes from -180 to 180.
  std::optional<Box> eastward_;  ///< With longitudes from 0 to 360.
};

/// The box round a grid of points of `box`, in another system. Its sides may fall a little short where the
/// image curves between the points. None if any of them has no place in that system.
std::optional<Box> reproject_box(const Box& box, Srid from, Srid to);

/// A box in the system `srid`, grown to make up for what `reproject_box` may miss, and for rounding.
Box with_margin(const Box& box, Srid srid);

}  // namespace hectare::tools::serve
