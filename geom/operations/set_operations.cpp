// Intersection, union and difference of any geometries. Lines and polygons go through an overlay. Points are
// located exactly instead, because the overlay would snap them to edges.
#include <algorithm>
#include <array>
#include <iterator>
#include <optional>
#include <span>
#include <utility>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/overlay/cascaded_union.hpp"
#include "geom/overlay/clip_window.hpp"
#include "geom/relate/envelope.hpp"
#include "geom/search/predicate.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom::overlay {
namespace {

/// One operand of a set operation: the union of some geometries, which must outlive it.
class OverlayInput {
 public:
  OverlayInput(const Srs& srs, Srid srid) : srs_(srs), srid_(srid) {}

  /// Given a window, it keeps only what matters inside that.
  void add(GeometryView geometry, std::optional<ClipWindow> window = {}) {
    geometries_.push_back(geometry);
    const auto add_point = [&](Point point) { points_.push_back(point); };
    const auto add_line = [&](PointSpan line) {
      base::check_interruption();
      if (is_collapsed(srs_, line)) return add_point(line[0]);
      if (window) {
        window->add_line(line, lines_);
      } else {
        lines_.push_back(decode(line));
      }
    };
    const auto add_polygon = [&](Rings rings) {
      base::check_interruption();
      if (window) {
        window->add_polygon(rings, areas_);
      } else {
        areas_.push_back({decode(rings)});
      }
    };
    walk(geometry, add_point, add_line, add_polygon);
  }

  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
  [[nodiscard]] std::vector<Area>& areas() { return areas_; }
  [[nodiscard]] bool has_edges() const { return !lines_.empty() || !areas_.empty(); }

  bool has_point(Point point) {
    if (places_.empty()) {
      for (const Point own : points_) places_.emplace_back(srs_, own);
      std::ranges::sort(places_, base::interruptible());
    }
    return std::ranges::binary_search(places_, CanonicalPoint(srs_, point));
  }

  /// Whether one of its lines or polygons covers the point.
  bool edges_cover(Point place) {
    if (!has_edges()) return false;
    const Geometry point = Geometry::point(place.x, place.y, srid_);
    if (!meets_) {
      Parts parts{{}, lines_, {}};
      for (const Area& area : areas_) parts.polygons.push_back(area.rings);
      // As a collection, because its polygons may overlap.
      meets_ = intersecting(encode(parts, srid_, GeometryType::collection));
    }
    if (meets_->test(point) == true) return true;
    // To a relation, a place that an invalid ring winds round twice is outside. To overlay it is inside.
    if (areas_.empty() || is_valid_ == true) return false;
    if (!meets_repaired_)
      meets_repaired_ =
          intersecting(encode(OverlayResult{{}, {}, cascaded_union(areas_, srs_).areas}, srid_));
    if (meets_repaired_->test(point) != true) return false;
    if (!is_valid_) is_valid_ = std::ranges::all_of(geometries_, is_valid);
    return !*is_valid_;
  }

  /// Replaces its areas by their union.
  void dissolve() {
    OverlayResult united = cascaded_union(std::move(areas_), srs_);
    areas_ = std::move(united.areas);
    std::ranges::move(united.lines, std::back_inserter(lines_));
  }

 private:
  static Predicate intersecting(GeometryView geometry) {
    return Predicate::relation(Relation::intersects, geometry, RowIs::first);
  }

