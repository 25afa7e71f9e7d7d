// A buffer is the overlay of offset curves (offset_curves.hpp).
//
// One overlay of all the curves is fastest, and is tried first. If they cross too often for that, each member
// is buffered alone, a member that still does is taken in short stretches, and a cascaded union joins the
// pieces.
//
// A circle may have 65,536 vertices, so a small geometry can ask for a vast buffer. One that must pass a
// limit is refused before its curves are drawn.
#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/operations/offset_curves.hpp"
#include "geom/operations/validity.hpp"
#include "geom/overlay/cascaded_union.hpp"
#include "geom/relate/indexed_geometry.hpp"
#include "geom/relate/metric.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom::overlay {
namespace {

using Areas = std::vector<Area>;
using Pieces = OffsetCurveBuilder::Pieces;

[[noreturn]] void refuse_large_buffer(std::size_t limit, std::string_view what) {
  throw Error(ErrorCode::too_large,
              "ST_Buffer would need more than the " + std::to_string(limit) + " " + std::string(what) +
                  " may have; give its circles fewer vertices with ST_Buffer_Strategy, or "
                  "buffer the members one by one");
}

std::size_t vertices_of(const Polygon& rings) {
  std::size_t count = 0;
  for (const Line& ring : rings) count += ring.size();
  return count;
}

/// Throws `too_large` if the circles that meet no other, and so are certain to stay whole, are too many for
/// one geometry.
void check_lone_circles(GeometryView multi_point, double distance, const BufferStyle& style, const Srs& srs) {
  const auto vertices = static_cast<std::size_t>(style.point_vertices);
  if (style.square_points || num_points(multi_point) * vertices <= max_points) return;
  const Surface surface(srs);
  const Metric metric(surface);
  IndexedGeometry centres;
  centres.assign(multi_point, surface);
  const double reach = 2.001 * distance, chord = distance / style.point_vertices;
  std::size_t certain_points = 0;
  for (const Chain& own : centres.index().chains()) {
    base::check_interruption();
    const Point centre = centres.vertices()[own.first];
    const Box window = metric.expanded(own.box, reach);
    // The noder could merge the vertices of a circle whose chords are near its tolerance.
    const double least_chord = srs.geographic ? 1e-5 : 1e-12 * (std::fabs(centre.x) + std::fabs(centre.y));
    if (chord < least_chord || !surface.avoids_seams(window)) continue;
    const bool is_alone = centres.index().search(window, [&](const Chain& other) {
      return &other == &own || !metric.within(centre, centres.vertices()[other.first], reach);
    });
    if (is_alone) certain_points += vertices;
    if (certain_points > max_points) refuse_large_buffer(max_points, "points that a geometry");
  }
}

class BufferBuilder {
 public:
  BufferBuilder(const Srs& srs, double distance, const BufferStyle& style)
      : srs_(srs),
        distance_(distance),
        style_(style),
        round_joins_(style.miter_limit <= 0),
        curves_(srs, distance, style) {}

  Areas grow(Parts parts) {
    check_size_of_growing(parts);
    // Each member's curves, and the paths from which to draw them again in stretches.
    Areas all;
    std::vector<Member> members;
    for (const Point point : parts.points) {
      all.push_back(curves_.around_point(point));
      members.push_back({.end_of_curves = all.size()});
    }
    for (Line& line : parts.lines) {
      curves_.around_line(line, Pieces::whole, all);
      members.push_back({.end_of_curves = all.size(), .paths = {std::move(line)}});
    }
    for (Polygon& polygon : parts.polygons) {
      draw_around_polygon(polygon, curves_, all);
      members.push_back({.end_of_curves = all.size(), .paths = std::move(polygon), .is_polygon = true});
    }
    if (std::optional<Areas> united = try_union(all)) return std::move(*united);
    return cascaded_union(untangle(all, members), srs_).areas;
  }

