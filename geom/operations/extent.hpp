// The bounding box of many geometries, for the aggregate ST_Extent.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <hectare/geometry.hpp>

#include "geom/values/box.hpp"

namespace hectare::geom {

/// Its result does not depend on the order of the geometries, and its memory is bounded.
///
/// Longitudes lie on a circle, so there is no least or greatest. The box is the complement of the widest gap
/// between the geometries, which is known only once all have been seen. Gaps under ten degrees are ignored,
/// so there are few to remember, and a layer that goes round the world is not cut at some chance gap.
class Extent {
 public:
  /// Throws `different_srids` or `unknown_srid`.
  void add(GeometryView geometry);
  void merge(const Extent& other);

  /// As `hectare::envelope` draws it; none if every geometry was empty.
  [[nodiscard]] std::optional<Geometry> envelope() const;
  [[nodiscard]] std::size_t heap_bytes() const { return longitudes_.capacity() * sizeof(Longitudes); }

 private:
  using Longitudes = std::pair<double, double>;  ///< From west to east.

  void adopt_srid(Srid srid);
  void add_longitudes(Longitudes range);

  std::optional<Srid> srid_;
  Box box_ = empty_box;  ///< In a geographic system only its latitudes are used.
  std::vector<Longitudes>
      longitudes_;  ///< Sorted, and at least ten degrees apart. None crosses the antimeridian.
};

}  // namespace hectare::geom