  const Srs& srs_;
  Srid srid_;
  std::vector<GeometryView> geometries_;
  std::vector<Point> points_;
  std::vector<Line> lines_;
  std::vector<Area> areas_;
  std::vector<CanonicalPoint> places_;  ///< Those of `points_`, sorted when first needed.
  std::optional<Predicate> meets_, meets_repaired_;
  std::optional<bool> is_valid_;
};

using OverlayInputs = std::array<OverlayInput, 2>;

/// The points of the operands that are in the result, and that none of its lines or polygons covers.
std::vector<Point> lone_points(OverlayInputs& operands, SetOperation operation) {
  std::vector<Point> points;
  for (const OverlayInput& operand : operands) {
    for (const Point point : operand.points()) {
      base::check_interruption();
      const bool under_a = operands[0].edges_cover(point);
      const bool under_b = operands[1].edges_cover(point);
      const bool in_a = under_a || operands[0].has_point(point);
      const bool in_b = under_b || operands[1].has_point(point);
      if (keeps(operation, in_a, in_b) && !keeps(operation, under_a, under_b)) points.push_back(point);
    }
  }
  return points;
}

struct EdgeResult {
  OverlayResult shapes;
  bool has_snapped = false;  ///< As Overlay::has_snapped.
};

EdgeResult overlay_edges(OverlayInputs& operands, const Srs& srs, SetOperation operation) {
  if (operation == SetOperation::intersection && !(operands[0].has_edges() && operands[1].has_edges()))
    return {};
  const auto overlay_of_operands = [&] {
    Overlay overlay(srs);
    for (std::size_t k = 0; k < 2; ++k) {
      for (const Line& line : operands[k].lines()) overlay.add_line(line, k);
    }
    for (std::size_t k = 0; k < 2; ++k) overlay.add_areas(operands[k].areas(), k);
    return overlay;
  };
  const auto result_of = [&](Overlay& overlay) {
    OverlayResult shapes = overlay.result(operation);
    return EdgeResult{std::move(shapes), overlay.has_snapped()};
  };
  // Many areas that overlap one another would cross quadratically often. Each operand is then dissolved
  // first.
  if (operands[0].areas().size() + operands[1].areas().size() > 4) {
    if (Overlay overlay = overlay_of_operands(); overlay.try_node()) return result_of(overlay);
    for (OverlayInput& operand : operands) operand.dissolve();
  }
  Overlay overlay = overlay_of_operands();
  return result_of(overlay);
}

/// Whether an intersection exists only because the overlay has snapped together two shapes that come within a
/// rounding error of each other. It must then be dropped, to agree with the exact ST_Intersects, on which the
/// planner relies. Snapping cannot make an area, and on invalid rings the two differ by design.
bool is_made_by_snapping(const EdgeResult& intersection, GeometryView smaller, GeometryView larger) {
  const OverlayResult& shapes = intersection.shapes;
  if (!intersection.has_snapped || !shapes.areas.empty() || (shapes.points.empty() && shapes.lines.empty()))
    return false;
  return Predicate::relation(Relation::intersects, smaller, RowIs::first).test(larger) == false &&
         is_valid(smaller) && is_valid(larger);
}

Geometry encode_with_points(OverlayResult result, std::span<const Point> points, const Srs& srs, Srid srid) {
  result.points.insert(result.points.end(), points.begin(), points.end());
  remove_repeated_places(srs, result.points);
  return encode(std::move(result), srid);
}

Geometry combine(GeometryView a, GeometryView b, SetOperation operation, std::string_view name) {
  const base::DefaultFloatingPoint arithmetic;
  const Srs& srs = common_srs(a.srid(), b.srid(), name);
  const auto window_of = [&](GeometryView geometry) -> std::optional<ClipWindow> {
    if (geometry.empty()) return std::nullopt;
    return ClipWindow(srs, loose_envelope(geometry, Surface(srs)));
  };
  // A difference lies within its first operand, and an intersection within either, so the other can be
  // reduced.
  const bool intersects = operation == SetOperation::intersection,
             a_is_larger = a.wkb().size() > b.wkb().size();
  OverlayInputs operands{OverlayInput(srs, a.srid()), OverlayInput(srs, a.srid())};
  operands[0].add(a, intersects && a_is_larger ? window_of(b) : std::nullopt);
  operands[1].add(
      b, (intersects && !a_is_larger) || operation == SetOperation::difference ? window_of(a) : std::nullopt);
  const std::vector<Point> points = lone_points(operands, operation);
  EdgeResult edges = overlay_edges(operands, srs, operation);
  if (intersects && is_made_by_snapping(edges, a_is_larger ? b : a, a_is_larger ? a : b)) edges.shapes = {};
  return encode_with_points(std::move(edges.shapes), points, srs, a.srid());
}

Geometry unite_geometries(const std::vector<Geometry>& geometries) {
  const base::DefaultFloatingPoint arithmetic;
  const Srid srid = geometries.front().srid();
  for (const Geometry& geometry : geometries) common_srs(srid, geometry.srid(), "ST_Union");
  const Srs& srs = srs_of(srid);
  OverlayInputs operands{OverlayInput(srs, srid), OverlayInput(srs, srid)};
  OverlayInput& all = operands[0];
  for (const Geometry& geometry : geometries) all.add(geometry);
  const std::vector<Point> points = lone_points(operands, SetOperation::union_of);
  all.dissolve();
  OverlayResult result = all.lines().empty() ? OverlayResult{{}, {}, std::move(all.areas())}
                                             : overlay_edges(operands, srs, SetOperation::union_of).shapes;
  return encode_with_points(std::move(result), points, srs, srid);
}

}  // namespace
}  // namespace hectare::geom::overlay

namespace hectare {

Geometry intersection(GeometryView a, GeometryView b) {
  return geom::overlay::combine(a, b, geom::overlay::SetOperation::intersection, "ST_Intersection");
}

Geometry union_of(GeometryView a, GeometryView b) {
  return geom::overlay::combine(a, b, geom::overlay::SetOperation::union_of, "ST_Union");
}

Geometry union_all(const std::vector<Geometry>& geometries) {
  return geometries.empty() ? Geometry() : geom::overlay::unite_geometries(geometries);
}

Geometry difference(GeometryView a, GeometryView b) {
  return geom::overlay::combine(a, b, geom::overlay::SetOperation::difference, "ST_Difference");
}

Geometry symmetric_difference(GeometryView a, GeometryView b) {
  return geom::overlay::combine(a, b, geom::overlay::SetOperation::symmetric_difference, "ST_SymDifference");
}

Geometry build_area(GeometryView closed_lines) {
  const base::DefaultFloatingPoint arithmetic;
  geom::overlay::Overlay overlay(geom::srs_of(closed_lines.srid()));
  if (!is_closed(closed_lines)) throw Error(ErrorCode::invalid_geometry, "Only closed lines bound an area");
  const geom::overlay::Area area{.rings = geom::decode(closed_lines).lines,
                                 .fill = geom::overlay::FillRule::odd};
  overlay.add_areas({&area, 1}, 0);
  return encode(overlay.result(geom::overlay::SetOperation::union_of), closed_lines.srid());
}

}  // namespace hectare
