// Douglas-Peucker simplification of one path, on the plane or on an ellipsoid, where distances are metres.
#pragma once

#include <cstddef>
#include <vector>

#include "geom/geodesy/vector3.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom {

/// The distance from one of some points to the segment between two others, all given by their indexes. It is
/// exact where that decides whether it is within the tolerance, and otherwise good to 1%. The points must
/// outlive it.
class VertexDeviation {
 public:
  VertexDeviation(const Srs& srs, PointSpan points, double tolerance);
  double operator()(std::size_t vertex, std::size_t from, std::size_t to) const {
    return distance(vertex, from, to, tolerance_);
  }
  /// Whether that distance is at most a limit other than the tolerance.
  [[nodiscard]] bool is_within(double limit, std::size_t vertex, std::size_t from, std::size_t to) const {
    return distance(vertex, from, to, limit) <= limit;
  }

 private:
  [[nodiscard]] double distance(std::size_t vertex, std::size_t from, std::size_t to, double limit) const;

  const Srs& srs_;
  PointSpan points_;
  double tolerance_;
  std::vector<Vector3> normals_;
};

/// The ends of a path, and enough other vertices that none of those dropped is farther than the tolerance
/// from it.
Line simplify_path(const Srs& srs, PointSpan path, double tolerance);

}  // namespace hectare::geom