  /// The areas must be valid and apart.
  Areas shrink(const Areas& areas) {
    Areas result;
    std::size_t points = 0;
    for (const Area& area : areas) {
      std::optional<Areas> rest;
      if (round_joins_) {
        check_size_of_shrinking(area);
        rest = try_union(Areas{curves_.shrunk(area)});
      }
      if (!rest) rest = subtract_border(area);
      for (Area& piece : *rest) {
        points += vertices_of(piece.rings);
        result.push_back(std::move(piece));
      }
      if (points > max_points) refuse_large_buffer(max_points, "points that a geometry");
    }
    return result;
  }

 private:
  struct Member {
    std::size_t end_of_curves;  ///< Its curves follow those of the member before, up to this index.
    Polygon paths{};            ///< None for a point.
    bool is_polygon = false;
  };

  void draw_around_polygon(const Polygon& polygon, OffsetCurveBuilder& curves, Areas& out) const {
    if (round_joins_ && !find_invalidity({&polygon, 1}, srs_)) {
      out.push_back(curves.grown({polygon}));
      return;
    }
    out.push_back({polygon});
    for (const Line& ring : polygon) curves.around_line(ring, Pieces::whole, out);
  }

  /// Whether the curves for so many vertices could be too large for an overlay, with a whole circle for each.
  [[nodiscard]] bool may_overflow_overlay(std::size_t vertices) const {
    const int per_circle = std::max({style_.point_vertices, style_.join_vertices, style_.end_vertices});
    return vertices * static_cast<std::size_t>(per_circle) > max_overlay_edges;
  }

  static void check_counted(const OffsetCurveBuilder& counter) {
    if (counter.counted_vertices() > max_overlay_edges)
      refuse_large_buffer(max_overlay_edges, "edges that an overlay");
  }

  /// Throws `too_large` if the curves of `grow` would be too large for an overlay. To give them the best
  /// chance, it first removes repeated points from a large geometry.
  void check_size_of_growing(Parts& parts) const {
    std::size_t vertices = parts.points.size() + vertices_of(parts.lines);
    for (const Polygon& polygon : parts.polygons) vertices += vertices_of(polygon);
    if (!may_overflow_overlay(vertices)) return;
    OffsetCurveBuilder counter(srs_, distance_, style_, OffsetCurveBuilder::Arcs::counted);
    remove_repeated_places(srs_, parts.points);
    for (const Point point : parts.points) {
      counter.around_point(point);
      check_counted(counter);
    }
    for (const Line& line : parts.lines) {
      Areas unused;
      counter.around_line(line, Pieces::whole, unused);
      check_counted(counter);
    }
    for (const Polygon& polygon : parts.polygons) {
      Areas unused;
      draw_around_polygon(polygon, counter, unused);
      check_counted(counter);
    }
  }

  /// The same for the curves by which one area shrinks.
  void check_size_of_shrinking(const Area& area) const {
    if (!may_overflow_overlay(vertices_of(area.rings))) return;
    OffsetCurveBuilder counter(srs_, distance_, style_, OffsetCurveBuilder::Arcs::counted);
    counter.shrunk(area);
    check_counted(counter);
  }

  /// The union by one overlay; none if the areas cross too often for that.
  [[nodiscard]] std::optional<Areas> try_union(std::span<const Area> areas) const {
    Overlay overlay(srs_);
    overlay.add_areas(areas, 0);
    if (!overlay.try_node()) return std::nullopt;
    return overlay.result(SetOperation::union_of).areas;
  }

  /// Areas with the same union as the members' curves, none of which crosses itself much.
  Areas untangle(std::span<Area> curves, const std::vector<Member>& members) {
    Areas pieces;
    std::size_t first = 0;
    for (const Member& member : members) {
      const std::span<Area> own = curves.first(member.end_of_curves).subspan(first);
      first = member.end_of_curves;
      if (member.paths.empty()) {
        pieces.push_back(std::move(own[0]));
      } else if (std::optional<Areas> united = members.size() > 1 ? try_union(own) : std::nullopt) {
        std::ranges::move(*united, std::back_inserter(pieces));
      } else {
        if (member.is_polygon) pieces.push_back({member.paths});
        for (const Line& path : member.paths) curves_.around_line(path, Pieces::stretches, pieces);
      }
    }
    return pieces;
  }

