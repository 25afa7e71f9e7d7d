// The planar graph of an overlay: a half-edge structure (doubly connected edge list) over the noded edges.
//
// Sorting the half-edges round each vertex links them into faces. The edges are connected, so each face has
// one boundary.
#pragma once

#include <cstdint>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "geom/overlay/noder.hpp"

namespace hectare::geom::overlay {

/// Edge n has the half-edges 2n, in its own direction, and 2n + 1, in the opposite one.
using HalfEdge = std::uint32_t;
constexpr HalfEdge twin(HalfEdge half) { return half ^ 1U; }

class PlanarGraph {
 public:
  /// The noder must have run `node` and `connect`, have at least one edge, and outlive the graph.
  explicit PlanarGraph(const Noder& noder);

  [[nodiscard]] const Noder& noder() const { return noder_; }
  /// The number of faces.
  [[nodiscard]] std::size_t size() const { return outlines_.size(); }
  [[nodiscard]] std::size_t half_edges() const { return next_.size(); }
  [[nodiscard]] const NodedEdge& edge(HalfEdge half) const { return noder_.edges()[half / 2]; }
  [[nodiscard]] VertexId tail(HalfEdge half) const { return half % 2 == 0 ? edge(half).from : edge(half).to; }
  /// The face to the left.
  [[nodiscard]] std::uint32_t face(HalfEdge half) const { return face_[half]; }
  /// The next half-edge round the face to the left.
  [[nodiscard]] HalfEdge next(HalfEdge half) const { return next_[half]; }
  /// On the plane, the unbounded face. On an ellipsoid, which has none, the largest.
  [[nodiscard]] std::uint32_t outer_face() const { return outer_face_; }
  /// The solid angle of each face of an ellipsoid. On the plane there are none.
  [[nodiscard]] const std::vector<double>& face_areas() const { return face_areas_; }

  /// A depth-first tour from the outer face, which reaches every face and ends where it began. Each step
  /// crosses a half-edge from its left to its right.
  [[nodiscard]] std::vector<HalfEdge> tour() const;

  /// Visits the half-edges that have a face on their left.
  template <class Visit>
  void for_each_around(std::uint32_t face, const Visit& visit) const {
    for_each_in_face(outlines_[face], visit);
  }

 private:
  HalfEdge link();
  void trace();
  void measure_faces();

  template <class Visit>
  void for_each_in_face(HalfEdge start, const Visit& visit) const {
    HalfEdge half = start;
    do {
      ticker_.tick();
      visit(half);
      half = next_[half];
    } while (half != start);
  }

  const Noder& noder_;
  std::vector<HalfEdge> next_;
  std::vector<std::uint32_t> face_;
  std::vector<HalfEdge> outlines_;  ///< One half-edge of each face.
  std::vector<double> face_areas_;
  std::uint32_t outer_face_ = 0;
  mutable base::InterruptionTicker ticker_;
};

}  // namespace hectare::geom::overlay
