// Offset curves for buffers: closed curves whose total winding number is positive exactly within the buffer.
//
// The raw offset curve of a path runs parallel to each edge, round each outer corner, and at each inner
// corner in to the vertex and out again. It winds once round each edge's rectangle and each outer corner's
// wedge, besides what the path itself winds round. That is always correct but has many self-intersections, so
// they are thinned out in three ways:
//
// - An inner corner is cut short wherever the area removed is certain to be covered twice.
// - A notch whose mouth is much narrower than the distance is filled first, since the buffer all but closes
//   over it.
// - A polygon is offset on one side only.
//
// On an ellipsoid each point of a curve is found along the geodesic from its vertex, so no projection is
// involved, and poles and the antimeridian need no special care.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "geom/geodesy/vector3.hpp"
#include "geom/overlay/area.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::geom {

/// Its methods throw `out_of_range` if a coordinate overflows.
class OffsetCurveBuilder {
 public:
  /// A builder that only counts the vertices of its arcs gives useless curves, but learns their size at
  /// little cost.
  enum class Arcs : std::uint8_t { drawn, counted };

  /// Whether a line gets one curve, or one for each short stretch of it.
  enum class Pieces : std::uint8_t { whole, stretches };

  /// The distance is positive, and on an ellipsoid less than a quarter turn. The arguments must outlive the
  /// builder.
  OffsetCurveBuilder(const Srs& srs, double distance, const BufferStyle& style, Arcs arcs = Arcs::drawn);

  overlay::Area around_point(Point centre);

  /// Appends areas whose union is the buffer of a line: one, or one for each short stretch. The crossings of
  /// a curve can grow with the square of its edges, which stretches prevent. A line that ends where it begins
  /// has a corner there.
  void around_line(Line line, Pieces pieces, std::vector<overlay::Area>& areas);

  /// A valid polygon, or an area that overlay gave, grown or shrunk by the distance. Joins must be round.
  overlay::Area grown(const overlay::Area& area) { return offset_area(area, 1); }
  overlay::Area shrunk(const overlay::Area& area) { return offset_area(area, -1); }

  /// With `Arcs::counted`, the vertices that all the curves so far would have had.
  [[nodiscard]] std::size_t counted_vertices() const { return counted_vertices_; }

 private:
  /// The directions to the right of an edge, and its length. They are unit vectors with x to the east and y
  /// to the north.
  struct EdgeNormals {
    Point right_at_start;
    Point right_at_end;  ///< The same, on the plane.
    double length;
  };

  overlay::Area offset_area(const overlay::Area& area, int sign);
  overlay::Area around_stretch(Line points, bool line_starts, bool line_ends, bool fill);
  Line beside_ring(const Line& ring, double inner_share);
  [[nodiscard]] Line cleaned_path(Line path) const;
  void fill_notches(Line& path, std::size_t fixed);
  [[nodiscard]] Vector3 in_space(Point point) const;
  [[nodiscard]] double extent_in_distances(const Line& ring) const;
  [[nodiscard]] EdgeNormals normals_of(Point from, Point to) const;
  void corner(Point at, const EdgeNormals& before, const EdgeNormals& after, double inner_share);
  void limited_mitre(Point at, Point from, Point to, double radians);
  void cap(Point end, Point right, bool true_end);
  void arc(Point centre, Point from, double radians, int per_circle, double share = 1);
  void add_offset_point(Point from, Point direction, double share = 1);
  void sweep_to(Vector3 vertex, Vector3 offset);
  Line finish();

  const Srs& srs_;
  double distance_;
  const BufferStyle& style_;
  Arcs arcs_;
  double unit_;      ///< The length of one unit of `in_space`: the ellipsoid's radius, or 1.
  double inradius_;  ///< Of the polygon that stands for a circle, as a share of the distance.
  Line curve_;
  std::size_t counted_vertices_ = 0;
  base::InterruptionTicker ticker_;
  /// On an ellipsoid, the solid angle between paths and their curves so far, which overlay needs (see Area).
  double swept_angle_ = 0;
  Vector3 first_vertex_, first_offset_, last_vertex_, last_offset_;
};

}  // namespace hectare::geom