  /// Shrinks an area by subtracting the buffer of its rings. That is slower, but works for any style and
  /// shape.
  Areas subtract_border(const Area& area) {
    Areas border;
    for (const Line& ring : area.rings) curves_.around_line(ring, Pieces::stretches, border);
    Overlay overlay(srs_);
    overlay.add_areas({&area, 1}, 0);
    overlay.add_areas(cascaded_union(std::move(border), srs_).areas, 1);
    return overlay.result(SetOperation::difference).areas;
  }

  const Srs& srs_;
  double distance_;
  const BufferStyle& style_;
  bool round_joins_;
  OffsetCurveBuilder curves_;
};

BufferStyle checked_style(BufferStyle style) {
  for (int* count : {&style.point_vertices, &style.join_vertices, &style.end_vertices}) {
    if (*count > max_points_per_circle) {
      throw Error(ErrorCode::too_large, "A circle of a buffer may have at most " +
                                            std::to_string(max_points_per_circle) + " vertices");
    }
    *count = std::max(*count, 4);
  }
  return style;
}

/// Polygons shrink as a whole: not along edges that they share, nor along a cut at the antimeridian.
Areas as_one_region(std::vector<Polygon> polygons, const Box& box, const Srs& srs) {
  const bool may_be_cut = srs.geographic && std::max(-box.min_x, box.max_x) > srs.half_turn - 1e-9;
  if (!may_be_cut && !find_invalidity(polygons, srs)) return areas_of(std::move(polygons));
  return cascaded_union(areas_of(std::move(polygons)), srs).areas;
}

Geometry buffer_of(GeometryView geometry, double distance, const BufferStyle& style, const Srs& srs) {
  const Srid srid = geometry.srid();
  Parts parts = decode(geometry);
  if (distance < 0 && !(parts.points.empty() && parts.lines.empty())) {
    throw Error(ErrorCode::wrong_arguments, "ST_Buffer takes a negative distance only for polygons");
  }
  const double quarter_turn = std::numbers::pi / 2 * srs.ellipsoid.radius_m * (1 - srs.ellipsoid.flattening);
  if (srs.geographic && std::fabs(distance) >= quarter_turn) {
    if (distance < 0 && geometry.type() == GeometryType::polygon) return encode(Parts(), srid);
    throw Error(ErrorCode::out_of_range,
                "The distance of ST_Buffer on an ellipsoid must be less than a quarter of the way "
                "round it, which is " +
                    std::to_string(std::lround(quarter_turn / 1000 - 0.5)) +
                    " km; for more, buffer the buffer");
  }
  if (srs.geographic && geometry.type() == GeometryType::point && distance > 1e-3) {
    // One circle needs no overlay, unless it is so small that its vertices could coincide.
    return encode(
        Parts{{}, {}, {OffsetCurveBuilder(srs, distance, style).around_point(parts.points[0]).rings}}, srid);
  }
  if (geometry.type() == GeometryType::multi_point) check_lone_circles(geometry, distance, style, srs);
  BufferBuilder builder(srs, std::fabs(distance), style);
  if (distance > 0) return encode(OverlayResult{{}, {}, builder.grow(std::move(parts))}, srid);
  return encode(
      OverlayResult{
          {}, {}, builder.shrink(as_one_region(std::move(parts.polygons), vertex_box(geometry), srs))},
      srid);
}

}  // namespace
}  // namespace hectare::geom::overlay

namespace hectare {

Geometry buffer(GeometryView geometry, double distance, const BufferStyle& style) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  const BufferStyle checked = geom::overlay::checked_style(style);
  if (!std::isfinite(distance))
    throw Error(ErrorCode::wrong_arguments, "The distance of ST_Buffer must be finite");
  return distance == 0 ? Geometry(geometry) : geom::overlay::buffer_of(geometry, distance, checked, srs);
}

}  // namespace hectare
