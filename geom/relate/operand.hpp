// One side of a relation or a distance.
#pragma once

#include <memory>
#include <optional>

#include "geom/relate/envelope.hpp"
#include "geom/relate/locator.hpp"

namespace hectare::geom {

/// The first point written in a geometry that is not empty.
Point first_vertex(Node geometry);

/// A view of a geometry, with what has been worked out about it. Each structure is built once it pays.
class Operand {
 public:
  /// The surface must outlive the operand.
  explicit Operand(const Surface& surface) : surface_(surface) {}

  /// Moves on to a geometry, keeping the memory.
  void assign(Node geometry) {
    geometry_ = geometry;
    if (is_a_point()) {
      vertices_ = box_at(geometry.point());
      dimension_ = 0;
    } else {
      vertices_ = vertex_box(geometry);
      dimension_ = dimension_of(geometry);
    }
    reach_ = rough_box(vertices_, surface_);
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
  /// Holds every point of the geometry, in any spelling.
  [[nodiscard]] const Box& reach() const { return reach_; }

  // The rest are for a geometry that is not empty.

  const Box& envelope();
  const Figure& figure();
  /// Counts one more pass over the bytes, unless there have been so many that `figure` is the better buy.
  bool take_pass() { return !indexed_ && ++passes_ <= 4; }

  Location locate(Point place) {
    return locator_ != nullptr ? locator_->locate(place) : locate_unprepared(place);
  }
  /// Where all of a box lies, if that is known at little cost.
  std::optional<Location> locate(const Box& box) {
    return locator_ != nullptr ? locator_->locate(box) : std::nullopt;
  }

 private:
  struct Index {
    Figure figure;
    std::optional<Locator> locator;
  };

  Location locate_unprepared(Point place);

  const Surface& surface_;
  Node geometry_{GeometryView()};
  Box vertices_, reach_;
  int dimension_ = -1;
  std::optional<Box> envelope_;
  std::unique_ptr<Index> index_;
  Locator* locator_ = nullptr;
  bool indexed_ = false;  // Whether the figure is that of this geometry.
  unsigned passes_ = 0;
};

}  // namespace hectare::geom
