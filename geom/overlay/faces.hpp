// The second step of an overlay: the faces between the edges, and how often each operand winds round each.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "geom/overlay/network.hpp"

namespace hectare::geom::overlay {

/// Edge number n run forwards is 2n and backwards 2n + 1.
using HalfEdge = std::uint32_t;
constexpr HalfEdge twin(HalfEdge half) { return half ^ 1U; }

class Faces {
 public:
  /// The network must be cut and connected, hold an edge, and outlive this. `ring_areas` is, for each
  /// operand, the sum of its rings' signed areas times their windings, which only an ellipsoid needs.
  Faces(const Network& network, const std::array<long double, 2>& ring_areas);

  [[nodiscard]] std::size_t size() const { return outlines_.size(); }
  [[nodiscard]] std::size_t half_edges() const { return next_.size(); }
  [[nodiscard]] const Edge& edge(HalfEdge half) const { return network_.edges()[half / 2]; }
  [[nodiscard]] VertexId tail(HalfEdge half) const { return half % 2 == 0 ? edge(half).from : edge(half).to; }
  /// The face to the left.
  [[nodiscard]] std::uint32_t face(HalfEdge half) const { return face_[half]; }
  /// The one that follows round the face to the left.
  [[nodiscard]] HalfEdge next(HalfEdge half) const { return next_[half]; }
  [[nodiscard]] const std::array<int, 2>& winding(std::uint32_t face) const { return winding_[face]; }

 private:
  HalfEdge link();
  void trace();
  void wind_from(std::uint32_t outside);
  void level_by_area(const std::array<long double, 2>& ring_areas);

  template <class Visit>
  void go_round(HalfEdge start, const Visit& visit) const {
    HalfEdge half = start;
    do {
      visit(half);
      half = next_[half];
    } while (half != start);
  }

  const Network& network_;
  std::vector<HalfEdge> next_;
  std::vector<std::uint32_t> face_;
  std::vector<HalfEdge> outlines_;  ///< One half-edge of each face.
  std::vector<std::array<int, 2>> winding_;
};

}  // namespace hectare::geom::overlay
