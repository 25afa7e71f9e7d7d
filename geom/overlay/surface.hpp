// All that the overlay needs to know of the plane or of an ellipsoid. The rest of it is topology.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "geom/overlay/box_pairs.hpp"
#include "geom/parts.hpp"
#include "geom/srs.hpp"

namespace hectare::geom::overlay {

using VertexId = std::uint32_t;

/// A straight or geodesic segment between two vertices of a Surface.
struct Segment {
  VertexId from = 0;
  VertexId to = 0;
};

/// Where a vertex lies, seen along a segment.
struct Placement {
  int side = 0;          ///< 1 to the left of its line, -1 to the right, 0 on it.
  bool touches = false;  ///< Between its ends, and within the tolerance of it.
};

/// A segment that leaves a vertex, with a number of the caller's.
struct Spoke {
  VertexId far_end = 0;
  std::uint32_t id = 0;
};

/// Holds vertices and answers questions about them. A crossing has to be rounded to doubles, so places
/// within a tolerance, a few times that rounding, count as the same.
class Surface {
 public:
  virtual ~Surface() = default;

  virtual VertexId add(Point point) {
    points_.push_back(point);
    return static_cast<VertexId>(points_.size() - 1);
  }
  [[nodiscard]] Point point(VertexId vertex) const { return points_[vertex]; }
  [[nodiscard]] std::size_t size() const { return points_.size(); }
  /// Doubles the tolerance.
  void loosen() { tolerance_ *= 2; }

  /// Points at which a segment must be divided before the questions below are asked of its pieces.
  [[nodiscard]] virtual Line waypoints(Segment segment) const = 0;
  /// Covers everything that touches the segment or coincides with an end.
  [[nodiscard]] virtual Stick stick(Segment segment) const = 0;
  /// Whether they are within three tolerances. That is wider than touching, so that bending a segment
  /// through a vertex that touches it always makes shorter pieces.
  [[nodiscard]] virtual bool coincide(VertexId a, VertexId b) const = 0;
  [[nodiscard]] virtual Placement place(Segment segment, VertexId vertex) const = 0;
  /// Of two segments that each have an end on either side of the other.
  [[nodiscard]] virtual Point crossing(Segment first, Segment second) const = 0;
  /// A number that grows along the segment, for a vertex on it.
  [[nodiscard]] virtual double along(Segment segment, VertexId vertex) const = 0;
  /// Sorts anticlockwise; in the plane, starting from the direction of the x axis.
  virtual void sort_around(VertexId hub, std::span<Spoke> spokes) const = 0;

  /// Roughly the area of a closed ring's smaller side; positive, reliably, if that side is its left.
  [[nodiscard]] virtual long double signed_area(PointSpan ring) const = 0;
  /// The whole surface, in the same unit; zero for the plane.
  [[nodiscard]] virtual double total_area() const = 0;

 protected:
  explicit Surface(double tolerance) : tolerance_(tolerance) {}
  [[nodiscard]] double tolerance() const { return tolerance_; }

 private:
  std::vector<Point> points_;
  double tolerance_;
};

/// An exact plane has no tolerance, and so serves only where no crossing is made.
std::unique_ptr<Surface> make_plane(bool exact);
std::unique_ptr<Surface> make_globe(const Srs& srs);

}  // namespace hectare::geom::overlay
