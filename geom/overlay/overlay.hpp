// Set operations on lines and areas, the same in the plane and on an ellipsoid.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "geom/overlay/network.hpp"

namespace hectare::geom::overlay {

enum class SetOperation : std::uint8_t { both, either, first_only, one_only };

constexpr bool keeps(SetOperation operation, bool in_first, bool in_second) {
  switch (operation) {
    case SetOperation::both:
      return in_first && in_second;
    case SetOperation::either:
      return in_first || in_second;
    case SetOperation::first_only:
      return in_first && !in_second;
    default:
      return in_first != in_second;
  }
}

/// Which winding numbers are inside an operand.
enum class Fill : std::uint8_t { nonzero, positive, odd };

/// Gathers two operands, numbered 0 and 1, each the union of whatever is added to it.
class Overlay {
 public:
  explicit Overlay(const Srs& srs) : network_(srs) {}

  /// Promises that only what lies in this planar box matters, so that rings added later are cut short.
  void confine(const Box& box) { window_ = box; }

  /// Lines come out whole more often if they are added before any ring.
  void add_line(PointSpan line, std::size_t operand);
  /// The rings may be wound either way.
  void add_polygon(const Polygon& polygon, std::size_t operand);
  /// A closed curve that winds positively round what is on its left, however often it crosses itself.
  void add_curve(PointSpan curve, std::size_t operand);

  /// Call once. The points are those where the operands only touch.
  Parts result(SetOperation operation, Fill fill = Fill::nonzero);
  /// Call once, instead: whether operand 0 winds round every place once or not at all.
  bool winds_once();

 private:
  void add_ring(PointSpan ring, std::size_t operand, int winding, long double signed_area);

  Network network_;
  std::array<long double, 2> ring_areas_{};
  std::optional<Box> window_;
};

}  // namespace hectare::geom::overlay
