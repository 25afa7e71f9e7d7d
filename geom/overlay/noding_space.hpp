// The geometric primitives of noding, for the plane or for an ellipsoid. The rest of the overlay is topology.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "geom/exact/wide_float.hpp"
#include "geom/overlay/box_pairs.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom::overlay {

using VertexId = std::uint32_t;

/// A straight or geodesic segment between two vertices of a NodingSpace.
struct Segment {
  VertexId from = 0;
  VertexId to = 0;
};

/// Two segments that share a vertex.
struct Corner {
  VertexId hub;
  VertexId first_end;
  VertexId second_end;
};

inline std::optional<Corner> corner_between(Segment a, Segment b) {
  if (a.to == b.from) return Corner{a.to, a.from, b.to};
  if (a.from == b.to) return Corner{a.from, a.to, b.from};
  if (a.from == b.from) return Corner{a.from, a.to, b.to};
  if (a.to == b.to) return Corner{a.to, a.from, b.from};
  return std::nullopt;
}

/// The position of a vertex relative to a directed segment.
struct Placement {
  int side = 0;          ///< 1 to the left of its line, -1 to the right, 0 on it.
  bool touches = false;  ///< Between its ends, and within the tolerance of it.
};

/// A segment that leaves a vertex, with an identifier chosen by the caller.
struct EdgeEnd {
  VertexId far_end = 0;
  std::uint32_t id = 0;
};

/// Stores vertices and evaluates predicates on them. Points within the snapping tolerance, which is a few
/// times the rounding error of a crossing, count as the same point.
class NodingSpace {
 public:
  virtual ~NodingSpace() = default;

  virtual VertexId add(Point point) {
    points_.push_back(point);
    return static_cast<VertexId>(points_.size() - 1);
  }
  [[nodiscard]] Point point(VertexId vertex) const { return points_[vertex]; }
  [[nodiscard]] Line points(std::span<const VertexId> vertices) const {
    Line line(vertices.size());
    for (std::size_t i = 0; i < vertices.size(); ++i) line[i] = points_[vertices[i]];
    return line;
  }
  [[nodiscard]] std::size_t size() const { return points_.size(); }
  void widen_tolerance(double factor) { tolerance_ *= factor; }

  /// The points at which a long segment must be divided, because the predicates below hold only for short
  /// ones.
  [[nodiscard]] virtual Line densify(Segment segment) const = 0;
  /// A volume that holds everything that touches the segment or coincides with one of its ends.
  [[nodiscard]] virtual Capsule capsule(Segment segment) const = 0;
  /// Whether two vertices are within three tolerances. That is wider than `Placement::touches`, so that
  /// snapping a segment to a vertex always makes shorter pieces, and noding terminates.
  [[nodiscard]] virtual bool coincide(VertexId a, VertexId b) const = 0;
  /// A fast filter: true only if two segments certainly do not cross, touch or have ends that coincide, apart
  /// from one vertex that they share.
  [[nodiscard]] virtual bool clearly_apart(Segment first, Segment second) const = 0;
  [[nodiscard]] virtual Placement place(Segment segment, VertexId vertex) const = 0;
  /// The rounded crossing of two segments, each of which has its ends on opposite sides of the other.
  [[nodiscard]] virtual Point crossing(Segment first, Segment second) const = 0;
  /// A sort key that increases along the segment, for a vertex on it.
  [[nodiscard]] virtual double along(Segment segment, VertexId vertex) const = 0;
  /// Sorts anticlockwise; in the plane, starting from the direction of the x axis.
  virtual void sort_around(VertexId hub, std::span<EdgeEnd> edge_ends) const = 0;

  /// The approximate area of a closed ring's smaller side. The sign is reliable: positive if that side is its
  /// left.
  [[nodiscard]] virtual WideFloat signed_area(std::span<const VertexId> ring) const = 0;
  /// The whole surface, in the same unit; zero for the plane.
  [[nodiscard]] virtual double total_area() const = 0;
  /// Whether a segment runs along the antimeridian, where a map may have been cut.
  [[nodiscard]] virtual bool on_antimeridian(Segment segment) const = 0;

 protected:
  explicit NodingSpace(double tolerance) : tolerance_(tolerance) {}
  [[nodiscard]] double tolerance() const { return tolerance_; }

 private:
  std::vector<Point> points_;
  double tolerance_;
};

/// Whether the plane has a snapping tolerance. Without one, crossings can be found but not inserted.
enum class Snapping : std::uint8_t { on, off };

std::unique_ptr<NodingSpace> make_planar_space(Snapping snapping);
std::unique_ptr<NodingSpace> make_geodesic_space(const Srs& srs);

}  // namespace hectare::geom::overlay
