// One operand of a relation or a distance.
#pragma once

#include <memory>
#include <optional>

#include "geom/relate/envelope.hpp"
#include "geom/relate/point_in_polygon.hpp"

namespace hectare::geom {

/// The first point written in a geometry that is not empty.
Point first_vertex(Node geometry);

/// A view of a geometry that caches its boxes, segment index and point-in-polygon locator. Each is built only
/// when it is first needed.
class RelateGeometry {
 public:
  /// The surface must outlive the operand.
  explicit RelateGeometry(const Surface& surface) : surface_(surface) {}

  /// Switches to another geometry, reusing the buffers.
  void assign(Node geometry) {
    geometry_ = geometry;
    if (is_a_point()) {
      vertices_ = box_at(geometry.point());
      dimension_ = 0;
    } else {
      vertices_ = vertex_box(geometry);
      dimension_ = dimension_of(geometry);
    }
    outer_bounds_ = rough_box(vertices_, surface_);
    envelope_.reset();
    locator_ = nullptr;
    indexed_ = false;
    passes_ = 0;
  }

  [[nodiscard]] Node geometry() const { return geometry_; }
  [[nodiscard]] bool is_a_point() const { return geometry_.type() == GeometryType::point; }
  [[nodiscard]] bool empty() const { return dimension_ < 0; }
  [[nodiscard]] int dimension() const { return dimension_; }
  /// The box of the coordinates as they are written.
  [[nodiscard]] const Box& vertices() const { return vertices_; }
  /// Holds every point of the geometry, whichever coordinates a point on a seam is given.
  [[nodiscard]] const Box& outer_bounds() const { return outer_bounds_; }

  // The remaining functions need a geometry that is not empty.

  const Box& envelope();
  const IndexedGeometry& indexed();
  /// Whether one more scan of the bytes is cheaper than building the segment index. Counts the scan.
  bool prefer_unindexed() {
    constexpr unsigned most_scans = 4;
    if (indexed_) return false;
    ++passes_;
    return passes_ <= most_scans;
  }

  Location locate(Point place) {
    return locator_ != nullptr ? locator_->locate(place) : locate_unprepared(place);
  }
  /// The location of a whole box, if the locator already knows it.
  std::optional<Location> locate(const Box& box) {
    return locator_ != nullptr ? locator_->locate(box) : std::nullopt;
  }

 private:
  struct Index {
    IndexedGeometry indexed;
    std::optional<PointInPolygonLocator> locator;
  };

  Location locate_unprepared(Point place);

  const Surface& surface_;
  Node geometry_{GeometryView()};
  Box vertices_, outer_bounds_;
  int dimension_ = -1;
  std::optional<Box> envelope_;
  std::unique_ptr<Index> index_;
  PointInPolygonLocator* locator_ = nullptr;
  bool indexed_ = false;  // Whether `index_` describes the current geometry.
  unsigned passes_ = 0;
};

}  // namespace hectare::geom
